"""Find the source of a function or class that lives in memory, as those of a notebook do."""

import ast
import inspect
import linecache
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

from fluxsync._errors import InputError

_LIBRARIES = {"site-packages", "dist-packages"}


def is_installed(module: ModuleType | None) -> bool:
    """Whether any process can import the module, and nobody is in the middle of editing it."""
    if module is None or module.__name__ == "__main__":
        return False
    if module.__name__.partition(".")[0] in {*sys.stdlib_module_names, "fluxsync"}:
        return True
    home = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), "")
    path = Path(home)
    return bool(_LIBRARIES & {*path.parts}) or path.is_relative_to(sysconfig.get_path("purelib"))


def place_name(file: str) -> str:
    """What the user calls the place that Python knows by this file name."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    label = getattr(getattr(shell, "compile", None), "format_code_name", lambda _: None)(file)
    return " ".join(label) if label else file


def function_node(function: FunctionType) -> ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda:
    """The definition of a function, with the line numbers of its cell or file."""
    code = function.__code__
    text = _text_that_ran(function)
    if not text:
        raise InputError(
            f"the source of {function.__qualname__} cannot be read, since Python has not kept "
            f"{code.co_filename}. Define it in a script, or in a cell without a %% magic."
        )
    spans = [
        ((first, left), (last, right))
        for first, last, left, right in code.co_positions()
        if first and last and left is not None and right
    ]
    lambdas = []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and node.name == code.co_name:
            if min(each.lineno for each in (node, *node.decorator_list)) == code.co_firstlineno:
                return node
        elif isinstance(node, ast.Lambda) and node.lineno == code.co_firstlineno:
            start, end = (node.lineno, node.col_offset), (node.end_lineno, node.end_col_offset)
            if code.co_name == "<lambda>" and all(start <= a and b <= end for a, b in spans):
                lambdas.append(node)
    if not lambdas:
        raise _changed(function)
    return lambdas[-1]  # the innermost


def field_lines(holder: type) -> tuple[str, dict[str, int]]:
    """The cell or file of a class and the line of each of its fields, as far as they are found.

    A class does not know its cell, so that is the latest one with a class of its name and fields.
    """
    own = getattr(sys.modules.get(holder.__module__), "__file__", None)
    cells = (file for file in reversed([*linecache.cache]) if place_name(file) != file)
    for file in [own] if own else cells:
        text = "".join(linecache.getlines(file))
        with suppress(SyntaxError, ValueError):
            classes = _classes(ast.parse(text), "") if holder.__name__ in text else ()
            for name, node in reversed([*classes]):
                lines = {
                    target.id: target.lineno
                    for statement in node.body
                    if isinstance(statement, ast.Assign | ast.AnnAssign)
                    for target in ast.walk(statement)
                    if isinstance(target, ast.Name) and isinstance(target.ctx, ast.Store)
                }
                if name == holder.__qualname__ and lines.keys() >= {
                    *inspect.get_annotations(holder)
                }:
                    return place_name(file), lines
    return "", {}


def codes_in(code: CodeType) -> Iterator[CodeType]:
    """A code object and all that are nested in it."""
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from codes_in(inner)


def _classes(node: ast.AST, prefix: str) -> Iterator[tuple[str, ast.ClassDef]]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.ClassDef):
            yield prefix + child.name, child
            yield from _classes(child, f"{prefix}{child.name}.")
        elif isinstance(child, ast.FunctionDef):
            yield from _classes(child, f"{prefix}{child.name}.<locals>.")
        else:
            yield from _classes(child, prefix)


def _text_that_ran(function: FunctionType) -> str:
    """A cell never changes, but a file may have been edited since Python read it."""
    file, names = function.__code__.co_filename, function.__globals__
    text = "".join(linecache.getlines(file, names))
    is_rewritten = any(name.startswith("@") for name in names)  # as pytest does with tests
    if names.get("__file__") != file or is_rewritten or not text or _gives(text, function):
        return text
    linecache.checkcache(file)
    if not _gives(text := "".join(linecache.getlines(file, names)), function):
        raise _changed(function)
    return text


def _gives(text: str, function: FunctionType) -> bool:
    try:
        module = compile(text, function.__code__.co_filename, "exec", dont_inherit=True)
    except (SyntaxError, ValueError):
        return False
    return function.__code__ in codes_in(module)


def _changed(function: FunctionType) -> InputError:
    return InputError(
        f"{function.__code__.co_filename} has changed since {function.__qualname__} was defined "
        "from it. Run it again, or reload it with importlib.reload."
    )
