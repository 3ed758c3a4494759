"""The blocks that an export holds, their values, and the memory that they work on."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.tiling import Placed
from fluxsync._errors import InputError, note, unknown
from fluxsync._export import terminals
from fluxsync._hosting import names_hosted
from fluxsync._validation import checked, validate
from fluxsync.control import Positive, Unit
from fluxsync.control._blocks import Block, standard_class
from fluxsync.control._cells import as_choice
from fluxsync.models import _catalogue as catalogue
from fluxsync.models._kind import NONE, Kind
from fluxsync.scenarios import _controllers as controllers
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._parameters import block_values, targets
from fluxsync.scenarios._unit_keys import SamplingKeys

WHERE = "build-controller"
_DEVICE = "unit"
_TERMINALS = Block.of(terminals, "terminals")
_FILTER = ("x_filter", "r_filter", "b_filter", "r_shunt")
_VOLTAGES = ("v_dc", "v_ac")  # keys of a unit from which dc_ratio follows


@dataclass(frozen=True)
class Controller:
    """A law, perhaps with a limiter, behind the terminals."""

    sample_hz: float
    system: ControlSystem  # its memory holds every value as it is before the start

    @property
    def period(self) -> float:
        return 1.0 / self.sample_hz

    @property
    def terminals(self) -> Placed:
        return self.system.placed[0]

    @property
    def chain(self) -> list[Placed]:
        """The law, and then the limiter if there is one."""
        return self.system.placed[1:]

    @property
    def layout(self) -> Any:
        return self.system.layouts[_DEVICE]

    @property
    def unit(self) -> Any:
        return self.system.device(_DEVICE)

    @property
    def title(self) -> str:
        law, *limiter = (each.block.name for each in self.chain)
        limited = f" with the limiter {limiter[0]}" if limiter else ""
        return f"The control law {law}{limited}, sampled at {self.sample_hz:.9g} Hz"

    def slot(self, field: str) -> int:
        return self.system.slot(_DEVICE, field)


def controller_of(
    law: object, limiter: object, sample_hz: float | None, given: Mapping[str, Any]
) -> Controller:
    """Load and check the blocks. `given` are keys of their parameters, or of the terminals'."""
    kind = catalogue.kind_named("wpg")  # all inverters have the same fields
    chosen = (_block(kind, "control", law), _block(kind, "limiter", limiter))
    blocks = tuple(block for block in chosen if block)
    rate = _rate(blocks, sample_hz)
    own = {key: value for key, value in given.items() if key in targets(blocks)}
    values = block_values(blocks, own, WHERE)
    # A law's own x_filter, say, describes the same filter as that of the terminals.
    rest = {k: value for k, value in given.items() if k not in own or k in _TERMINALS.parameters}
    values |= _terminal_values(kind, rest, blocks)
    system = ControlSystem([Device(_DEVICE, kind, (_TERMINALS, *blocks), values)], spare=0)
    controller = Controller(rate, system)
    frequency = values.get("terminals.f_nominal", _TERMINALS.defaults["f_nominal"])
    if rate <= 2 * frequency:
        raise InputError(
            f"sample_hz: {rate:g} Hz is no more than 2 samples in a cycle of {frequency:g} Hz, "
            "which cannot make a rotating voltage."
        )
    return controller


def _block(kind: Kind, scope: str, choice: object) -> Block | None:
    slot = next(slot for slot in kind.slots if slot.scope == scope)
    word = "law" if scope == "control" else scope
    text = os.fspath(choice) if isinstance(choice, os.PathLike) else as_choice(choice)
    if names_hosted(text):
        raise InputError(f"{text} is compiled already. Give a built-in {word}, or a .py file.")
    name = controllers.spelt(NONE if choice is None else text, word)
    try:
        block = controllers.chosen_block(slot, word, name, kind, {}, Path(), WHERE)
    except InputError as error:
        text = str(error).removeprefix(WHERE).removeprefix(f".{word}").removeprefix(": ")
        raise InputError(text) from error.__cause__
    if block is None:
        return None
    if (device := standard_class(block.model.device or Unit)) not in Unit.__mro__:
        raise InputError(f"{name} is written for a {device.__name__.lower()}, not an inverter.")
    return controllers.in_slot(block, slot, block.period, {}, WHERE)


def _rate(blocks: tuple[Block, ...], sample_hz: float | None) -> float:
    law, *limiter = blocks
    if sample_hz is not None:
        rate = float(validate(SamplingKeys, {"sample_hz": sample_hz}, WHERE).sample_hz or 0)
        if law.period and not math.isclose(rate * law.period, 1, rel_tol=1e-9):
            note(f"{law.name} declares {1 / law.period:.9g} Hz, which sample_hz replaces.")
    elif law.period:
        rate = 1 / law.period
    else:
        raise InputError(
            f"{law.name} has no sample rate of its own. Give one, as in --sample-hz 6120."
        )
    if limiter and limiter[0].period and not math.isclose(rate * limiter[0].period, 1):
        raise InputError(
            f"the limiter {limiter[0].name} declares {1 / limiter[0].period:.9g} Hz, but an export "
            f"takes every sample as one, here at {rate:.9g} Hz."
        )
    return rate


def _terminal_values(
    kind: Kind, given: Mapping[str, Any], blocks: tuple[Block, ...]
) -> dict[str, Any]:
    """By default the filter and the DC link are those of our own inverters."""
    known = {**_TERMINALS.parameters, **dict.fromkeys(_VOLTAGES, Positive)}
    values = {key: kind.settings[key].default for key in (*_FILTER, *_VOLTAGES)}
    for key, value in given.items():
        name = key.removeprefix("terminals.")
        if key == "sample_delay":
            name = "outer_delay"
            note("An export adds no delay. sample_delay only sets outer_delay, for the start.")
        if name not in known:
            choices = [*(b.key(each) for b in blocks for each in b.parameters), *known]
            raise InputError(f"{WHERE}: {unknown('parameter', key, choices)}")
        values[name] = checked(known[name], value, f"{WHERE}.{key}")
    v_dc, v_ac = map(values.pop, _VOLTAGES)
    values.setdefault("dc_ratio", v_dc / (v_ac * math.sqrt(2 / 3)))
    return {f"terminals.{key}": value for key, value in values.items()}
