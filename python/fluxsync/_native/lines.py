"""Find the line of a user's file from which compiled code reaches a symbol."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from types import FunctionType

import numpy as np

from fluxsync.control._reach import named, reached

_LARGEST_CONSTANT = 10**6  # bytes of an array that Numba copies into its code

_DEFINITION = re.compile(r'^define [^@]*@"?([^"(]+)"?\(.*?^}', re.MULTILINE | re.DOTALL)
_USE = re.compile(r'@"?([\w.$]+).*!dbg (!\d+)')
_NODE = re.compile(r"^(!\d+) = (?:distinct )?!DI\w+\((.*)\)$", re.MULTILINE)
_ITEM = re.compile(r'(\w+): ("[^"]*"|[^,]*)')


def reaching_line(
    module: str, symbols: Collection[str], files: Collection[Path]
) -> tuple[Path, int] | None:
    """The innermost line in `files` that leads to a symbol, by the debug notes in LLVM's text."""
    nodes = {name: dict(_ITEM.findall(items)) for name, items in _NODE.findall(module)}
    bodies = {match[1]: match[0] for match in _DEFINITION.finditer(module)}
    wanted = set(symbols)
    while wanted:
        for body in bodies.values():
            for symbol, note in _USE.findall(body):
                for path, line in _callers(nodes, note) if symbol in wanted else ():
                    if path in files and line:
                        return path, line
        pattern = re.compile("|".join(f'@"?{re.escape(symbol)}\\b' for symbol in wanted))
        wanted = {name for name, body in bodies.items() if pattern.search(body)}
        bodies = {name: body for name, body in bodies.items() if name not in wanted}
    return None


def address_line(function: FunctionType) -> tuple[Path, int]:
    """The line that names a large array or a foreign function, or else the function's first.

    LLVM reads such an address ahead of its use, and so has no note of its line.
    """
    for each, nodes in reached(function):
        for node in nodes:
            value = named(node, each)
            is_large = isinstance(value, np.ndarray) and value.nbytes > _LARGEST_CONSTANT
            if is_large or hasattr(value, "argtypes"):
                return Path(each.__code__.co_filename), getattr(node, "lineno", 0)
    return Path(function.__code__.co_filename), function.__code__.co_firstlineno


def _callers(nodes: dict[str, dict[str, str]], note: str) -> Iterator[tuple[Path, int]]:
    """The place of an instruction, and then those of the calls at which it was inlined."""
    while place := nodes.get(note):
        file = nodes[nodes[place["scope"]]["file"]]
        yield Path(_text(file["directory"]), _text(file["filename"])), int(place["line"])
        note = place.get("inlinedAt", "")


def _text(quoted: str) -> str:
    """LLVM writes a backslash twice, and other unusual bytes as two hexadecimal digits."""
    data = re.sub(
        rb"\\(\\|..)",
        lambda match: b"\\" if match[1] == b"\\" else bytes([int(match[1], 16)]),
        quoted[1:-1].encode(),
    )
    return data.decode(errors="replace")
