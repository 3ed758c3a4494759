"""The measures by which laws are compared. Each function gives some cells of a law's row."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fluxsync._errors import InputError
from fluxsync.results import Result
from fluxsync.results._failures import SimulationError
from fluxsync.results._measures import three_phase_magnitude
from fluxsync.scenarios._load import load_scenario
from fluxsync.scenarios._setup import AVERAGED_STEP, SWITCHED_STEP
from fluxsync.studies._comply import bench, circuit
from fluxsync.studies._comply.bench import CONNECTION, UNIT
from fluxsync.studies._comply.study import run_all_tests
from fluxsync.studies._comply.unit_under_test import UnitUnderTest
from fluxsync.studies._modes import modes
from fluxsync.studies._modes.mode import Mode, Modes
from fluxsync.studies._sweep.clearing import critical_clearing_time

Cells = dict[str, Any]

RATIOS = (1.1, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 5.0, 10.0, 20.0, 50.0, 100.0)
POWERS = {"half": 0.5, "full": 1.0}
SCR = 3.0  # for the modes and the faults, which are at full power
SLOW_HZ = 1.0
LONGEST_FAULT = 2.0  # s
_RESOLUTION = 0.01  # s
_OBSERVE = 3.0  # s
_TRAPPED = 0.25  # a mode with this share of core flux is the transformer's trapped flux
_FAULT_TIME, _FAULT_CYCLES, _AFTER_FAULT = 0.05, 5, 0.3
_FAULT_ANGLES = range(0, 60, 10)  # degrees; the worst of three phases repeats every 60
_REMANENCE = [1, -1, 1]  # Liu et al., arXiv 2401.16871
_INRUSH_ANGLES = range(0, 360, 30)
_ENERGIZING = 2.0  # s
_ENERGIZED = 0.5  # pu at the end; at the start, the remanence alone makes the filter ring


def compliance(subject: UnitUnderTest, compiler: str) -> Cells:
    """For each test, whether it is passed, and the first stage that is not."""
    cells: Cells = {}
    for name, verdict in run_all_tests(subject, compiler)[0].tests.items():
        stage = next((check.stage for check in verdict.checks if not check.passed), None)
        key = name.replace("-", "_")
        cells |= {key: verdict.passed, f"{key}_fails_at": stage}
    return cells


def stable_ratios(subject: UnitUnderTest, compiler: str) -> Cells:
    """Those of `RATIOS` that have an operating point, and no mode that grows."""

    def stable(scr: float, power: float) -> bool:
        if circuit.connection_voltage(subject, scr, power) is None:
            return False
        return all(mode.kind != "unstable" for mode in _modes(subject, scr, power, compiler).modes)

    return {
        f"stable_scr_{name}": [scr for scr in RATIOS if stable(scr, power)]
        for name, power in POWERS.items()
    }


def least_damped(subject: UnitUnderTest, compiler: str) -> Cells:
    """The least-damped slow mode and fast mode. The slow one would otherwise hide the other."""
    found = [m for m in _modes(subject, SCR, 1.0, compiler).modes if _counts(m)]
    cells: Cells = {}
    for name, slow in (("slow", True), ("fast", False)):
        if mode := next((m for m in found if (m.freq_hz < SLOW_HZ) == slow), None):
            cells |= {f"{name}_mode_hz": mode.freq_hz, f"{name}_mode_damping": mode.damping}
    return cells


def clearing_time(subject: UnitUnderTest, compiler: str) -> Cells:
    """The longest fault that is ridden through, and the shortest that is not."""
    unlimited = _changed(subject, subject.step, limiter="none")
    search = partial(critical_clearing_time, upper=LONGEST_FAULT, resolution=_RESOLUTION)
    cells: Cells = {}
    for key, unit in (("clearing", subject), ("clearing_unlimited", unlimited)):
        source = _on_grid(unit, SCR, 1.0, _fault(unit))
        found = search(source, observe=_OBSERVE, compiler=compiler)
        cells |= {f"{key}_kept": found.kept, f"{key}_lost": found.lost}
    return cells


def fault_current(subject: UnitUnderTest, compiler: str) -> Cells:
    """The bridge's largest current at any step of a switched run, clearing included."""

    def peak(**changes: Any) -> float:
        switched = _changed(subject, SWITCHED_STEP, model="switched", **changes)
        record = {"defaults": False, "signals": [f"{UNIT}.il_?"], "interval": SWITCHED_STEP}
        source = _on_grid(switched, SCR, 1.0, _fault(subject))
        runs = (source | {"start_angle": angle, "record": record} for angle in _FAULT_ANGLES)
        return max(float(abs(_phases(_run(each, compiler), "il")).max()) for each in runs)

    return {"fault_peak": peak(), "fault_peak_unlimited": peak(limiter="none")}


def inrush(subject: UnitUnderTest, compiler: str) -> Cells:
    """The largest current into a dead transformer; None if the law leaves it dead."""
    dead = _changed(
        subject,
        AVERAGED_STEP,
        model="averaged",
        limiter="none",
        connected=False,
        remanence=_REMANENCE,
    )
    record = {"defaults": False, "signals": [f"{UNIT}.i_?", f"{UNIT}.v_?"]}
    source = bench.scenario(dead, bench.Bench(SCR, 0.0, _ENERGIZING))

    def peak(**changes: Any) -> float | None:
        units = source["units"] | {UNIT: source["units"][UNIT] | changes}
        peaks = []
        for angle in _INRUSH_ANGLES:
            each = source | {"units": units, "start_angle": angle, "record": record}
            result = _run(each, compiler)
            if three_phase_magnitude(*_phases(result, "v"))[-1] < _ENERGIZED:
                return None
            peaks.append(float(abs(_phases(result, "i")).max()))
        return max(peaks)

    if "knows_remanence" not in load_scenario(source).unit(UNIT).accepted_keys():
        return dict.fromkeys(("inrush", "inrush_unknown"), peak())
    return {"inrush": peak(knows_remanence=True), "inrush_unknown": peak(knows_remanence=False)}


def _changed(subject: UnitUnderTest, step: float, **settings: Any) -> UnitUnderTest:
    """The unit on another model or limiter, without the keys that only the old ones take."""
    given = {**subject.settings, **settings}
    choosing = ("control", "limiter", "model", "sample_hz")
    chosen = {k: v for k, v in given.items() if k in choosing or k.startswith("control.")}
    bare = replace(subject, step=min(step, subject.step), settings=chosen)
    unit = load_scenario(bench.scenario(bare, bench.Bench(SCR, 0.0, 1.0))).unit(UNIT)
    kept = {key: value for key, value in given.items() if key.casefold() in unit.accepted_keys()}
    is_too_long = any(0 < block.period < step for block in unit.blocks)
    return replace(subject, step=bare.step if is_too_long else step, settings=kept)


def _on_grid(
    subject: UnitUnderTest, scr: float, power: float, *events: bench.Event
) -> dict[str, Any]:
    """The bench with the source's EMF at 1 pu, so that a weak grid gets no help from it."""
    voltage = circuit.connection_voltage(subject, scr, power)
    if voltage is None:
        raise InputError(f"a grid of SCR {scr:g} cannot take {power:g} of full power.")
    duration = _FAULT_TIME + _FAULT_CYCLES / subject.frequency + _AFTER_FAULT
    return bench.scenario(subject, bench.Bench(scr, power, duration, events, voltage=voltage))


def _fault(subject: UnitUnderTest) -> bench.Event:
    duration = _FAULT_CYCLES / subject.frequency
    return {"kind": "fault", "time": _FAULT_TIME, "bus": CONNECTION, "duration": duration}


def _modes(subject: UnitUnderTest, scr: float, power: float, compiler: str) -> Modes:
    return modes(_on_grid(subject, scr, power), compiler=compiler)


def _counts(mode: Mode) -> bool:
    core = sum(share for name, share in mode.participation.items() if "transformer.flux" in name)
    return mode.kind == "unstable" or (mode.kind != "neutral" and core < _TRAPPED)


def _run(source: dict[str, Any], compiler: str) -> Result:
    result = bench.simulate(source, compiler)
    if result.status != "complete":
        raise SimulationError(result.message)
    return result


def _phases(result: Result, stem: str) -> np.ndarray:
    return np.array([result[f"{UNIT}.{stem}_{phase}"] for phase in "abc"])
