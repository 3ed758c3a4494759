"""What a library or an FMU says of itself, in terms that are the same for both."""

import hashlib
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from fluxsync._cigre import REAL32, REAL64, STRING
from fluxsync._errors import InputError
from fluxsync._hosting import SECTIONS
from fluxsync._text import read_bytes

BOOLEAN = 11  # the one data type that an FMU has beyond those of a library
# The keys in the scope `control` that are no parameters.
SETTINGS = ("warm_up", "rated_mva", "rated_v_ac", "sample_hz", "interface")
PORTS = "ports"
_RESERVED = {*SECTIONS, *SETTINGS, PORTS, "model", "sample_period"}


@dataclass(frozen=True, eq=False)
class Variable:
    """An input, an output or a parameter."""

    name: str
    description: str
    unit: str
    data_type: int
    # For each element: its offset in a library's structure, or its value reference in an FMU.
    places: tuple[int, ...]
    default: float | str = 0.0
    low: float = -math.inf
    high: float = math.inf
    fixed: bool = False  # a parameter that cannot change during a run
    key: str = ""  # its name in keys and signals

    @property
    def is_text(self) -> bool:
        return self.data_type == STRING

    @property
    def is_whole(self) -> bool:
        return self.data_type not in (REAL32, REAL64, STRING)

    @property
    def element_keys(self) -> list[str]:
        if len(self.places) == 1:
            return [self.key]
        return [f"{self.key}_{number}" for number in range(1, len(self.places) + 1)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Interface:
    """One version of one file."""

    path: Path
    digest: str
    about: Mapping[str, str]  # its own name, version and maker, for the result
    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    parameters: tuple[Variable, ...]
    period: float = 0.0  # s between its samples, if it has but one rate
    manifest: str = ""  # the JSON text of one that fluxsync has exported
    notes: tuple[str, ...] = ()
    # Of an FMU: the name of the binary for each of its interfaces, the preferred one first.
    binaries: Mapping[str, str] = field(default_factory=dict)

    def content(self) -> bytes:
        """The file, which must still be the one that was described."""
        content = read_bytes(self.path)
        if digest_of(content) != self.digest:
            raise InputError(f"{self.path} has changed since the scenario was read.")
        return content


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def as_key(name: str) -> str:
    """A name such as `pi.k[2]` as a word, `pi_k_2`."""
    return re.sub(r"[^A-Za-z0-9_]+", "_", name).strip("_") or "unnamed"


def with_keys(variables: Iterable[Variable], others: Iterable[Variable] = ()) -> list[Variable]:
    """The variables with keys that differ from each other and from those of `others`.

    Letter case does not count. A name that is taken gets an underscore at its end.
    """
    taken = _RESERVED | {other.key.casefold() for other in others}
    keyed = []
    for variable in variables:
        variable = replace(variable, key=as_key(variable.name))
        while taken & (keys := {key.casefold() for key in (variable.key, *variable.element_keys)}):
            variable = replace(variable, key=f"{variable.key}_")
        taken |= keys
        keyed.append(variable)
    return keyed
