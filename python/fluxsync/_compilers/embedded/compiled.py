"""A translated Modelica class as plain data, from which FMUs are linked without CasADi or rumoca.

Instances lie in blocks. A block has a row for each number of the class, and a lane in each row for
each of its instances, so that one vector instruction serves them all.
"""

import enum
from dataclasses import dataclass, field

PHASES = 3
LANES = 4  # of a class in a grid; a model that is compiled whole has one


class Stage(enum.IntEnum):
    """The first three serve all later ones. The later ones are independent of each other."""

    PARAMETERS = 0  # what depends on parameters alone
    DISCRETE = 1  # what only events change
    SHARED = 2  # what derivatives share with outputs or indicators, and no input changes
    DERIVATIVES = 3  # and the currents out of pins
    INDICATORS = 4
    OUTPUTS = 5
    LOCALS = 6
    CHECKS = 7
    EVENT = 8
    INITIAL = 9
    DELAYS = 10  # the arguments of delay()


@dataclass(frozen=True)
class Entry:
    """A variable that the FMU lists for each instance."""

    name: str
    type: str
    # What it depends on, as positions among the states, then the pins' values, then the inputs.
    knowns: tuple[int, ...]
    causality: str = "local"
    variability: str = "continuous"
    start: float | None = None  # only for what the importer may set
    description: str = ""
    attributes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Pins:
    """How a class meets the network. Each pin has a value for each phase, in and out."""

    count: int = 0
    is_node: bool = False  # takes the current and gives the voltage; other classes do the reverse
    voltage_state: int = 0  # of a node: the first of the three states that are its voltage
    current_knowns: tuple[tuple[int, ...], ...] = ()  # of other classes, as in `Entry.knowns`


@dataclass(frozen=True)
class CompiledClass:
    """The C code of a class, and what the linker and the model description need to know of it."""

    symbol: str  # starts each of its names in C
    sources: dict[str, str]  # by file name
    lanes: int
    row_count: int
    rows: dict[str, range]  # runs of rows that the linker knows by name
    scratch: int  # doubles that its stages need besides the blocks
    stages: frozenset[Stage]  # those that have work to do
    uses_time: bool  # in its derivatives
    entries: list[Entry]  # they end with the derivatives of the states
    states: list[int]  # positions in `entries`
    inputs: list[int]
    nominals: list[float]  # of the states
    assertions: list[str]  # the messages of the checks that hold throughout
    conflicts: list[str]  # and of those that hold at the start
    pins: Pins
    description: str

    @property
    def derivatives(self) -> range:
        """Their positions in `entries`."""
        return range(len(self.entries) - len(self.states), len(self.entries))
