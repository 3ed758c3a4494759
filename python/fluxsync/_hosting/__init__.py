"""A controller that comes as machine code, an IEEE/CIGRE library or an FMU, as a control block."""

import re
from pathlib import Path

_SUFFIX = re.compile(r"\.(so(\.\d+)*|dll|dylib|fmu)\Z", re.IGNORECASE)


PORTS_KEY = "control.ports"  # of a unit: the file of its port table
SECTIONS = ("inputs", "outputs", "parameters")  # of a port table
SECTION_KEYS = tuple(f"control.{name}" for name in SECTIONS)


def names_hosted(choice: object) -> bool:
    """Whether the value of a key that chooses a block is the path of a library or an FMU."""
    return isinstance(choice, str) and bool(_SUFFIX.search(choice.strip()))


def stem_of(path: Path) -> str:
    return _SUFFIX.sub("", path.name)


def table_beside(path: Path) -> Path:
    """The port table that a library or an FMU has unless a key names another. It may not exist."""
    return path.with_name(f"{stem_of(path)}.ports.toml")
