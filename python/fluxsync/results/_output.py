"""Write the texts and figures of a study into its folder."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from fluxsync.results._files import staged

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write(
    out: str | os.PathLike[str],
    files: Mapping[str, "str | Callable[[], Figure]"],
    overwrite: bool,
) -> None:
    """Write each text, and each figure that a function draws, under its name in `out`."""
    for name, content in files.items():
        path = Path(out, name)
        if isinstance(content, str):
            with staged(path, overwrite) as draft:
                draft.write_text(content, encoding="utf-8", errors="backslashreplace")
        else:
            save(content, path, overwrite)


def save(draw: Callable[[], "Figure"], path: Path, overwrite: bool = True) -> None:
    """Draw a figure with all its text taken literally, and write it as a PNG."""
    with plain_style(), staged(path, overwrite) as draft:
        draw().savefig(draft, format="png")


@contextmanager
def plain_style() -> Iterator[None]:
    """A user's own style could switch on TeX, which would read names and values as commands."""
    from matplotlib import style

    with style.context(["default", {"text.parse_math": False}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield
