"""Decide which moments of a run deserve a three-phase close-up, and of which unit."""

from typing import Any, NamedTuple

import numpy as np

from fluxsync.results import _traces as traces
from fluxsync.results._measures import cycle_delay, dc_component
from fluxsync.results._reader import Result

MAX_EVENT_ZOOMS = 4
_CYCLES_BEFORE = 2
_CYCLES_AFTER = 6
_LONGEST_EVENT_CYCLES = 20
_VISIBLE_PU = 0.15


class Zoom(NamedTuple):
    """A close-up of `unit` from `start` to `stop` (s)."""

    name: str
    title: str
    unit: str
    start: float
    stop: float


def scenario_events(result: Result) -> dict[float, list[dict[str, Any]]]:
    """The scenario's events that the run reached, by time (s), earliest first."""
    end = traces.end_time(result)
    moments: dict[float, list[dict[str, Any]]] = {}
    for event in result.metadata.get("scenario", {}).get("events", []):
        if end is not None and event["time"] <= end:
            moments.setdefault(event["time"], []).append(event)
    return dict(sorted(moments.items()))


def describe(events: list[dict[str, Any]]) -> str:
    """A few words for simultaneous events, such as "fault, bus 5"."""
    first = events[0]
    words = [str(first["kind"])]
    if first.get("bus") is not None:
        words.append(f"bus {first['bus']}")
    elif first.get("line") is not None:
        words.append("line {}-{}".format(*first["line"]))
    elif first.get("unit") is not None:
        words.append(str(first["unit"]))
    elif first.get("signal") is not None:
        words.append(str(first["signal"]))
    return ", ".join(words) + (f" and {len(events) - 1} more" if len(events) > 1 else "")


def choose_zooms(result: Result) -> list[Zoom]:
    """One zoom for each of the first events, and one for the start if it is not steady."""
    units = [unit for unit in traces.unit_names(result) if _waveforms(result, unit)]
    end = traces.end_time(result)
    if not units or not end:
        return []
    period = 1 / traces.nominal_frequency(result)
    moments = scenario_events(result)
    zooms: list[Zoom] = []
    for time, events in moments.items():
        lasting = max(event.get("duration") or 0.0 for event in events)
        stop = min(
            time + min(lasting, _LONGEST_EVENT_CYCLES * period) + _CYCLES_AFTER * period, end
        )
        if zooms and stop <= zooms[-1].stop + period:
            continue  # the previous zoom shows it
        if len(zooms) == MAX_EVENT_ZOOMS:
            break
        start = max(time - _CYCLES_BEFORE * period, 0.0)
        unit, _ = _most_disturbed(result, units, start, stop)
        title = f"{describe(events)} at {time:g} s"
        zooms.append(Zoom(f"zoom-{len(zooms) + 1}", title, unit, start, stop))
    if not zooms or zooms[0].start > 0:
        stop = min((_CYCLES_BEFORE + _CYCLES_AFTER) * period, end)
        unit, disturbance = _most_disturbed(result, units, 0.0, min([stop, *moments]))
        if disturbance > _VISIBLE_PU:
            zooms.insert(0, Zoom("zoom-start", "start of the run", unit, 0.0, stop))
    return zooms


def _waveforms(result: Result, unit: str) -> list[str]:
    """The phase signals to judge a unit by. Filter current, with its ripple, is the last resort."""
    smooth = [
        name for stem in ("v", "i", "flux") for name in traces.phases(result, f"{unit}.{stem}")
    ]
    return smooth or traces.phases(result, f"{unit}.il")


def _most_disturbed(
    result: Result, units: list[str], start: float, stop: float
) -> tuple[str, float]:
    """The unit furthest from a steady AC state, and how far (pu).

    The distance is the largest offset, or change from one cycle to the next, of any waveform.
    A unit whose limiter acts comes first, though the limiter makes its waveforms look mild.
    """
    frequency = traces.nominal_frequency(result)
    first, last = result._index(start), result._index(stop)
    distances, limited = {}, set()
    for unit in units:
        block = result._read(["time", *_waveforms(result, unit)], first, last)
        time, values = block[0], block[1:]
        change = values - cycle_delay(time, values, frequency)
        departures = np.abs([change, dc_component(time, values, frequency)])
        distances[unit] = float(np.fmax.reduce(departures, axis=None, initial=0.0))
        if (flag := f"{unit}.limiting") in result and result._read([flag], first, last).any():
            limited.add(unit)
    return max(distances.items(), key=lambda item: (item[0] in limited, item[1]))
