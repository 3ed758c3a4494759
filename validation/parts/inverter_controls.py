"""PSCAD's records of one inverter on an infinite bus, under three laws with their inner loops.

The data are those of `test/data_tests` in PowerSimulationsDynamics.jl: `OMIB_DARCO_PSR.raw` for the
grid, and `dynamic_test_data.jl` for the filters and the gains.
"""

import functools
import io
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import fluxsync
from fluxsync.grid import Branch, Bus, Case, Generator
from validation import sources
from validation.report import FAILED, Report, percent, table
from validation.workspace import Workspace

BOUND = 0.02
RECORDS = sources.PSID / "test/benchmarks/pscad"
FIRST, EVENT = 9.0, 10.0  # s, in the records' time
STEP = 1e-5  # the current loop of the grid-following set has a time constant of 65 us
HERTZ = 60.0
OMEGA = math.tau * HERTZ
MVA, POWER, NEW_POWER = 2.75, 0.5, 0.7
X_LINE, X_SOURCE = 0.075 * MVA / 100, 5e-6 * MVA / 100
INFINITE_BUS = 1.00001  # pu; the inverter's own bus is at 1

# Their converter is averaged and has no limits, its DC source is ideal, and it has no iron core.
IDEAL = {"model": "averaged", "current_limit": 100, "c_dc": 1e3, "dc_guard": "none"}
IDEAL |= {"r_shunt": 0, "x_magnetizing": 1e9}


def _filter(lf: float, rf: float, cf: float) -> dict[str, float]:
    return {"x_filter": lf, "x_decoupling": lf, "r_filter": rf, "b_filter": cf}


def _pll(kp: float, ki: float, corner: float) -> dict[str, float]:
    """Our keys for gains that give a frequency per unit."""
    natural = math.sqrt(OMEGA * ki)
    damping = OMEGA * kp / (2 * natural)
    return {"pll_bandwidth": natural, "pll_damping": damping, "pll_filter": corner}


_FORMING = {
    **_filter(0.08, 0.003, 0.074),
    **{"voltage_droop": 0.2, "k_e": 0, "r_active": 0, "virtual_inductance": 0.2},
    **{"inner_loops": True, "voltage_kp": 0.59, "voltage_ki": 736, "current_feedforward": 0},
    **{"current_gain": 1.27, "current_ki": 14.3, "voltage_feedforward": 0},
    **{"active_damping": 0.2, "damping_corner": 50},
}
_VSM = {
    **{"control": "vsg", "virtual_inertia": 2 / 2, "virtual_damping": 400, "droop": 1 / 20},
    **{"power_filter": 1000, **_pll(0.084, 4.69, 500), **_FORMING},
}
_DROOP = {
    **{"control": "droop", "droop": 0.05, "power_filter": math.tau * 5, "reactive_filter": 1000},
    **_FORMING,
}
_FOLLOWING = {
    **{"control": "gfl", **_filter(0.009, 0.016, 2.5), **_pll(2, 20, 1.32 * math.tau * 50)},
    **{"power_loops": True, "power_kp": 2, "power_ki": 30, "power_filter": 0.132 * math.tau * 50},
    **{"inner_loops": True, "current_gain": 0.37, "current_ki": 0.7, "voltage_feedforward": 1},
    "active_damping": 0,
    "power_angle": 90,  # Their active power drives the q axis, though the voltage is on the d axis.
}


@dataclass(frozen=True)
class Record:
    """One record. Its column is `offset` plus `scale` times our `signal`."""

    name: str
    file: str
    quantity: str
    keys: Mapping[str, Any]
    grid_side: complex  # the impedance between the filter's capacitor and the inverter's bus
    signal: str
    scale: float = 1.0
    offset: float = 0.0


SETS = (
    Record(
        *("Virtual synchronous machine", "Test08/Test08_omega.csv", "Virtual speed"),
        *(_VSM, 0.01 + 0.2j, "frequency"),
        scale=1 / HERTZ,
    ),
    Record(
        *("Droop", "Test23/Test23_theta.csv", "The droop's angle"),
        *(_DROOP, 0.01 + 0.2j, "control.angle"),
        offset=math.pi / 6,  # by which our step-up's delta winding lags
    ),
    Record(
        *("Grid-following", "Test24/Test24_p.csv", "Filtered power"),
        *(_FOLLOWING, 0.003 + 0.002j, "control.power.real"),
    ),
)


def case(grid_side: complex) -> Case:
    """The power flow is given at the inverter's bus, so it is carried back to the capacitor."""
    angle = math.asin(POWER * X_LINE / INFINITE_BUS)
    current = complex(POWER, -(1 - INFINITE_BUS * math.cos(angle)) / X_LINE)
    voltage = 1 + grid_side * current
    mw = MVA * (voltage * current.conjugate()).real
    source = {"scr": 1 / X_SOURCE, "x_over_r": 1e6}
    return Case(
        name="OMIB",
        base_mva=MVA,
        frequency=HERTZ,
        buses=[Bus(101), Bus(102)],
        branches=[Branch(102, 101, grid_side.real, grid_side.imag + X_LINE, transformer=True)],
        generators=[
            Generator(
                "grid",
                101,
                MVA,
                0,
                voltage=INFINITE_BUS,
                role="slack",
                kind="source",
                settings=source,
            ),
            Generator("inverter", 102, MVA, mw, voltage=abs(voltage), kind="battery"),
        ],
    )


def error(workspace: Workspace, record: Record) -> tuple[float, float]:
    """The reference's range, and the largest difference from it as a share of that range."""
    text = io.StringIO(workspace.text(RECORDS / record.file))
    time, theirs = np.loadtxt(text, delimiter=",", unpack=True)
    signal = f"inverter.{record.signal}"
    scenario = {
        "case": case(record.grid_side),
        "duration": float(time[-1]) - FIRST,
        "step": STEP,
        "units": {"inverter": {**IDEAL, **record.keys}},
        "record": {"interval": 1e-3, "defaults": False, "signals": [signal]},
        "events": [
            {"kind": "setpoint", "time": EVENT - FIRST, "unit": "inverter", "mw": NEW_POWER * MVA}
        ],
    }
    result = fluxsync.run(scenario, compiler="embedded")
    ours = record.offset + record.scale * np.interp(time - FIRST, result.time, result[signal])
    return float(np.ptp(theirs)), float(abs(ours - theirs).max() / np.ptp(theirs))


def section(report: Report) -> str:
    rows = []
    for record in SETS:
        if report.wants(name := f"PSCAD: {record.name}"):
            found = report.attempt(name, functools.partial(error, report.workspace, record))
            cells = (f"{found[0]:.3g}", percent(found[1], BOUND, 2)) if found else (FAILED,) * 2
            rows.append((record.name, f"`{record.keys['control']}`", record.quantity, *cells))
    return table(("Record", "Our law", "Column", "Its range", "Error, %"), *rows)
