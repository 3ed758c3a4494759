"""A controller that comes as machine code, an IEEE/CIGRE library or an FMU, as a control block."""

import re

_SUFFIX = re.compile(r"\.(so(\.\d+)*|dll|dylib|fmu)\Z")


def names_hosted(choice: object) -> bool:
    """Whether the value of a key that chooses a block is the path of a library or an FMU."""
    return isinstance(choice, str) and bool(_SUFFIX.search(choice.strip().casefold()))
