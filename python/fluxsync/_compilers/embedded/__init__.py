"""The compiler that pip alone installs.

    each class: flatten -> expressions, equations -> sort, ode -> graph, schedule -> codegen
    the model:  layout -> listing -> link, description -> package

It serves the FluxSync library and refuses by name what it does not know.
"""

import importlib.metadata
import pickle
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from ... import _paths, _processes
from ..._cache import digest_files
from ..._errors import BuildError
from .. import toolchain
from ..model import Model, library_digest

hint = toolchain.hint

_CHILD = f"""
import pickle, sys
sys.path[:], job = pickle.load(sys.stdin.buffer)
from {__name__}.pipeline import serve
serve(*job)
"""


def available() -> bool:
    """Whether there is a C compiler. The other tools are dependencies of the package."""
    return toolchain.find() is not None


def version() -> str:
    """The versions of the three tools."""
    return f"{_libraries()}, {toolchain.version()}"


def identity(portable: bool) -> str:
    """The back end's own sources, its tools and their flags."""
    sources = digest_files(Path(__file__).parent, ("*.py", "*.c", "*.h"))
    return repr((sources, _libraries(), toolchain.identity(portable)))


def methods() -> Sequence[Callable[[Model, Path, bool], None]]:
    """There is one way to build."""
    return [build]


def build(model: Model, target: Path, portable: bool) -> None:
    """Write the FMU of a model to `target`.

    A child process does the work, since the memory that it takes, hundreds of megabytes for a
    large grid, would otherwise stay with the simulation.
    """
    fault = target.with_name("fault.txt")
    library = _paths.library_dir()
    job = (fault, model, library, target, portable, repr((identity(portable), library_digest())))
    try:
        child = _processes.run(
            [sys.executable, "-P", "-c", _CHILD],
            input=pickle.dumps((sys.path, job)),
            environment={"OPENBLAS_NUM_THREADS": "1"},  # idle threads spin while it starts
        )
    except OSError as error:
        raise BuildError(f"the embedded compiler did not start: {error}") from error
    if fault.is_file():
        raise BuildError(fault.read_text(encoding="utf-8"))
    if child.returncode:
        last_words = child.stderr.strip()[-4000:]
        raise BuildError(f"the embedded compiler ended with code {child.returncode}.\n{last_words}")


def _libraries() -> str:
    return ", ".join(f"{name} {importlib.metadata.version(name)}" for name in ("rumoca", "casadi"))
