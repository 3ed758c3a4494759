"""The `modes` command."""

from typing import Annotated

import typer

from fluxsync._cli import options


def modes(
    scenario: options.Scenario,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV in place of a table.")] = False,
    out: options.StudyOut = None,
    assignments: options.Set = None,
    compiler: options.Compiler = "auto",
    overwrite: options.Overwrite = False,
) -> None:
    """List the modes at the operating point: frequency, damping and the states that take part."""
    import fluxsync
    from fluxsync.studies._modes.tables import format_modes, modes_csv

    overrides = options.overrides(assignments)
    found = fluxsync.modes(
        scenario, out, overrides=overrides, compiler=compiler, overwrite=overwrite
    )
    typer.echo(modes_csv(found).rstrip() if as_csv else format_modes(found))
    for note in found.notes if as_csv else ():
        typer.echo(note, err=True)
    options.name_compiler(compiler)
    if out:
        typer.echo(f"\nWrote {out}", err=as_csv)
