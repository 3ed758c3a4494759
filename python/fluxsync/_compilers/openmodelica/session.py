"""Sending commands to omc: through OMPython, or as a script where omc refuses to be a server."""

import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ..._errors import BuildError
from .. import programs
from . import installation

_MARK = "fluxsync: end of answer"


class Reply(NamedTuple):
    """What omc made of one command."""

    value: str  # as omc prints it
    messages: str  # its errors, warnings and notifications


def serves() -> bool:
    """Whether omc will run as OMPython's server. For root it refuses to, on purpose."""
    return not (hasattr(os, "geteuid") and 0 in (os.getuid(), os.geteuid()))


def run(
    commands: Sequence[str],
    folder: Path,
    environment: Mapping[str, str] | None = None,
    meanwhile: Callable[[], object] | None = None,
) -> list[Reply]:
    """Evaluate one-line commands in one omc session that leaves files only in `folder`."""
    lines = [f'{command}; "{_MARK}"; getErrorString(); "{_MARK}";\n' for command in commands]
    (folder / "commands.mos").write_text("".join(lines), encoding="utf-8")
    omc = installation.omc()
    program: list[str | Path] = [omc, "--locale=C"]
    if serves():
        program = [sys.executable, "-P", Path(__file__).with_name("client.py")]
    environment = {**(environment or {}), "OPENMODELICAHOME": str(omc.parents[1])}
    environment["PYTHONIOENCODING"] = "utf-8"
    environment |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
    printed = programs.run(
        "OpenModelica", [*program, "commands.mos"], folder, environment, meanwhile
    )
    *answers, _ = (answer.strip() for answer in printed.split(f'"{_MARK}"'))
    if len(answers) != 2 * len(commands):
        raise BuildError(f"OpenModelica did not answer every command:\n{printed.strip()[-4000:]}")
    return [
        Reply(value, _unquote(messages))
        for value, messages in zip(answers[::2], answers[1::2], strict=True)
    ]


def _unquote(literal: str) -> str:
    return re.sub(r'\\(["\\])', r"\1", literal.removeprefix('"').removesuffix('"')).strip()
