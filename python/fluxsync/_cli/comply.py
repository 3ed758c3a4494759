"""The `comply` command."""

from typing import Annotated

import typer

from fluxsync._cli import options
from fluxsync._cli.progress import progress_bar


def comply(
    scenario: options.Scenario = "single-converter",
    unit: Annotated[
        str, typer.Option("--unit", metavar="NAME", help="The inverter under test.")
    ] = "wpg1",
    out: options.StudyOut = None,
    assignments: options.Set = None,
    compiler: options.Compiler = "auto",
    overwrite: options.Overwrite = False,
) -> None:
    """Put one inverter through four grid-forming tests: a screen, not a certificate."""
    import fluxsync
    from fluxsync.studies._comply.tables import format_compliance

    overrides = options.overrides(assignments)
    with progress_bar("Preparing", "Testing", "tests") as progress:
        found = fluxsync.comply(
            scenario,
            out,
            unit=unit,
            overrides=overrides,
            compiler=compiler,
            overwrite=overwrite,
            progress=progress,
        )
    typer.echo(format_compliance(found))
    options.name_compiler(compiler)
    if out:
        typer.echo(f"\nWrote {out}")
