"""The compiler that pip alone installs.

    each class: flatten -> expressions, equations -> sort, ode -> graph, schedule -> codegen
    the model:  layout -> listing -> link, description -> package

It serves the FluxSync library and refuses by name what it does not know.
"""

import importlib.metadata
import json
import pickle
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from ... import _paths, _processes
from ..._cache import digest_files
from ..._errors import BuildError
from ..._progress import Report
from .. import toolchain
from ..model import Model, library_digest

hint = toolchain.hint

REPORT_MARK = "fluxsync progress "  # starts each line in which the child reports a stage
_CHILD = f"""
import gc, pickle, sys
gc.disable()  # the process is short, and has few cycles to free
with open(sys.argv[1], "rb") as file:
    sys.path[:], job = pickle.load(file)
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
    fault, order = target.with_name("fault.txt"), target.with_name("job.pickle")
    tools = repr((identity(portable), library_digest()))
    job = (fault, replace(model, meanwhile=None), _paths.library_dir(), target, portable, tools)
    order.write_bytes(pickle.dumps((sys.path, job)))
    try:
        (child,) = _processes.run_all(
            [[sys.executable, "-P", "-c", _CHILD, order]],
            environment={"OPENBLAS_NUM_THREADS": "1"},  # idle threads spin while it starts
            hear=_pass_on,
            meanwhile=model.meanwhile,
        )
    except OSError as error:
        raise BuildError(f"the embedded compiler did not start: {error}") from error
    if fault.is_file():
        raise BuildError(fault.read_text(encoding="utf-8"))
    if child.returncode:
        last_words = child.stdout.strip()[-4000:]
        raise BuildError(f"the embedded compiler ended with code {child.returncode}.\n{last_words}")


def _pass_on(line: bytes) -> bool:
    if is_report := line.startswith(REPORT_MARK.encode()):
        Report(*json.loads(line[len(REPORT_MARK) :])).log()
    return is_report


def _libraries() -> str:
    return ", ".join(f"{name} {importlib.metadata.version(name)}" for name in ("rumoca", "casadi"))
