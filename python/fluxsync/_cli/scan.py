"""The `scan` command."""

from typing import Annotated

import typer

from fluxsync._cli import options


def scan(
    scenario: options.Scenario = "single-converter",
    unit: Annotated[
        str | None,
        typer.Option(
            "--unit", metavar="NAME", help="The unit to scan; by default the first inverter."
        ),
    ] = None,
    out: options.StudyOut = None,
    lower: Annotated[
        float, typer.Option("--lower", metavar="HZ", help="Lowest frequency, in the dq frame.")
    ] = 0.1,
    upper: Annotated[
        float, typer.Option("--upper", metavar="HZ", help="Highest frequency, in the dq frame.")
    ] = 2000.0,
    count: Annotated[int, typer.Option("--count", metavar="N", help="How many frequencies.")] = 200,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV in place of a table.")] = False,
    assignments: options.Set = None,
    compiler: options.Compiler = "auto",
    overwrite: options.Overwrite = False,
) -> None:
    """Give a unit's impedance over frequency, and the bands in which it is not passive."""
    import fluxsync
    from fluxsync.studies._scan.tables import format_scan, scan_csv, verdict

    found = fluxsync.scan(
        scenario,
        out,
        unit=unit,
        lower=lower,
        upper=upper,
        count=count,
        overrides=options.overrides(assignments),
        compiler=compiler,
        overwrite=overwrite,
    )
    if as_csv:
        typer.echo(scan_csv(found).rstrip())
        typer.echo("\n".join([*found.case_notes, *found.notes, verdict(found)]), err=True)
    else:
        typer.echo(format_scan(found))
    options.name_compiler(compiler)
    if out:
        typer.echo(f"\nWrote {out}", err=as_csv)
