"""The paper's NFSCM beside the hardened one: prints the table of docs/hardened.md.

python benchmarks/hardened.py [FIGURE.png]
"""

import sys
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import fluxsync
from fluxsync._tables import markdown_table
from fluxsync.results._measures import dc_component

LAWS = {"nfscm": "Paper's NFSCM", "hardened": "Hardened"}
REMANENCES = ([1, -1, 1], [0.8, -0.8, 0], [1, -0.5, -0.5])
UNBALANCED = (("a", True), ("bc", False), ("bc", True))
FARMS = ("wpg1", "wpg2", "wpg3", "wpg4")


def simulate(case: str, control: str, duration: float, **keys: Any) -> fluxsync.Result:
    """What a run computed, even if it diverged."""
    scenario = {"case": case, "control": control, "duration": duration, **keys}
    try:
        return fluxsync.run(scenario, compiler="embedded")
    except fluxsync.SimulationError as error:
        assert error.result is not None
        return error.result


def phases(result: fluxsync.Result, stem: str) -> np.ndarray:
    return np.array([result[f"{stem}_{phase}"] for phase in "abc"])


def with_offset(control: str, connected: bool = True, **keys: Any) -> fluxsync.Result:
    """A minute with 1 % of offset on one voltage sensor."""
    record = {"interval": 5e-4, "defaults": False, "signals": ["wpg1.flux_?"]}
    units = {"wpg1": {"v_offset": 0.01, "connected": connected}}
    return simulate("single-converter", control, 60, units=units, record=record, **keys)


def flux_offset(result: fluxsync.Result) -> np.ndarray:
    """The largest one-cycle mean among the three limbs, at each sample."""
    return np.nan_to_num(abs(dc_component(result.time, phases(result, "wpg1.flux"), 60)).max(0))


def energized(control: str, remanence: list[float], angle: float) -> fluxsync.Result:
    """A dead start with a remanence that the controller is not told."""
    unit = {"connected": False, "remanence": remanence}
    unit |= {"knows_remanence": False} if control == "nfscm" else {}
    return simulate("single-converter", control, 0.6, units={"wpg1": unit}, start_angle=angle)


def faulted(control: str, struck: str, grounded: bool) -> fluxsync.Result:
    """Six cycles of a fault at bus 5, with LBFC on WPG1 as in the paper."""
    fault = {"kind": "fault", "time": 0.05, "bus": 5, "duration": 0.1}
    events = [fault | {"phases": struck, "grounded": grounded}]
    keys = {"units": {"wpg1": {"limiter": "lbfc"}}, "record": {"interval": 2e-5}}
    return simulate("two-area", control, 1.5, events=events, **keys)


def swing_damping(case: str, control: str, unit: str) -> tuple[float, float]:
    """Damping ratio and frequency of the worst swing in which a governor-less unit has a part."""
    scenario = {"case": case, "duration": 1, "control": control}
    found = fluxsync.modes(
        scenario, overrides={f"units.{unit}.governor": False}, compiler="embedded"
    )
    return min(
        (mode.damping, mode.freq_hz)
        for mode in found.modes
        if 0 < mode.freq_hz < 20
        and sum(share for name, share in mode.participation.items() if name.startswith(unit)) > 0.2
    )


def column(control: str, axes: Any) -> dict[str, str]:
    """Measure one law, and draw it on a column of four axes."""
    cells = {}
    for place, connected in (("at no load", False), ("on the grid", True)):
        result = with_offset(control, connected)
        offset = flux_offset(result)
        ended = "" if result.status == "complete" else f"; diverges at {result.time[-1]:.1f} s"
        cells[f"Largest flux offset in 60 s of 1 % sensor offset, {place}"] = (
            f"{offset.max():.3g} pu{ended}"
        )
    axes[0].plot(result.time[::20], offset[::20])
    axes[0].set(title=LAWS[control], ylabel="Flux offset (pu)\nwith sensor offset", ylim=(0, 1.5))

    starts = [energized(control, r, angle) for r in REMANENCES for angle in range(0, 360, 30)]
    worst = max(starts, key=lambda result: abs(phases(result, "wpg1.i")).max())
    cells["Worst inrush, unknown remanence"] = f"{abs(phases(worst, 'wpg1.i')).max():.2f} pu"
    axes[1].plot(worst.time, phases(worst, "wpg1.i").T, linewidth=0.5)
    axes[1].set(ylabel="Inrush current (pu)")

    for case, unit in (("two-area", "wpg3"), ("single-converter", "wpg1")):
        damping, hz = swing_damping(case, control, unit)
        cells[f"Least-damped swing without a governor, `{case}`"] = f"{damping:.1%} at {hz:.2f} Hz"
    step = fluxsync.run(
        "load-step", overrides={"control": control, "duration": 30}, compiler="embedded"
    )
    axes[2].plot(step.time[::50], dc_component(step.time, step["wpg3.p"], 60)[::50])
    axes[2].set(ylabel="WPG3's power (MW)\nin the load step")

    faults = [faulted(control, *kind) for kind in UNBALANCED]
    for unit in FARMS[:2]:
        peak = max(abs(phases(result, f"{unit}.il")).max() for result in faults)
        cells[f"Unbalanced faults: peak current of {unit.upper()}"] = f"{peak:.2f} pu"
    held = max(result["wpg1.limiting"].mean() * result.time[-1] for result in faults)
    spread = max(np.ptp([result[f"{u}.vdc"][-1] for u in FARMS]) for result in faults)
    cells["Unbalanced faults: longest time under LBFC"] = f"{1000 * held:.0f} ms"
    cells["Unbalanced faults: spread of the DC voltages 1.35 s later"] = f"{spread:.1f} V"
    axes[3].plot(faults[-1].time, phases(faults[-1], "wpg2.il").T, linewidth=0.5)
    axes[3].set(
        ylabel="WPG2's current (pu)\nin a b-c-ground fault", xlabel="Time (s)", xlim=(0, 0.3)
    )

    screen = fluxsync.comply(overrides={"control": control}, compiler="embedded")
    for name, verdict in screen.tests.items():
        cells[f"Grid-forming test: {name}"] = "pass" if verdict.passed else "fail"
    return cells


def main() -> None:
    figure = Figure(figsize=(10, 8), layout="constrained")
    grid = figure.subplots(4, 2, sharex="row", sharey="row")
    before, after = (column(law, axes) for law, axes in zip(LAWS, grid.T, strict=True))
    rows = [("", *LAWS.values()), *((row, before[row], after[row]) for row in before)]
    print("\n".join(markdown_table(rows, escape=False)))
    if len(sys.argv) > 1:
        for axis in grid[:, 1]:
            axis.set_ylabel("")
        figure.savefig(sys.argv[1], dpi=90)


if __name__ == "__main__":
    main()
