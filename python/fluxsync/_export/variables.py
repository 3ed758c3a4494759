"""The inputs, outputs, parameters and states that an export shows to the tool that runs it."""

import enum
import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal, get_args, get_origin

from fluxsync._engine.records import LANES
from fluxsync._engine.tiling import Placed
from fluxsync._export import terminals
from fluxsync._export.controller import Controller
from fluxsync.control import Unit
from fluxsync.control._arrays import Array, number_of
from fluxsync.control._blocks import CLOCK
from fluxsync.control._comments import field_comments
from fluxsync.control._inspection import fields_read
from fluxsync.control._reach import device_uses

_MEASURED = {
    "v": "Voltage of the filter bus, over the rated peak phase voltage",
    "i": "Current from the filter bus towards the grid, over the rated peak current",
    "il": "Current of the filter inductor, from the bridge, over the rated peak current",
}
_SET_POINTS = ("p_ref", "q_ref", "v_ref", "q_order")
_COMMANDS = (*_SET_POINTS, "breaker", "gates_blocked")  # both the tool and a block may set these
_CONSTANT = ("mva", "seed", "loss", "leakage", "field_max", "pitch_max")
_FROM_TERMINALS = {*(name + phase for name in _MEASURED for phase in ("", "_a", "_b", "_c"))}
_FROM_TERMINALS |= {*CLOCK, "p", "q", "e", "vdc", "dc_ratio", "initial_flux"} - {"seed"}
# The unit, the start value and the description of fields. Others take their comments in `Unit`.
_FIELDS = {
    "vdc": ("pu", 1.0, "DC-link voltage, over its nominal value"),
    "p_ref": ("pu", 0.0, "Set-point of the power out of the filter bus"),
    "q_ref": ("pu", 0.0, "Set-point of the reactive power out of the filter bus"),
    "v_ref": ("pu", 1.0, "Set-point of the filter bus's voltage"),
    "p_trim": ("pu", 0.0, "Added to p_ref, as by a plant controller; may stay 0"),
    "gates_blocked": ("1", 0.0, "1 while all six switches are held off"),
    "limiting": ("1", 0.0, "1 while a current limiter acts"),
    "gates_held": ("1", 0.0, "1 while gate_a to gate_c take the place of the modulator"),
    **{
        f"gate_{phase}": ("1", 0.0, f"While gates_held is 1: leg {phase}'s upper switch is on")
        for phase in "abc"
    },
    "frequency": ("Hz", 0.0, "The controller's own frequency"),
    "breaker": ("1", 1.0, "1 closes the unit's breaker, and 0 opens it"),
    "speed": ("pu", 1.0, "Speed of the generator"),
    "mva": ("MVA", 100.0, "Rating of the unit"),
    "seed": ("1", 0.0, "A whole number that tells this unit from others"),
    "pitch_command": ("deg", 0.0, "Blade pitch"),
    "pitch_max": ("deg", 90.0, "Upper stop of the blade pitch"),
    "p_available": ("pu", 1e3, "Power that the generator or the array could give"),
}
_UNIT_IN_COMMENT = re.compile(r"(?:^|, )(s|Hz|rad|rad/s|1/s|pu|pu/s|degrees)$", re.IGNORECASE)
_C_WORDS = (
    "auto bool case char const default do double enum extern false float goto inline int long "
    "register restrict short signed sizeof static struct switch true typedef union unsigned void "
    "volatile time"  # the last is no word of C, but FMI's name for the clock
)
_PARTS = {".real": ", real part", ".imag": ", imaginary part"}
_LARGEST_INTEGER = 2**31 - 1  # of FMI


@dataclass(frozen=True)
class Variable:
    """One number. The tool sees `scale` times the slot of the controller's memory."""

    name: str
    slot: int
    description: str
    unit: str = ""
    start: float = 0.0
    scale: float = 1.0
    joins: str = ""  # the field of the unit that a run of fluxsync gives it, or takes from it
    on_change: bool = False  # of an input: it is taken only when it changes
    # Of a parameter:
    group: str = ""
    key: str = ""  # as a block of the chain has it, such as `taps[2]`
    number: type = float
    is_fixed: bool = False
    bounds: Mapping[str, float] = field(default_factory=dict)  # by gt, ge, lt and le
    choices: tuple[int, ...] = ()

    @property
    def low(self) -> float:
        return max(self.bounds.get(side, -math.inf) for side in ("gt", "ge"))

    @property
    def high(self) -> float:
        return min(self.bounds.get(side, math.inf) for side in ("lt", "le"))

    @property
    def fmi_type(self) -> str:
        if self.number is int and abs(self.start) <= _LARGEST_INTEGER:
            return "Integer"
        return "Boolean" if self.number is bool else "Real"


class Variables:
    """All of a controller's variables, with names that differ even without their letter case.

    The `frozen` blocks have been started already, so their states begin as parameters say.
    """

    def __init__(self, controller: Controller, frozen: Collection[Placed] = ()) -> None:
        self._controller, self._taken = controller, set(_C_WORDS.split())
        blocks = [placed.block for placed in controller.chain]
        known = controller.layout.fields.keys()
        self._written = {n for b in blocks for n in b.outputs | b.event_outputs if n in known}
        handlers = (handler for block in blocks for handler in block.model.events.values())
        self._read = {name for block in blocks for name in block.inputs} | _reads(*handlers)
        self._at_start = _reads(*(block.start for block in blocks if block.start))
        self._read |= self._at_start & {*_SET_POINTS}
        self._read |= self._written & {*_COMMANDS}

        self.inputs = [self._named(each) for each in self._inputs()]
        self.outputs = [self._named(each, suffix="_out") for each in self._outputs()]
        self.signals = {
            signal: self._named(self._state(placed, signal), placed)
            for placed in controller.chain
            for signal in placed.block.model.signals
        }
        self.outputs += self.signals.values()
        own = [self._named(each, suffix="_nominal") for each in self._own_parameters()]
        self.parameters = [
            self._named(each, placed)
            for placed in controller.chain
            for each in self._block_parameters(placed, any(placed is each for each in frozen))
        ] + own
        self.states = [
            self._named(replace(each, name=f"{placed.block.scope}_{each.name}"), suffix="_state")
            for placed in controller.chain
            for each in self._states(placed)
        ]

    def of_terminals(self, name: str) -> Variable:
        own = self._controller.terminals
        slot = own.parameters.slot(name, own.p)
        return next(each for each in self.parameters if each.slot == slot)

    def _named(self, variable: Variable, owner: Placed | None = None, suffix: str = "") -> Variable:
        name = variable.name.replace(".real", "_re").replace(".imag", "_im").replace("]", "")
        name = re.sub(r"\W|^(?=\d)", "_", name, flags=re.ASCII)
        if name.casefold() in self._taken:
            name = f"{owner.block.scope}_{name}" if owner else name + suffix
        while name.casefold() in self._taken:
            name += "_"
        self._taken.add(name.casefold())
        return replace(variable, name=name)

    def _inputs(self) -> Iterator[Variable]:
        for name, text in _MEASURED.items():
            # Only the phases hold the zero sequence, and only the vector the sensors' errors.
            joint = "_" if any(f"{name}_{phase}" in self._read for phase in "abc") else "."
            for phase in "abc":
                slot, words = self._controller.slot(f"{name}_{phase}"), f"{text}: phase {phase}"
                yield Variable(f"{name}_{phase}", slot, words, "pu", joins=name + joint + phase)
        yield from self._field("vdc")
        given = self._read - _FROM_TERMINALS - {*_CONSTANT} - (self._written - {*_COMMANDS})
        for name in self._in_order(given):
            yield from (replace(each, on_change=name in _COMMANDS) for each in self._field(name))

    def _outputs(self) -> Iterator[Variable]:
        own = self._controller.terminals
        for stem, unit, text in (
            ("e", "pu", "Bridge voltage wanted, over the rated peak phase voltage"),
            ("duty", "1", "Share of the sample with the upper switch on, or the limiter's gate"),
        ):
            for phase in "abc":
                slot = own.parameters.slot(f"{stem}_{phase}", own.p)
                joins = f"e.{phase}" if stem == "e" else ""
                yield Variable(f"{stem}_{phase}", slot, f"{text}: phase {phase}", unit, joins=joins)
        for name in self._in_order(self._written - {"e"}):
            yield from self._field(name)

    def _in_order(self, names: Collection[str]) -> list[str]:
        known = self._controller.layout.fields
        return [name for name in dict.fromkeys([*_FIELDS, *known]) if name in names]

    def _field(self, name: str) -> Iterator[Variable]:
        """A field of the unit, or both parts of a complex one."""
        slot, text, unit = self._controller.slot(name), "", "pu"
        start = None
        for block in (placed.block for placed in self._controller.chain):
            if name in block.ports:
                text, unit = _split(field_comments(block.model.device).get(name, ""))
                break
        else:
            unit, start, text = _FIELDS.get(name) or (
                unit,
                None,
                field_comments(Unit).get(name, ""),
            )
        for part, label in enumerate(self._controller.layout.labels(name)):
            at, words = slot + LANES * part, (text or name) + _PARTS.get(label[-5:], "")
            value = self._controller.system.memory[at] if start is None else start
            yield Variable(label, at, words, unit, float(value), joins=label)

    def _state(self, placed: Placed, signal: Any) -> Variable:
        slot, text = placed.states.slot(signal.state, placed.x), signal.description or signal.name
        return Variable(signal.name, slot, text, signal.unit, scale=signal.scale)

    def _own_parameters(self) -> Iterator[Variable]:
        """Those of the terminals, then the fields of the unit that never change."""
        joints = {"f_nominal": "omega", "dc_ratio": "dc_ratio"}
        for name, source in {**{k: k for k in (*_MEASURED, "e")}, "flux": "initial_flux"}.items():
            joints |= {f"start_{name}_re": f"{source}.real", f"start_{name}_im": f"{source}.imag"}
        for each in self._parameters(self._controller.terminals, terminals.Parameters):
            group = "Start" if each.name not in joints or "start" in each.name else "Rating"
            yield replace(each, group=group, is_fixed=True, joins=joints.get(each.name, ""), key="")
        inputs = {each.joins.partition(".")[0] for each in self.inputs}
        constant = self._read & {*_CONSTANT} - self._written
        for name in self._in_order((constant | self._at_start) - inputs - _FROM_TERMINALS):
            if name == "frequency":
                continue  # the terminals start it at f_nominal
            for each in self._field(name):
                if name not in _CONSTANT:
                    words = f"At the start: {each.description}"
                    each = replace(each, name=f"start_{each.name}", description=words)
                yield replace(each, group="Rating" if name in _CONSTANT else "Start", is_fixed=True)

    def _block_parameters(self, placed: Placed, is_frozen: bool) -> Iterator[Variable]:
        block = placed.block
        group = f"{block.scope.capitalize()}: {block.name}"
        locked = set(block.sizing)
        if is_frozen and block.start:  # what it has made of a parameter would not follow a change
            read = fields_read(replace(block, step=block.start, files=()))
            locked |= set(block.parameters) if read is None else read
        for each in self._parameters(placed, block.step.__globals__.get("Parameters")):
            if re.split(r"[\[.]", each.key)[0] in locked:
                bounds = {"ge": each.start, "le": each.start}
                each = replace(each, is_fixed=True, bounds=bounds, choices=())
            yield replace(each, group=group)
        for each in self._states(placed) if is_frozen else ():
            name, words = f"initial_{each.name}", f"At the start: {each.description}"
            yield replace(each, name=name, description=words, group="Start", is_fixed=True)

    def _parameters(self, placed: Placed, holder: Any) -> Iterator[Variable]:
        layout, texts = placed.parameters, field_comments(holder)
        for name, kind in placed.block.parameters.items():
            text, unit = _split(texts.get(name, ""))
            element = kind.element if isinstance(kind, Array) else kind
            number = number_of(kind) if number_of(kind) is not complex else float
            bounds, choices = _allowed(element)
            for label, slot in zip(
                layout.labels(name), layout.slots_of(name, placed.p).tolist(), strict=True
            ):
                words = f"{text} ({label})" if text and label != name else text or label
                start = float(self._controller.system.memory[slot])
                variable = Variable(label, slot, words, unit, start, key=label, number=number)
                yield replace(variable, bounds=bounds, choices=choices)

    def _states(self, placed: Placed) -> Iterator[Variable]:
        """Arrays are left out, since a buffer may have thousands of elements."""
        layout, texts = placed.states, field_comments(placed.block.step.__globals__.get("States"))
        for name in (name for name in placed.block.states if not layout.fields[name].shape):
            text, unit = _split(texts.get(name, ""))
            for part, label in enumerate(layout.labels(name)):
                slot = layout.slot(name, placed.x, part)
                words = f"The {placed.block.name} state {label}" + f": {text}" * bool(text)
                yield Variable(label, slot, words, unit, self._controller.system.memory[slot])


def _reads(*functions: Any) -> set[str]:
    uses = (use for function in functions for use in device_uses(function))
    return {use.name for use in uses if not use.is_write}


def _split(comment: str) -> tuple[str, str]:
    """A comment's words, and the unit with which it ends."""
    if not (match := _UNIT_IN_COMMENT.search(comment)):
        return comment, ""
    unit = match[1].lower()
    return comment[: match.start()], {"degrees": "deg", "hz": "Hz"}.get(unit, unit)


def _allowed(annotation: Any) -> tuple[dict[str, float], tuple[int, ...]]:
    """The bounds of a number, and its values if it has only a few."""
    kind, *marks = get_args(annotation) if get_origin(annotation) is Annotated else (annotation,)
    choices: tuple[int, ...] = ()
    if get_origin(kind) is Literal:
        choices = get_args(kind)
    elif isinstance(kind, type) and issubclass(kind, enum.IntEnum):
        choices = tuple(map(int, kind))
    bounds = {"ge": min(choices), "le": max(choices)} if choices else {}
    bounds |= {"ge": 0, "le": 1} if kind is bool else {}
    for mark in marks:
        marks += getattr(mark, "metadata", ())  # of pydantic's Field
        sides = ((side, getattr(mark, side, None)) for side in ("gt", "ge", "lt", "le"))
        bounds |= {side: limit for side, limit in sides if limit is not None}
    return {side: float(limit) for side, limit in bounds.items()}, choices
