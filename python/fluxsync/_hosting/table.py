"""The port table: which quantity of the unit each port of hosted code is, and in what unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fluxsync._errors import InputError, unknown
from fluxsync._hosting import table_beside
from fluxsync._hosting.interface import Interface, Variable, as_key
from fluxsync._hosting.quantities import COMMANDS, ONE, READINGS, Quantity, Rating, unit_named
from fluxsync._text import excerpt
from fluxsync._validation import checked

_ENTRY = re.compile(
    r"(?P<sign>[-+]?)\s*(?:(?P<factor>[\d.]+(?:[eE][-+]?\d+)?)\s*\*\s*)?(?P<name>\w+)"
    r"(?:\s+in\s+(?P<unit>\S+))?",
    re.IGNORECASE,
)
_FORM = 'such as "v_a in kV", "-il_a in A" or "0.5 * p_ref in pu"'
_BRIDGE = "e_a, m_a, duty_a or gate_a, with b and c"


@dataclass(frozen=True)
class Link:
    """One element of a port or a parameter is `factor` times a quantity, in a physical unit."""

    variable: Variable
    element: int
    quantity: Quantity
    factor: float = 1.0
    unit: str = "pu"

    def gain(self, rating: Rating) -> float:
        return self.factor * self.quantity.gain(self.unit, rating)


def find(key: str, variables: Sequence[Variable], what: str, where: str) -> Variable:
    """The variable that a key of the table names, by its own name or its key."""
    for spelling in (key.casefold(), as_key(key).casefold()):
        for attribute in ("key", "name"):
            for variable in variables:
                if getattr(variable, attribute).casefold() == spelling:
                    return variable
    raise InputError(f"{where}: {unknown(what, key, [each.key for each in variables])}")


def links(
    variable: Variable, entry: Any, quantities: Mapping[str, Quantity], where: str
) -> list[Link]:
    """What an entry says of each element of a port."""
    width = len(variable.places)
    if isinstance(entry, list):
        if len(entry) != width:
            raise InputError(
                f"{where}: the port's width is {width}, but the list has {len(entry)}."
            )
        entries = entry
    elif isinstance(entry, str) and width > 1:
        entries = _by_element(entry, width, quantities, where)
    else:
        entries = [entry] * width
    return [
        _link(variable, element, each, quantities, where)
        for element, each in enumerate(entries)
        if each != ""
    ]


def _by_element(
    entry: str, width: int, quantities: Mapping[str, Quantity], where: str
) -> list[str]:
    """`v` on a port of width three is its phases, and on one of two its alpha and beta."""
    parts = {2: ("alpha", "beta"), 3: ("a", "b", "c")}.get(width, ())
    match = _ENTRY.fullmatch(entry := entry.strip())
    if not (match and parts and f"{match['name']}_{parts[0]}".casefold() in quantities):
        raise InputError(
            f"{where}: the port's width is {width}, so it takes a list of {width} entries"
            + (', or a three-phase quantity without its phase, as in "v in kV".' if parts else ".")
        )
    return [f"{entry[: match.end('name')]}_{part}{entry[match.end('name') :]}" for part in parts]


def _link(
    variable: Variable, element: int, entry: Any, quantities: Mapping[str, Quantity], where: str
) -> Link:
    if isinstance(entry, int | float) and quantities is READINGS:
        value = float(entry) if isinstance(entry, bool) else checked(float, entry, where)
        return Link(variable, element, ONE, value)
    match = _ENTRY.fullmatch(entry.strip()) if isinstance(entry, str) else None
    if not match:
        constant = ", or a number without quotes" * (quantities is READINGS)
        raise InputError(f"{where}: should be text {_FORM}{constant}, not {excerpt(repr(entry))}.")
    if not (quantity := quantities.get(match["name"].casefold())):
        fault = unknown("quantity", match["name"], quantities).partition(" Choices:")[0]
        raise InputError(f"{where}: {fault} Choices: {', '.join(quantities)}")
    factor = checked(float, match["sign"] + (match["factor"] or "1"), f"{where}: the factor")
    if factor == 0 and quantities is COMMANDS:
        raise InputError(f"{where}: the factor of an output cannot be 0.")
    return Link(
        variable, element, quantity, factor, _unit(match["unit"], variable, quantity, where)
    )


def _unit(written: str | None, variable: Variable, quantity: Quantity, where: str) -> str:
    """The unit that the entry gives, or else that which the port declares."""
    unit = unit_named(written or variable.unit)
    if unit in quantity.units:
        return str(unit)
    *most, last = quantity.units
    choices = f"{', '.join(most)} or {last}"
    if written:
        raise InputError(f"{where}: {quantity.name} can be in {choices}, not in {written}.")
    if not unit and not quantity.base:
        return "pu"
    declared = f"the unit {variable.unit!r}" if variable.unit else "no unit"
    raise InputError(
        f'{where}: {variable.name} declares {declared}. Give one, as in "{quantity.name} in '
        f'{most[0]}"; it can be {choices}.'
    )


def check_commands(commands: Sequence[Link], where: str) -> None:
    """Each command comes from one output, and the bridge's is whole."""
    seen: dict[tuple[str, str], Link] = {}
    for link in commands:
        first = seen.setdefault((link.quantity.target, link.quantity.part), link)
        if first is not link:
            raise InputError(
                f"{where}: {first.variable.name} gives {first.quantity.name}, and "
                f"{link.variable.name} gives {link.quantity.name}. Only one of them can."
            )
    names = sorted(link.quantity.name for link in commands if link.quantity.target == "e")
    stem = names[0].partition("_")[0]
    if names not in ([f"{stem}_{part}" for part in parts] for parts in ("abc", ("alpha", "beta"))):
        raise InputError(
            f"{where}: the bridge needs three phases of one quantity, or its alpha and beta, but "
            f"the outputs give {', '.join(names)}."
        )


def unmapped(
    interface: Interface, inputs: Sequence[Variable], has_bridge: bool, needs_rate: bool
) -> InputError:
    """Name what the table lacks, and give the lines to fill in."""
    faults, lines = [], []
    if needs_rate:
        faults.append("has no sample rate of its own")
        lines += ["sample_hz = 10000", ""]
    if inputs:
        names = ", ".join(each.name for each in inputs)
        faults.append(
            f"has unmapped inputs: {names}" if inputs[1:] else f"has the unmapped input {names}"
        )
        lines += [f"[inputs]  # a number, or a quantity {_FORM}", *_lines(inputs, READINGS), ""]
    if not has_bridge:
        faults.append("has no output that is mapped to the bridge")
        numbers = [each for each in interface.outputs if not each.is_text]
        lines += [f"[outputs]  # {_BRIDGE}; the others may stay empty", *_lines(numbers, COMMANDS)]
    return InputError(
        f"{interface.path} {'; it '.join(faults)}. Fill in these lines, in "
        f"{table_beside(interface.path).name} beside it or in the file that control.ports names:"
        "\n\n" + "\n".join(lines).rstrip()
    )


def _lines(variables: Sequence[Variable], quantities: Mapping[str, Quantity]) -> Iterator[str]:
    """A port that has the name of a quantity is filled in. Nothing else is guessed."""
    for each in variables:
        name, width = each.key.casefold(), len(each.places)
        is_known = not each.is_text and name + {1: "", 3: "_a"}.get(width, "?") in quantities
        words = [each.description, each.unit, f"width {width}" * (width > 1), "text" * each.is_text]
        comment = excerpt("; ".join(filter(None, words)), 100)
        yield f'{each.key} = "{name * is_known}"  # {comment}'.removesuffix("  # ")
