"""What a compiler is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from .. import _paths
from .._cache import digest_files

PART = "part"
PART_MODEL = "Part"
UNZIPPED = "unzipped"  # the folder beside an FMU that holds its contents, but for the sources
IN_CLASS_OF = "\nThis is in the class of "  # ends an error in a part, with its first name
SHARED_FROM = 8000  # states, from which a step is split in two halves for two threads


@dataclass(frozen=True)
class Part:
    """A component of a grid, or a few that cannot be compiled apart.

    `source` is a model `Part` that holds them as `part0`, `part1` and so on, with each signal port
    as an input or output `part0_<port>`. Parts of one class have the same text.
    """

    names: tuple[str, ...]  # of the components in the grid
    source: str
    pins: Mapping[str, str]  # the node that each open AC pin joins; a node's own pin names itself
    size: int  # its scalar variables, those of inner parts and connectors too

    @property
    def is_node(self) -> bool:
        """Whether it holds a voltage, as a bus does. All other parts turn voltages to currents."""
        return self.names[0] in self.pins.values()


@dataclass(frozen=True)
class Model:
    """The top-level model `name` of the Modelica text `source`.

    `parts` and `starts` say the same as the text, if they are given. They let the embedded compiler
    translate each class once, whatever the grid. Such an FMU is for co-simulation too if it is
    portable.
    """

    name: str
    source: str
    parts: Sequence[Part] = ()
    starts: Mapping[str, float] = field(default_factory=dict)  # of parameters and inputs, by name
    meanwhile: Callable[[], object] | None = None  # the caller's work, for while a compiler runs


def library_digest() -> str:
    """What changes with the text of the `FluxSync` library, which every model may use."""
    return digest_files(_paths.library_dir(), ("*.mo", "package.order"))
