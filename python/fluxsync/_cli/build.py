"""The `build` command."""

from pathlib import Path
from typing import Annotated

import typer

from fluxsync._cli import options


def build(
    case: Annotated[
        str,
        typer.Argument(
            metavar="CASE",
            help="A built-in case, a .toml, .m or .raw file, or Modelica text (.mo). "
            "With --closed-loop, a scenario.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="FILE", help="An .fmu file, or .mo for Modelica. By default in fmus/."
        ),
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option("--unit", metavar="NAME", help="Export this unit alone, with its terminal."),
    ] = None,
    closed_loop: Annotated[
        bool,
        typer.Option("--closed-loop", help="Put a scenario's controllers and events inside too."),
    ] = False,
    assignments: options.Set = None,
    compiler: options.Compiler = "auto",
    platform: options.Platform = None,
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="NAME", help="The model, if a .mo file holds several."),
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Export the plant of a case as an FMI 2.0 FMU that starts at its operating point."""
    import fluxsync
    from fluxsync._compilers import served_by

    changes = options.overrides(assignments)
    with options.notes_shown():
        path = fluxsync.build(
            case,
            out,
            unit=unit,
            closed_loop=closed_loop,
            overrides=changes,
            compiler=compiler,
            platform=platform,
            model=model,
            overwrite=overwrite,
        )
    used = "embedded" if closed_loop else served_by(compiler)
    typer.echo(f"Wrote {path} (compiler: {used})")
