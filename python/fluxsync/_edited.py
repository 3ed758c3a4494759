"""Compile a Modelica file of the user's, such as an exported plant that they edited."""

import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from fluxsync._compilers.platforms import Platform
from fluxsync._errors import InputError
from fluxsync._text import locate
from fluxsync.results._files import check_free, staged


def modelica_file(source: object) -> Path | None:
    """The file that `source` names, if it is Modelica text or a package's folder."""
    if not isinstance(source, str | os.PathLike):
        return None
    path = locate(os.fspath(source))
    if os.path.isfile(path / "package.mo"):
        return path / "package.mo"
    return path if path.suffix.lower() == ".mo" else None


def build_edited(
    file: Path,
    out: str | os.PathLike[str] | None,
    model: str | None,
    compiler: str,
    platforms: Sequence[Platform],
    overwrite: bool,
    for_cases: Mapping[str, object],
) -> Path:
    """Write the FMU of a Modelica file. `for_cases` has the options that do not apply, by flag."""
    from fluxsync._compilers.source import compile_file

    if given := [flag for flag, value in for_cases.items() if value]:
        raise InputError(f"{given[0]} applies to a case, and {file} is Modelica text.")
    stem = file.resolve().parent.name if file.name == "package.mo" else file.stem
    name = model.rpartition(".")[2] if model else stem
    path = Path("fmus", f"{name}.fmu") if out is None else Path(out)
    if path.suffix.lower() != ".fmu":
        raise InputError(f"{path}: the name must end in .fmu, since {file} is Modelica already.")
    check_free(path, overwrite)
    build = compile_file(file, model, compiler, platforms)
    with staged(path, overwrite) as draft:
        shutil.copyfile(build.fmu, draft)
    return path
