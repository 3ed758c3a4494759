"""The `fluxsync powerflow` command."""

from typing import Annotated

import typer


def powerflow(
    case: Annotated[
        str,
        typer.Argument(
            metavar="CASE", help="A built-in case, or a .toml, .m, .mat, .raw or .rawx file."
        ),
    ],
    csv: Annotated[bool, typer.Option("--csv", help="Print bus,vm,va_deg as CSV.")] = False,
    reactive_limits: Annotated[
        bool, typer.Option("--reactive-limits", help="Keep generators within their Mvar limits.")
    ] = False,
) -> None:
    """Solve the power flow of a case, and print its voltages."""
    from fluxsync.grid._solver import solve
    from fluxsync.io import load_case
    from fluxsync.studies._powerflow import format_powerflow, powerflow_csv

    grid = load_case(case, reactive_limits=reactive_limits)
    flow = solve(grid, reactive_limits=reactive_limits)
    for note in flow.notes:
        typer.echo(f"note: {note}", err=True)
    typer.echo(powerflow_csv(grid, flow).rstrip() if csv else format_powerflow(grid, flow))
