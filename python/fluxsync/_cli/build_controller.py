"""The `build-controller` command."""

from pathlib import Path
from typing import Annotated

import typer

from fluxsync._cli import options


def build_controller(
    law: Annotated[
        str, typer.Argument(metavar="LAW", help="A built-in law, such as nfscm, or a .py file.")
    ],
    sample_hz: Annotated[
        float | None,
        typer.Option(
            "--sample-hz", metavar="N", help="Samples a second, unless the law declares a period."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="FILE",
            help="An .fmu file, or .so or .dll for an IEEE/CIGRE library. By default in fmus/.",
        ),
    ] = None,
    limiter: Annotated[
        str | None,
        typer.Option("--limiter", metavar="NAME", help="A built-in limiter, or a .py file."),
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Give a parameter its default. Repeatable."
        ),
    ] = None,
    platform: options.Platform = None,
    frozen_start: Annotated[
        bool,
        typer.Option(
            "--frozen-start", help="Run a `start` that cannot be compiled now, and keep its values."
        ),
    ] = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Export a control law and its limiter as an FMU or a library that needs no Python."""
    import fluxsync
    from fluxsync._export.build import output_files

    with options.notes_shown():
        path = fluxsync.build_controller(
            law,
            out,
            sample_hz=sample_hz,
            limiter=limiter,
            overrides=options.overrides(assignments),
            platform=platform,
            frozen_start=frozen_start,
            overwrite=overwrite,
        )
    for file, platforms in output_files(path, platform).items():
        typer.echo(f"Wrote {file} ({', '.join(each.name for each in platforms)})")
