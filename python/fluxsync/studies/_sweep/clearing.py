"""The critical clearing time: how long a fault may last before the units fall out of step."""

import json
import math
import os
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fluxsync._errors import InputError
from fluxsync._release import release
from fluxsync._validation import checked
from fluxsync.grid._branches import find_branch
from fluxsync.results import _traces as traces
from fluxsync.results._failures import SimulationError, StorageError
from fluxsync.results._files import staged
from fluxsync.results._folder_claims import claimed
from fluxsync.results._notes import notes_on_hosted, notes_on_step, notes_on_trips
from fluxsync.results._output import save
from fluxsync.results._synchronism import Synchronism, judge, longest_interval
from fluxsync.scenarios import Overrides, ScenarioSource
from fluxsync.scenarios._events import Fault
from fluxsync.scenarios._load import load_scenario
from fluxsync.scenarios._setup import Setup
from fluxsync.scenarios._value_types import Positive
from fluxsync.studies._sweep import table
from fluxsync.studies._sweep.clearing_time import ClearingRun, ClearingTime
from fluxsync.studies._sweep.design import whole_number
from fluxsync.studies._sweep.plan import record_for_metrics

FORMAT, VERSION = "fluxsync-cct", 1
_FILES = ("cct.json", "cct.csv", "cct.png")
_WATCHES = 4  # times `observe`, the longest that an undecided run is watched
_DECIMALS = 9


def critical_clearing_time(
    scenario: ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    lower: float = 0.01,
    upper: float = 1.0,
    resolution: float = 0.005,
    observe: float = 5.0,
    event: int | None = None,
    overrides: Overrides = None,
    compiler: str = "auto",
    overwrite: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> ClearingTime:
    """Bisect on the duration of the scenario's fault for the longest that keeps synchronism.

    Events at or after the fault's clearing, such as a line trip, move with it.

    Args:
        scenario: A built-in name, a TOML file, a dictionary or a `Case`.
        out: The folder for cct.json, cct.csv and cct.png.
        lower: The shortest duration to try, s.
        upper: The longest duration to try, s.
        resolution: The search ends once `kept` and `lost` are this close, s.
        observe: How long each run goes on after its last event, s. It replaces `duration`.
        event: The fault's place among the events, from 1, if there are several faults.
        overrides: Dotted scenario keys with new values.
        compiler: "auto", "openmodelica" or "embedded".
        overwrite: Replace files that exist.
        progress: Called with the number of runs made and the most that can be needed.
    """
    given = {"lower": lower, "upper": upper, "resolution": resolution, "observe": observe}
    search = {name: checked(Positive, value, name) for name, value in given.items()}
    lower, upper, resolution, observe = search.values()
    if lower >= upper:
        raise InputError(f"lower ({lower:g} s) must be below upper ({upper:g} s).")
    setup = load_scenario(scenario, overrides)
    if resolution < setup.step:
        raise InputError(f"resolution ({resolution:g} s) is finer than a step ({setup.step:g} s).")
    trial = _FaultRuns(scenario, overrides, setup, _fault_index(setup, event), observe, compiler)
    load_scenario(scenario, trial.overrides(upper))  # refuses a run that would be too long
    most = 2 + max(math.ceil(math.log2((upper - lower) / resolution)), 0)

    def keeps(duration: float) -> bool:
        if progress:
            progress(len(trial.rows), max(most, len(trial.rows) + 1))
        return trial.run(duration).verdict == "kept"

    with claimed(out, _FILES, overwrite):
        kept, lost = _bisect(keeps, lower, upper, resolution)
        if progress:
            progress(len(trial.rows), len(trial.rows))
        rows = sorted(trial.rows, key=lambda row: row["duration"])
        found = ClearingTime(kept, lost, rows, trial.notes, trial.used_compiler)
        if out is not None:
            _write(found, trial, search, Path(out))
    return found


def _bisect(
    keeps: Callable[[float], bool], low: float, high: float, resolution: float
) -> tuple[float | None, float | None]:
    if not keeps(low):
        return None, low
    if keeps(high):
        return high, None
    while round(high - low, _DECIMALS) > resolution:
        middle = round((low + high) / 2, _DECIMALS)
        if middle in (low, high):
            break
        low, high = (middle, high) if keeps(middle) else (low, middle)
    return low, high


def _fault_index(setup: Setup, event: int | None) -> int:
    places = [n for n, each in enumerate(setup.scenario.events, 1) if isinstance(each, Fault)]
    listed = ", ".join(map(str, places))
    if not places:
        raise InputError(f'{setup.label} has no event of kind = "fault" whose duration to search.')
    if event is None and len(places) > 1:
        raise InputError(f"{setup.label}: events {listed} are faults; choose one with --event.")
    if event is not None and whole_number("event", event, least=1) not in places:
        raise InputError(f"{setup.label}: event {event} is not a fault. Faults: {listed}")
    index = (event or places[0]) - 1
    _refuse_earlier_trips(setup, setup.scenario.events[index])
    return index


def _refuse_earlier_trips(setup: Setup, fault: Any) -> None:
    """A trip within a fault on its line would clear it at one time, whatever the duration."""
    over = fault.time + fault.duration
    for number, event in enumerate(setup.scenario.events, 1):
        if event.kind == "trip" and event.line and fault.line and not event.is_partial:
            tripped = find_branch(setup.case, event.line, event.circuit)
            is_faulted = tripped is find_branch(setup.case, fault.line, fault.circuit)
            if is_faulted and fault.time <= event.time < over - setup.step / 2:
                raise InputError(
                    f"{setup.label}: event {number} clears the fault before its duration ends. "
                    f"End the fault at {event.time:g} s, and the search moves both together."
                )


class _FaultRuns:
    """Runs the scenario with one duration of its fault after another, and keeps the verdicts."""

    def __init__(
        self,
        source: ScenarioSource,
        fixed: Overrides,
        setup: Setup,
        index: int,
        observe: float,
        compiler: str,
    ) -> None:
        self.setup, self.index = setup, index
        self.used_compiler = compiler  # after the first run, what "auto" stood for in it
        self.fault: Any = setup.scenario.events[index]
        self.rows: list[ClearingRun] = []
        self.traces: dict[float, traces.Piece] = {}
        self.notes: tuple[str, ...] = ()
        self._source, self._fixed, self._observe = source, fixed or {}, observe

    def overrides(self, duration: float) -> dict[str, Any]:
        clearing = self.fault.time + self.fault.duration - self.setup.step / 2
        events = [
            event.model_dump(exclude_unset=True, by_alias=True)
            for event in self.setup.scenario.events
        ]
        events[self.index]["duration"] = duration
        for event in events:
            if event["time"] >= clearing and event["time"] > self.fault.time:
                event["time"] += duration - self.fault.duration
        last = max(e["time"] + (e.get("duration") or e.get("ramp") or 0) for e in events)
        record = record_for_metrics(self.setup)
        record["interval"] = min(record["interval"], longest_interval(self.setup.case.frequency))
        own = {"events": events, "duration": last + self._observe, "record": record}
        # These come last, since a later override wins.
        return {key: value for key, value in self._fixed.items() if key not in own} | own

    def run(self, duration: float) -> Synchronism:
        from fluxsync._engine.simulation import Simulation

        changes = self.overrides(duration)
        with Simulation(self._source, overrides=changes, compiler=self.used_compiler) as simulation:
            for seconds in (None, *[self._observe] * (_WATCHES - 1)):
                try:
                    simulation.advance(seconds)
                except StorageError:
                    raise
                except SimulationError as error:
                    if judge(simulation.result).verdict != "lost":
                        raise SimulationError(f"with a fault of {duration:g} s, {error}") from error
                result = simulation.result
                if (judged := judge(result)).verdict != "undecided":
                    break
        cause = judged.cause
        if judged.lost_at is not None and judged.lost_at < self.fault.time:
            cause += ", before the fault"
        self.rows.append(
            ClearingRun(
                duration=duration,
                synchronism=judged.verdict,
                swing=judged.swing,
                lost_at=judged.lost_at,
                end_time=simulation.time,
                reason=cause,
            )
        )
        self.traces[duration] = judged.trace
        self.used_compiler = result.metadata["compiler"]
        said = (
            *self.notes,
            *notes_on_step(result),
            *notes_on_trips(result),
            *notes_on_hosted(result),
        )
        self.notes = tuple(dict.fromkeys(said))
        return judged


def _write(found: ClearingTime, trial: _FaultRuns, search: dict[str, float], out: Path) -> None:
    from fluxsync.studies._sweep import figures

    record = {
        "format": FORMAT,
        "version": VERSION,
        **asdict(found),
        "search": search | {"event": trial.index + 1},
        "scenario": trial.setup.scenario.model_dump(mode="json", exclude_none=True, by_alias=True),
        **trial.setup.scenario.case_record(),
        "fluxsync_version": release(),
    }
    described, listed, drawn = (out / name for name in _FILES)
    with staged(described, overwrite=True) as draft:
        draft.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
    table.write_csv(listed, list(ClearingRun.__annotations__), found.runs)
    save(lambda: figures.clearing_figure(found, trial.traces, trial.fault.time), drawn)
