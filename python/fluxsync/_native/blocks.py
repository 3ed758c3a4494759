"""A block's `step`, `start` or event as code that needs no Python."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.extending import register_jitable

from fluxsync._cache import Entry, digest_files
from fluxsync._engine import lanes, user_errors
from fluxsync._engine.entry_points import _ALWAYS_USED, _gather, _version
from fluxsync._engine.records import Layout
from fluxsync._errors import InputError
from fluxsync._native.copies import Copier
from fluxsync._native.lines import address_line, reaching_line
from fluxsync._native.objects import Code, NeedsPython, standalone, whole_module
from fluxsync._progress import stage
from fluxsync.control._blocks import Block
from fluxsync.control._sources import at_line


def block_function(
    block: Block,
    function: Callable[..., object],
    unit: Layout,
    parameters: Layout,
    states: Layout,
    advice: str = "Rewrite it.",
) -> Code:
    """One of a block's functions as `int f(unit, p, x, dx, count)`: see `lanes.over_devices`.

    Its messages go to `native_listen`. If it cannot be compiled so, the InputError names the line
    and the cause, and ends with the `advice`.
    """
    assert isinstance(function, FunctionType)
    records = [*map(lanes.Record, (unit, parameters, states)), lanes.Record(states, of_rates=True)]
    file = Path(function.__code__.co_filename)
    reached: dict[FunctionType, None] = {}
    constants: list[object] = []
    _gather(function, reached, constants)
    contents = (
        (list(map(_version, [*reached, *_ALWAYS_USED])), constants, [r.name for r in records]),
        (file.name, function.__qualname__, function is block.step, function is block.start),
        (digest_files(Path(__file__).parent, ["*.py", "*.c"]), numba.__version__, sys.version),
    )
    entry = Entry("numba", "native", contents)
    path = entry.path / "function.ll"
    if not entry.is_whole():
        with entry.filling() as is_new:
            if is_new:
                with stage(f"Compiling {function.__name__} of {file.name} for use without Python"):
                    code = _standalone(block, function, records, advice)
                path.write_text(code.text, encoding="utf-8")
    return Code(path.read_text(encoding="utf-8"))


def _standalone(block: Block, function: FunctionType, records: list[Any], advice: str) -> Code:
    with user_errors.compiling(replace(block, step=function), advice):
        callback = _callback(block, function, records)
    try:
        return standalone(callback)
    except NeedsPython as error:
        module = str(whole_module(_callback(block, function, records, debug=True)))
        place = reaching_line(module, error.symbols, block.files) or address_line(function)
        raise InputError(f"{at_line(*place)}: {error} {advice}") from None


def _callback(block: Block, function: FunctionType, records: list[Any], debug: bool = False) -> Any:
    is_event = function not in (block.step, block.start)
    copy = Copier(debug=debug).copy(function, is_event)

    @register_jitable(forceinline=True, **lanes.OPTIONS)
    def without_rates(unit: Any, p: Any, x: Any, dx: Any) -> None:
        copy(unit, p, x)

    entry = lanes.over_devices(copy if function is block.step else without_rates)
    compiler = numba.cfunc(numba.int32(*records, numba.intp), debug=debug, **lanes.OPTIONS)
    with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
        return compiler(entry)
