"""From Numba's C callbacks to a relocatable object for a generic processor of any platform."""

import functools
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
from llvmlite import ir
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from fluxsync._cache import Entry
from fluxsync._compilers.platforms import HOST, Platform
from fluxsync._errors import InputError

RUNTIME = tuple(Path(__file__).with_name("runtime") / f"native.{suffix}" for suffix in "ch")

_ENTRY = "fluxsync.entry"
_MATHEMATICS = (
    "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp2 expm1 "
    "fabs floor fma fmax fmin fmod hypot ldexp lgamma log log10 log1p log2 nearbyint nextafter pow "
    "remainder rint round sin sinh sqrt tan tanh trunc"
)
_C_LIBRARY = {name + size for name in _MATHEMATICS.split() for size in ("", "f")}
_C_LIBRARY |= {"memcmp", "memcpy", "memmove", "memset", "bcmp", "strlen"}
_ADDRESS = "numba.dynamic.globals"  # leads the name of an address in this process
_CAUSES = {
    "random|rnd_|poisson": "it draws random numbers, whose generator would lie outside the "
    "controller's states; keep a generator of your own in an integer state",
    "numba_(ez_|xx)": "of NumPy's linear algebra, only products, norms of vectors and `solve` work "
    "without LAPACK",
    "numba_(dict|list|set)_": "dictionaries and typed lists need Numba's own library; use tuples "
    "or arrays",
    _ADDRESS: "it holds an address in this process: that of a ctypes or cffi function, or of an "
    "array of more than a megabyte",
    "PySys_": "it prints inside a function that is already compiled; leave out its @njit",
    "_?Py|numba_unpickle": "it calls back into Python",
}


class Code(NamedTuple):
    """One C function with all that it calls, as LLVM's text. It serves every platform."""

    text: str


class NeedsPython(InputError):
    """Code cannot run outside this process. `symbols` are what it needs for that `cause`."""

    def __init__(self, cause: str, symbols: Iterable[str] = ()) -> None:
        super().__init__(f"this cannot run without Python: {cause}.")
        self.cause, self.symbols = cause, frozenset(symbols)


def object_file(
    functions: Mapping[str, Any], platform: Platform = HOST, features: str = ""
) -> Path:
    """A cached object that defines each symbol as a hidden C function, and nothing else.

    A function is a `Code` or a `numba.cfunc` of pointers and numbers. If it raises, it returns -1.
    The object needs the C library and `RUNTIME`, and a processor with LLVM's `features`.
    """
    codes = {
        symbol: each if isinstance(each, Code) else standalone(each)
        for symbol, each in functions.items()
    }
    recipe = llvmlite.__version__, Path(__file__).read_bytes(), platform.triple, features
    entry = Entry("numba", f"object-{platform.name}", codes, recipe)
    path = entry.path / "functions.o"
    if not entry.is_whole():
        with entry.filling() as is_new:
            if is_new:
                path.write_bytes(_machine_code(codes, platform.triple, features))
    return path


@global_compiler_lock
def standalone(callback: Any) -> Code:
    """The code of a `numba.cfunc`. It raises NeedsPython if that cannot leave this process."""
    module = whole_module(callback)
    needed = [
        value.name
        for value in (*module.functions, *module.global_variables)
        if value.name.startswith(_ADDRESS) or (value.is_declaration and not _is_linked(value.name))
    ]
    for pattern, cause in _CAUSES.items():
        if symbols := [name for name in needed if re.search(pattern, name)]:
            raise NeedsPython(cause, symbols)
    if needed:
        raise NeedsPython(f"it needs {needed[0]} of Numba's own library", needed[:1])
    return Code(str(module))


@global_compiler_lock
def whole_module(callback: Any) -> llvm.ModuleRef:
    """All that a callback reaches, behind an entry that does not report exceptions to Python."""
    # This module, unlike the callback's final one, is also there after loading from the cache.
    text = str(callback._library._get_module_for_linking())
    module = llvm.parse_assembly(re.sub(r"@_(hypotf?)\(", r"@\1(", text))  # as spelt on Windows
    entry = _entry_module(callback)
    for function in module.functions:
        # These would turn the arguments of an exception into Python's objects.
        if function.name.startswith("__excinfo_unwrap_args"):
            pointer = ir.IntType(8).as_pointer()
            empty = ir.Function(entry, ir.FunctionType(pointer, [pointer]), function.name)
            ir.IRBuilder(empty.append_basic_block()).ret(pointer(None))
    whole = llvm.parse_assembly(str(entry))
    whole.triple, whole.data_layout = module.triple, module.data_layout
    whole.link_in(module)
    for value in (*whole.functions, *whole.global_variables):
        if not value.is_declaration and value.name != _ENTRY and not value.name.startswith("llvm."):
            value.linkage = "internal"
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(whole, _pass_builder(_machine(whole.triple)))
    return whole


def _entry_module(callback: Any) -> ir.Module:
    context, signature = cpu_target.target_context, callback._sig
    module, result, arguments = ir.Module(), signature.return_type, signature.args
    inner_type = context.call_conv.get_function_type(result, arguments)
    inner = ir.Function(module, inner_type, callback.native_name.removeprefix("cfunc."))
    returned = context.get_value_type(result)
    outer_type = ir.FunctionType(returned, list(map(context.get_value_type, arguments)))
    outer = ir.Function(module, outer_type, _ENTRY)
    builder = ir.IRBuilder(outer.append_basic_block())
    status, value = context.call_conv.call_function(builder, inner, result, arguments, outer.args)
    if isinstance(returned, ir.IntType | ir.DoubleType):
        value = builder.select(status.is_error, returned(-1), value)
    builder.ret(value)
    return module


def _is_linked(symbol: str) -> bool:
    return symbol.startswith("llvm.") or symbol in _C_LIBRARY or symbol in _runtime_symbols()


@functools.cache
def _runtime_symbols() -> frozenset[str]:
    source = RUNTIME[0].read_text(encoding="utf-8")
    return frozenset(re.findall(r"^\w+ \*?((?:NRT|numba|native|Py)_\w+)\(", source, re.MULTILINE))


@global_compiler_lock
def _machine_code(codes: Mapping[str, Code], triple: str, features: str) -> bytes:
    machine = _machine(triple, features)
    whole = llvm.parse_assembly("")
    whole.triple, whole.data_layout = triple, str(machine.target_data)
    for symbol, code in codes.items():
        module = llvm.parse_assembly(code.text)
        module.triple, module.data_layout = whole.triple, whole.data_layout
        entry = module.get_function(_ENTRY)
        entry.name, entry.visibility = symbol, "hidden"
        whole.link_in(module)
    builder = _pass_builder(machine)
    builder.getModulePassManager().run(whole, builder)
    return bytes(machine.emit_object(whole))


def _machine(triple: str, features: str = "") -> llvm.TargetMachine:
    """The oldest processor of its kind. On x86-64 that has SSE2 and no fused multiply-add."""
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    llvm.initialize_native_asmparser()
    target = llvm.Target.from_triple(triple)
    return target.create_target_machine(features=features, opt=2, reloc="pic", codemodel="small")


def _pass_builder(machine: llvm.TargetMachine) -> Any:
    return llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
