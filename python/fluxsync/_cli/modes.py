"""The `modes` command."""

from typing import Annotated

import typer

from fluxsync._cli import options


def modes(
    scenario: options.Scenario,
    band: Annotated[
        tuple[float, float] | None,
        typer.Option(
            "--band",
            metavar="HZ HZ",
            help="Lowest and highest frequency, in the dq frame. By default all, or on a large "
            "grid the subsynchronous ones. Unstable modes are listed at any frequency.",
        ),
    ] = None,
    max_damping: Annotated[
        float | None,
        typer.Option(
            "--max-damping",
            metavar="RATIO",
            help="Highest damping ratio. By default 1, or 0.2 on a large grid.",
        ),
    ] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV in place of a table.")] = False,
    out: options.StudyOut = None,
    assignments: options.Set = None,
    compiler: options.Compiler = "auto",
    overwrite: options.Overwrite = False,
) -> None:
    """List the modes at the operating point: frequency, damping and the states that take part."""
    import fluxsync
    from fluxsync.studies._modes.tables import format_modes, modes_csv, searched

    found = fluxsync.modes(
        scenario,
        out,
        band=band,
        max_damping=max_damping,
        overrides=options.overrides(assignments),
        compiler=compiler,
        overwrite=overwrite,
    )
    typer.echo(modes_csv(found).rstrip() if as_csv else format_modes(found))
    for note in (*found.case_notes, *found.notes, searched(found)) if as_csv else ():
        typer.echo(note, err=True)
    options.name_compiler(compiler)
    if out:
        typer.echo(f"\nWrote {out}", err=as_csv)
