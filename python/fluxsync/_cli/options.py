"""Arguments and options that several commands share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from fluxsync._errors import Note

Scenario = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A built-in, such as load-step, or a TOML file."),
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted scenario key. Repeatable."),
]
Compiler = Annotated[
    str,
    typer.Option(
        "--compiler",
        metavar="auto|openmodelica|embedded",
        help="auto takes OpenModelica when it is installed.",
    ),
]
Platform = Annotated[
    str | None,
    typer.Option(
        "--platform",
        metavar="linux64,win64",
        help="The binaries to build. By default this machine's; others need ziglang.",
    ),
]
StudyOut = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The folder for the tables and figures."),
]
Seed = Annotated[
    int, typer.Option("--seed", metavar="N", help="The same seed gives the same samples.")
]
Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="Local processes; by default one per core."),
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")]


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    """The `--set` options as overrides."""
    from fluxsync.scenarios._overrides import parse_assignments

    return parse_assignments(assignments or ())


def name_compiler(compiler: str) -> None:
    """Say which compiler `--compiler` stood for, apart from the table on standard output."""
    from fluxsync._compilers import served_by

    typer.echo(f"Compiler: {served_by(compiler)}", err=True)


def say_last(text: str) -> None:
    """Say why a command ends, though its terminal may have closed or its log's disk be full."""
    with suppress(OSError):
        typer.echo(text, err=True)


@contextmanager
def notes_shown() -> Iterator[None]:
    """Print the notes that Python's callers get as warnings."""
    with warnings.catch_warnings(action="always", category=Note):
        show_other = warnings.showwarning

        def show(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
            if category is Note:
                typer.echo(f"note: {message}", err=True)
            else:
                show_other(message, category, *place, **more)

        warnings.showwarning = show
        yield
