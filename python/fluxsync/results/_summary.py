"""The figures of merit of a run, as data."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from fluxsync._errors import InputError
from fluxsync.results import _traces as traces
from fluxsync.results._measures import cycle_mean
from fluxsync.results._operating_range import frequency_of
from fluxsync.results._protection import relay_actions, survival_notes
from fluxsync.results._reader import Result, holding_open
from fluxsync.results._settling import judge_ending
from fluxsync.results._synchronism import judge

_MISMATCH, _MISMATCH_CYCLES = 0.1, 6  # Hz, over so many cycles
_FINALS: dict[str, traces.Trend] = {
    "p_final": "p",
    "q_final": "q",
    "v_final": "v",
    "frequency_final": "frequency",
    "vdc_final": "vdc",
}


@np.errstate(all="ignore")  # a diverged run overflows
@holding_open
def summarize(result: Result) -> dict[str, Any]:
    """Describe a run in JSON-able terms. A figure that is unrecorded or not finite is None."""
    metadata = result.metadata
    scenario = metadata.get("scenario", {})
    end = traces.end_time(result)
    period = 1 / traces.nominal_frequency(result)
    last_cycle = 0 if end is None else result._index(end - period) - 1
    ending = judge_ending(result)
    units = {unit: _unit(result, unit, last_cycle) for unit in traces.unit_names(result)}
    steady = [
        unit for names, found in ending.islands if found.verdict == "settled" for unit in names
    ]
    mismatches = [
        note for unit in steady if (note := _frequency_mismatch_note(result, unit, units[unit]))
    ]
    stresses = [note for unit in units for note in survival_notes(result, unit, units[unit])]
    return {
        "status": result.status,
        "message": result.message,
        "case": scenario.get("case"),
        "duration": scenario.get("duration"),
        "end_time": end,
        "synchronism": _synchronism(result),
        "settling": asdict(ending.settling),
        "islands": [{"units": names, **asdict(found)} for names, found in ending.islands],
        "compiler": metadata.get("compiler"),
        "compiler_version": metadata.get("compiler_version"),
        "units": units,
        "relays": relay_actions(result),
        "events": [{"time": time, "text": text} for time, text in result.events],
        "notes": [*metadata.get("notes", []), *ending.notes, *mismatches, *stresses],
    }


def _synchronism(result: Result) -> dict[str, Any] | None:
    """None if too little was recorded for a verdict."""
    if not traces.unit_names(result):
        return None
    try:
        found = judge(result)
    except InputError:
        return None
    return {key: getattr(found, key) for key in ("verdict", "cause", "lost_at", "swing")}


def _unit(result: Result, unit: str, last_cycle: int) -> dict[str, Any]:
    described = result.metadata["units"][unit]
    vdc_min, vdc_max = extremes_of(result, traces.sources(result, unit, "vdc"))
    currents = traces.phases(result, f"{unit}.il")
    currents += [name] if (name := f"{unit}.il_peak") in result else []
    figures = {
        **{key: _final(result, unit, trend, last_cycle) for key, trend in _FINALS.items()},
        "vdc_min": vdc_min,
        "vdc_max": vdc_max,
        "il_peak": np.abs(extremes_of(result, currents)).max(),
        "i_peak": np.abs(extremes_of(result, traces.phases(result, f"{unit}.i"))).max(),
    }
    return {
        **{key: described.get(key) for key in ("kind", "mva", "control", "limiter")},
        **{key: float(value) if math.isfinite(value) else None for key, value in figures.items()},
        "limiter_takeovers": _takeovers(result, f"{unit}.limiting"),
    }


def _frequency_mismatch_note(result: Result, unit: str, figures: dict[str, Any]) -> str:
    """A note if a steady controller gives a frequency that its voltage does not have."""
    own, control = figures["frequency_final"], figures["control"] or ""
    if own is None or not (control == "gfl" or "." in control):  # a file has a suffix
        return ""
    samples = round(_MISMATCH_CYCLES / (traces.nominal_frequency(result) * traces.interval(result)))
    hertz = frequency_of(result, unit, result._samples - max(samples, 2))
    if hertz is None or not abs(hertz.mean() - own) > _MISMATCH:
        return ""
    return (
        f"The controller of {unit} ends at {own:.3f} Hz, but its voltage at {hertz.mean():.3f} Hz."
    )


def _final(result: Result, unit: str, trend: traces.Trend, last_cycle: int) -> float:
    """Mean over the last cycle; NaN for a run shorter than that."""
    names = traces.sources(result, unit, trend)
    if not names or not result._samples:
        return math.nan
    block = result._read(["time", *names], last_cycle, result._samples)
    values = traces.instantaneous(block[1:])
    return cycle_mean(block[0], values, traces.nominal_frequency(result))[-1]


def extremes_of(result: Result, names: list[str]) -> tuple[float, float]:
    """Lowest and highest sample of the signals together, passing over NaN."""
    low = high = math.nan
    for block in result._blocks(names) if names else ():
        low = np.fmin.reduce(block, axis=None, initial=low)
        high = np.fmax.reduce(block, axis=None, initial=high)
    return low, high


def _takeovers(result: Result, name: str) -> int | None:
    if name not in result:
        return None
    count, before = 0, False
    for block in result._blocks([name]):
        active = np.append(before, block[0] > 0.5)
        count += int(np.count_nonzero(active[1:] & ~active[:-1]))
        before = active[-1]
    return count
