"""Write the manual's model reference from the models' own files.

`python -m fluxsync.models._reference docs/models.md` renews the page.
"""

import inspect
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from fluxsync._tables import markdown_table
from fluxsync.control import Bus
from fluxsync.control._blocks import DEVICES, Block, fields
from fluxsync.control._comments import field_comments
from fluxsync.models import _catalogue as catalogue
from fluxsync.models._fit import choices, lacking
from fluxsync.models._kind import REFERENCE_MVA, DeviceKind, Kind, Slot

_HEAD = """\
# Model reference

`python -m fluxsync.models._reference docs/models.md` writes this page from the models' own files.
[Scenarios](scenarios.md#units) says how to set the keys, and [blocks](blocks.md) how to write a
model. Values are per unit of the unit's rating unless a unit is given. A signal that ends in `_a`
has `_b` and `_c` too.
"""
_WHEN = {
    "always": "always",
    "given": "if one of its keys is given",
    "hold_mvar": "under `hold_mvar`",
    "attached": "if a block is attached",
}
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def page() -> str:
    lines = [_HEAD, "## Devices"]
    kinds = catalogue.device_kinds()
    for name in sorted(kinds, key=lambda name: not isinstance(kinds[name], Kind)):
        lines += _kind(name, kinds[name])
    blocks = list(catalogue.blocks())
    roles = (slot.role for kind in catalogue.kinds().values() for slot in kind.fullest.slots)
    for role in dict.fromkeys([*roles, *(block.model.role for _, block in blocks)]):
        if members := [(name, block) for name, block in blocks if block.model.role == role]:
            lines += ["", f"## Role: {role or 'any'}"]
            lines += (line for name, block in members for line in _block(name, block))
    lines += ["", "## Fields"]
    for device in reversed(DEVICES):
        lines += _fields(device)
    return "\n".join(lines) + "\n"


def _kind(name: str, kind: DeviceKind) -> Iterator[str]:
    module = catalogue.module_of(name, kind)
    yield from _title(name, module)
    yield from ("", f"Modelica class: `FluxSync.{kind.model}`.")
    if isinstance(kind, Kind) and kind.detailed:
        plain, kind = kind, kind.detailed
        more = [key for key in kind.settings if key not in plain.settings]
        more += [slot.scope for slot in kind.slots if slot not in plain.slots]
        more += [signal.name for signal in kind.signals if signal not in plain.signals]
        yield f"Only its detailed class, `FluxSync.{kind.model}`, has {_names(more)}."
        if switched := plain.switched_rectifier:
            more = [key for key in switched.settings if key not in kind.settings]
            more += [signal.name for signal in switched.signals if signal not in kind.signals]
            kind = switched
            yield f'`rectifier = "switched"` gives `FluxSync.{kind.model}`, which adds'
            yield f"{_names(more)}."
    slots = ([f"`{slot.scope}`", f"`{slot.default}`", _options(slot, kind)] for slot in kind.slots)
    yield from _table(["Scope, in running order", "Default", "Choices"], slots)
    if isinstance(kind, Kind):
        yield from _table(["Key", "Default", "Range", "Meaning"], _settings(kind))
        rules = [f"`{smaller}` is below `{larger}`" for smaller, larger in kind.ordered]
        rules += [f"`{key}` has the default {value:g}" for key, value in kind.tuning.items()]
        yield from ("", f"{'; '.join(rules)}.") if rules else ()
    yield from _table(["Signal", "Unit", "Meaning", "Use"], _signals(kind))


def _options(slot: Slot, kind: DeviceKind) -> str:
    if slot.when != "chosen":
        return f"Fixed; runs {_WHEN[slot.when]}"
    alias = f"; also chosen by `{slot.alias}`" if slot.alias else ""
    if slot.follows:
        alias = "; under `{}` the default is `{}`".format(*slot.follows)
    return f"{_names(choices(slot, kind))}, or a file{alias}"


def _settings(kind: Kind) -> Iterator[list[str]]:
    for key, setting in kind.settings.items():
        default = f"{setting.default:g}" + (f" {setting.unit}" if setting.unit != "1" else "")
        if key in kind.rated:
            default = f"{kind.rated[key]:g} times `mva`"
        elif power := kind.scaled.get(key):
            default += (
                f" at {REFERENCE_MVA:g} MVA, {'growing' if power > 0 else 'falling'} with `mva`"
            )
        yield [f"`{key}`", default, _range(setting.bounds), setting.description]


def _signals(kind: DeviceKind) -> Iterator[list[str]]:
    for signal in kind.signals:
        variable = signal.declared_in(kind.model)
        assert variable, f"{kind.model} has no variable for the signal {signal.name}"
        uses = ["recorded"] * signal.recorded + ["can be set"] * bool(signal.accepts)
        name = f"`{signal.name}{'_a' * bool(variable.size)}`"
        yield [name, signal.unit, signal.description or variable.description, ", ".join(uses)]


def _block(name: str, block: Block) -> Iterator[str]:
    module, model = sys.modules[block.step.__module__], block.model
    yield from _title(name, module)
    fitting = [
        kind_name
        for kind_name, kind in catalogue.device_kinds().items()
        for slot in (kind.fullest if isinstance(kind, Kind) else kind).slots
        if slot.role == model.role
        and (slot.when == "chosen" or name in (slot.default, slot.smooth))
        if not lacking(block, kind)
    ]
    facts = {
        "Fits": _names(fitting),
        "Reads": _names(model.inputs or sorted(block.inputs)),
        "Writes": _names(model.outputs or sorted(block.outputs)),
        "States": _names(block.states),
        "Signals": _names(signal.name for signal in model.signals),
        "Events": _names(model.events),
        "Sample period": f"{model.sample_period:g} s" if model.sample_period else "",
        "Name in results": f"`{block.name}`" if model.label else "",
    }
    yield ""
    yield from (f"- {label}: {text}" for label, text in facts.items() if text)
    comments = field_comments(getattr(module, "Parameters", object))
    rows = (
        [
            f"`{key}`",
            f"`{block.flat[key]}`" if key in block.flat else "",
            _default(default),
            _range(getattr(block.parameters[key], "__metadata__", ())),
            comments[key],
        ]
        for key, default in block.defaults.items()
    )
    yield from _table(["Parameter", "Key without scope", "Default", "Range", "Meaning"], rows)


def _fields(device: type[Bus]) -> Iterator[str]:
    inherited, comments = ({} if device is Bus else fields(Bus)), field_comments(device)
    summary = (inspect.getdoc(device) or "").partition("\n")[0]
    yield from ("", f"### {device.__name__}", "")
    yield summary + (" It also has the fields of `Bus`." if inherited else "")
    rows: list[list[str]] = []
    for name, kind in fields(device).items():
        if name in inherited:
            continue
        if comments[name]:
            rows.append([f"`{name}`", kind.__name__, comments[name]])
        else:  # a further phase of the field above
            rows[-1][0] += f", `{name}`"
    yield from _table(["Field", "Type", "Meaning"], rows)


def _title(name: str, module: ModuleType) -> Iterator[str]:
    summary = " ".join((inspect.getdoc(module) or "").partition("\n\n")[0].split())
    file = "python/" + module.__name__.replace(".", "/") + ".py"
    yield from ("", f"### {name}", "", f"{summary} [Source](../{file})")


def _range(bounds: Iterable[Any]) -> str:
    limits = ((sign, getattr(each, side, None)) for each in bounds for side, sign in _SIGNS.items())
    return ", ".join(f"{sign} {limit:.10g}" for sign, limit in limits if limit is not None)


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in dict.fromkeys(names))


def _default(value: float | tuple[float, ...]) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_default, value))}]"
    return f"`{str(value).lower()}`" if isinstance(value, bool) else f"{value:.6g}"


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    body = [[cell.replace("|", r"\|") for cell in row] for row in rows]
    return ["", *markdown_table([heading, *body], escape=False)] if body else []


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), encoding="utf-8", newline="\n")
