"""The `fluxsync powerflow` command."""

import cmath
import math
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
    from fluxsync._text import excerpt
    from fluxsync.grid import solve
    from fluxsync.io import load_case

    grid = load_case(case, None, reactive_limits)
    flow = solve(grid, reactive_limits=reactive_limits)
    for note in flow.notes:
        typer.echo(f"note: {note}", err=True)
    lines = ["bus,vm,va_deg" if csv else f"{'Bus':>7} {'V (pu)':>9} {'Angle (deg)':>12}  Name"]
    for bus in grid.buses:
        magnitude, radians = cmath.polar(flow.voltage[bus.number])
        angle = math.degrees(radians)
        if csv:
            lines.append(f"{bus.number},{magnitude:.8f},{angle:z.6f}")
        else:
            lines.append(f"{bus.number:7} {magnitude:9.5f} {angle:z12.3f}  {excerpt(bus.name)}")
    if not csv:
        prefix, scale = ("k", 1e3) if max(map(abs, flow.power.values())) < 10 else ("M", 1)
        heads = f"{prefix + 'W':>9} {prefix + 'var':>12} {f'Rating ({prefix}VA)':>13}"
        lines += ["", f"{'Bus':>7} {heads}  Generator"]
        for unit in grid.generators:
            power = flow.power[unit.name] * scale
            state = unit.role if unit.in_service else "out of service"
            lines.append(
                f"{unit.bus:7} {power.real:z9.2f} {power.imag:z12.2f} {unit.mva * scale:13g}  "
                f"{unit.name} ({unit.kind}, {state})"
            )
    typer.echo("\n".join(line.rstrip() for line in lines))
