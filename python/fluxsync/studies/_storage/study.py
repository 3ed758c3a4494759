"""Size the storage of a scenario's wind farms."""

import itertools
import os
from collections.abc import Callable
from typing import Any

from fluxsync._errors import InputError
from fluxsync._validation import checked
from fluxsync.results._folder_claims import claimed
from fluxsync.results._output import write
from fluxsync.scenarios import Overrides, ScenarioSource
from fluxsync.scenarios._load import load_scenario
from fluxsync.scenarios._setup import Setup
from fluxsync.scenarios._value_types import Positive
from fluxsync.studies._storage.figure import draw
from fluxsync.studies._storage.rides import Bench
from fluxsync.studies._storage.search import MOST_RUNS, Search
from fluxsync.studies._storage.sizes import StorageSizes, sizes_csv

_FILES = ("storage.csv", "storage.png")
_LOSS_TIME = 1.0  # s


def size_storage(
    scenario: ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    lose: str | None = None,
    dc_band: float = 0.02,
    hz_band: float = 0.5,
    observe: float = 120.0,
    overrides: Overrides = None,
    compiler: str = "auto",
    overwrite: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> StorageSizes:
    """Find the least storage with which the wind farms ride a scenario's events, and recharge.

    To ride, the units that the scenario leaves connected must stay so, in step and within both
    bands. Inverters are averaged, and the default pitch governor is replaced by `recharge`.

    Args:
        scenario: A built-in name, a TOML file, a dictionary or a `Case`.
        out: The folder for storage.csv and storage.png.
        lose: A unit whose trip replaces the scenario's events.
        dc_band: How far a DC voltage may go from nominal, as a share of it.
        hz_band: How far a unit's frequency may go from nominal, as a mean over 0.1 s, Hz.
        observe: How long a run goes on after its last event, s. It replaces `duration`.
        overrides: Dotted scenario keys with new values.
        compiler: "auto", "openmodelica" or "embedded".
        overwrite: Replace files that exist.
        progress: Called with the number of runs made and the number that is expected.
    """
    given = {"dc_band": dc_band, "hz_band": hz_band, "observe": observe}
    dc_band, hz_band, observe = (checked(Positive, value, name) for name, value in given.items())
    if dc_band >= 1:
        raise InputError(f"dc_band is {dc_band:g}, but is a share; 2 % is 0.02.")
    changes: dict[str, Any] = {"model": "averaged", **(overrides or {})}
    setup = load_scenario(scenario, changes)
    if lose is not None:
        lost = setup.unit(str(lose)).name
        changes["events"] = [{"kind": "trip", "time": _LOSS_TIME, "unit": lost}]
        setup = load_scenario(scenario, changes)
    staying = _staying(setup)
    farms = [name for name in staying if setup.unit(name).generator.kind == "wpg"]
    if not setup.scenario.events:
        raise InputError(f"{setup.label} has no event to ride. Add one, or name a unit to lose.")
    if not farms:
        raise InputError(f"{setup.label} has no wind unit that stays connected throughout.")
    changes["duration"] = max(event.time for event in setup.scenario.events) + observe
    plain = (farm for farm in farms if setup.unit(farm).choices["pitch"] == "pitch")
    changes |= {f"units.{farm}.pitch": "recharge" for farm in plain}
    setup = load_scenario(scenario, changes)
    bench = Bench(scenario, changes, setup, staying, dc_band, hz_band, compiler)
    runs = itertools.count(1)

    def ran() -> None:
        if progress:
            progress(made := next(runs), max(made, MOST_RUNS))

    with claimed(out, _FILES, overwrite):
        found = Search(bench, farms, ran).result()
        if out is not None:
            write(out, {_FILES[0]: sizes_csv(found), _FILES[1]: lambda: draw(found)}, overwrite)
    return found


def _staying(setup: Setup) -> tuple[str, ...]:
    """The units that start connected, and that no event trips."""
    tripped = {event.unit for event in setup.scenario.events if event.kind == "trip"}
    connected = (unit.name for unit in setup.units if unit.generator.in_service)
    return tuple(name for name in connected if name.casefold() not in tripped)
