"""Compile a user's function so that it checks its indices, and tells on which line it fails.

Numba's functions return a status, which is 1 for any exception and which callers pass on. Here the
innermost of the user's functions turns that 1 into a code for its line. `step` leaves the code in a
hidden field of `p`. All of this lies on the paths of failure, and so costs a sound step nothing.
"""

import zlib
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from llvmlite import ir
from numba.core import cgutils, compiler, lowering, typed_passes
from numba.core import ir as numba_ir
from numba.core.compiler_machinery import register_pass

from fluxsync._engine.lanes import Record
from fluxsync._engine.records import FAILURE
from fluxsync.control._sources import at_line

_INDEXING, _ASSIGNING, _OTHER = range(3)
_CAUSES = {
    _INDEXING: "an error of indexing (an index out of range, or a slice of another length)",
    _ASSIGNING: "an error of assignment (an array of another length, or an integer beyond 2**53)",
    _OTHER: "an exception",
}


def failures_of(function: FunctionType) -> Iterator[tuple[int, str]]:
    """Each code that a function may leave, with words for the cause and the place."""
    file = Path(function.__code__.co_filename)
    for line in set(_lines(function.__code__)):
        place = at_line(file, line)
        for cause, words in _CAUSES.items():
            yield _code(function.__code__.co_name, line, cause), f"{words} in {place}"


def _lines(code: CodeType) -> Iterator[int]:
    yield from (line for *_, line in code.co_lines() if line)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _lines(inner)


def _code(function: str, line: int, cause: int) -> int:
    return 2 + zlib.crc32(f"{function} {line} {cause}".encode()) // 4


def _cause(statement: Any) -> int:
    operation = getattr(getattr(statement, "value", None), "op", "")
    is_store = isinstance(statement, numba_ir.SetItem | numba_ir.StaticSetItem)
    if is_store or operation in ("getitem", "static_getitem"):
        return _INDEXING
    return _ASSIGNING if isinstance(statement, numba_ir.SetAttr) else _OTHER


class _Lower(lowering.Lower):
    def lower_inst(self, statement: Any) -> None:
        first, known = self.builder.block, len(self.function.blocks)
        super().lower_inst(statement)
        if not isinstance(statement, numba_ir.Return):
            name = self.func_ir.func_id.code.co_name
            code = _code(name, statement.loc.line, _cause(statement))
            for block in (first, *self.function.blocks[known:]):
                if isinstance(block.terminator, ir.Ret):
                    self._mark(block, code)

    def _mark(self, block: Any, code: int) -> None:
        builder, leaving = ir.IRBuilder(block), block.terminator
        builder.position_before(leaving)
        status = leaving.return_value
        is_unmarked = builder.icmp_signed("==", status, status.type(1))
        marked = builder.select(is_unmarked, status.type(code), status)
        leaving.replace_usage(status, marked)
        for kind, address in zip(self.fndesc.argtypes, self.fnargs, strict=True):
            if isinstance(kind, Record) and FAILURE in kind.fields:
                slot = builder.gep(address, [cgutils.intp_t(kind.fields[FAILURE].offset)])
                builder.store(builder.sitofp(marked, ir.DoubleType()), slot)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "fluxsync_lowering_with_lines"

    @property
    def lowering_class(self) -> Any:
        return _Lower


class _Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_Lowering if each is typed_passes.NativeLowering else each, words)
            for each, words in manager.passes
        ]
        manager.finalize()
        return [manager]


CHECKED: dict[str, Any] = {"boundscheck": True, "pipeline_class": _Compiler}
