"""The one place that turns a user's file into text or a TOML table."""

import codecs
import difflib
import os
import re
import stat
import tomllib
import unicodedata
from itertools import islice
from pathlib import Path
from typing import Any

from ._errors import InputError

MAX_BYTES = 16 * 2**20

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Without a mark, the zero bytes of the first two characters tell the wide encodings apart.
_ZERO_BYTES: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_UNDECODED = re.compile(r"[\udc80-\udcff]")
_TOML_HINTS = (
    (r"[\u2018\u2019\u201c\u201d\u201e]", 'Replace the curly quotes with straight ones (").'),
    (r'"[^"]*\\', "Write a path with / or in single quotes: in double quotes \\ is an escape."),
    (r"[\u2212\u2013\u2014]\d", "Write the minus sign as a plain hyphen (-)."),
    (r"[\u00a0\u202f\u200b]", "The line holds a no-break or invisible space; retype it."),
    (r"=\s*[-+]?\d+,\d", "Write numbers with a decimal point and no commas."),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "A decimal point needs a digit on each side, as in 0.5."),
    (r"=\s*(?!true|false)(?i:true|false|yes|no)\b", "Write true or false, in lower case."),
    (r"=\s*(?!true|false|inf|nan)[^\W\d]", 'Put text in quotes, as in key = "text".'),
    (r"^\s*(%|;|//)", "Comments start with #."),
    (r"^\s*[^=\s\[\]{][^=]*$", "A line holds key = value, a [table] or a # comment."),
)


def read_text(path: Path | str, notes: list[str] | None = None) -> str:
    """Read a text file in any Unicode encoding, and end its lines with a bare line feed.

    A file that is not Unicode is read as Windows-1252. Code pages agree on digits and keywords,
    so only accented letters can come out wrong; `notes` is told of the guess.
    """
    path = Path(path)
    text = _decode(read_bytes(path), path)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS editors end a file with Ctrl-Z
    if not text.strip():
        raise InputError(f"{path}: the file is empty.")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, line {line}: a zero byte shows that this is not a text file.")
    if not (stray := _UNDECODED.search(text)):
        return text
    if notes is not None:
        line = text.count("\n", 0, stray.start()) + 1
        notes.append(
            f"{path.name} is not Unicode (see line {line}) and was read as Windows-1252. "
            "If accented letters look wrong, save it as UTF-8."
        )
    # Line by line, so that one pasted line does not spoil the UTF-8 around it.
    return "\n".join(
        row.encode(errors="surrogateescape").decode("cp1252", errors="replace")
        if _UNDECODED.search(row)
        else row
        for row in text.split("\n")
    )


def read_toml(path: Path | str, notes: list[str] | None = None) -> dict[str, Any]:
    """Read a TOML file, with every key in lower case."""
    text = read_text(path, notes)
    try:
        return _fold_keys(tomllib.loads(text), f"{path}: ", "")
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_error(Path(path), text, str(error))) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: a value is too long or too deeply nested.") from None


def folded_key(key: str) -> str:
    """A key as it is looked up: in lower case, without padding, and with accents in one form."""
    return unicodedata.normalize("NFC", key.strip()).casefold()


def locate(name: Path | str, folder: Path | None = None) -> Path:
    """Find a file as a user named it, perhaps on another system, starting from `folder`."""
    given = os.path.expanduser(name)
    portable = given.strip().replace("\\", "/")
    spellings = (given, *(unicodedata.normalize(form, portable) for form in ("NFC", "NFD")))
    paths = [(folder or Path()) / spelling for spelling in spellings]
    return next((path for path in paths if os.path.exists(path)), paths[0])


def printable(text: object) -> str:
    """Keep control characters in a user's text from acting on a terminal or a figure."""
    return "".join(c if c.isprintable() else " " for c in str(text))


def excerpt(text: str, width: int = 60) -> str:
    """Shorten a user's text to one printable line, for quoting in a message."""
    line = printable(text.strip()[:width])
    return line + ("..." if len(text.strip()) > width else "")


def read_bytes(path: Path) -> bytes:
    """Read a user's file, up to the limit on its size."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a directory, not a file.")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file{_nearest_file(path)}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a valid file name.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MAX_BYTES >> 20} MiB.")
    return data


def _nearest_file(path: Path) -> str:
    try:
        names = {item.name.casefold(): item.name for item in islice(path.parent.iterdir(), 2000)}
    except OSError:
        return "."
    nearest = difflib.get_close_matches(path.name.casefold(), names, n=1, cutoff=0.8)
    if not nearest or names[nearest[0]] == path.name:
        return "."
    return f"; did you mean {names[nearest[0]]!r}?"


def _decode(data: bytes, path: Path) -> str:
    """Decode as the file's start says. If it says nothing, non-UTF-8 bytes become surrogates."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _ZERO_BYTES.get(tuple(byte == 0 for byte in data[:4]))
    if encoding is None:
        return data.decode(errors="surrogateescape")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding).count("\n") + 1
        raise InputError(
            f"{path}, line {line}: the file starts as {encoding.upper()} but does not go on so. "
            "If it is text, save it again as UTF-8."
        ) from None


def _syntax_error(path: Path, text: str, message: str) -> str:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", message)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    line = lines[number - 1][:1000]
    reason = message[: place.start()] if place else message
    if reason.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        hint = "Each key and table may appear only once."
    else:
        hint = next((hint for pattern, hint in _TOML_HINTS if re.search(pattern, line)), "")
    return f"{path}, line {number}: {excerpt(reason, 100)} in `{excerpt(line)}`. {hint}".rstrip()


def _fold_keys(value: Any, file: str, where: str) -> Any:
    if isinstance(value, list):
        return [_fold_keys(item, file, f"{where}[{n}]") for n, item in enumerate(value, 1)]
    if isinstance(value, str) and re.search(
        r"[\b\t\n\f\r].*\.(?i:toml|m|mat|rawx?|dyr|py|so|dll|fmu)\Z", value[-300:]
    ):
        # "cases\new.raw" is valid TOML, but holds a line feed where the writer meant a folder.
        raise InputError(f"{file}{where}: {value!r} holds an escape. {_TOML_HINTS[1][1]}")
    if not isinstance(value, dict):
        return value
    folded: dict[str, Any] = {}
    spelling: dict[str, str] = {}
    for key, item in value.items():
        name = folded_key(key)
        here = f"{where}.{name}" if where else name
        if spelling.setdefault(name, key) != key:
            raise InputError(
                f"{file}{here} is given twice, as {spelling[name]!r} and {key!r}; "
                "letter case does not tell keys apart."
            )
        folded[name] = _fold_keys(item, file, here)
    return folded
