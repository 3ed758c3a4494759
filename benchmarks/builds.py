"""What builds cost: exports, OpenModelica's time, and the start of the largest grid.

python benchmarks/builds.py exports CASE...
python benchmarks/builds.py openmodelica CASE... [--kind wpg]
python benchmarks/builds.py copies CASE [--copies 10]
"""

import argparse
import itertools
import os
import resource
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import fmpy
from fmpy.fmi2 import FMU2Slave
from speed_parts.report import Section, figure

import fluxsync
from fluxsync._assembly.assemble import assemble
from fluxsync._engine import plant_source
from fluxsync._engine.parts import parts
from fluxsync._paths import cache_dir
from fluxsync.grid import Branch, Case
from fluxsync.io import load_case
from fluxsync.scenarios._load import load_scenario

_INNER_STEP = 1e-5  # s, of the FMU's solver


def timed(work: Callable[[], object]) -> tuple[str, str]:
    """The wall-clock seconds, and the CPU seconds with those of child processes."""
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    work()
    return figure(time.perf_counter() - wall, 2), figure(sum(os.times()[:4]) - cpu, 2)


def scenario(case: str | Case, kind: str, **keys: object) -> dict[str, Any]:
    record = {"defaults": False, "signals": ["*.speed"], "interval": 1e-3}
    return {
        "case": case,
        "duration": 0.1,
        "units": {"all": {"kind": kind}},
        "record": record,
    } | keys


def exports(cases: list[str], kind: str, folder: Path) -> Section:
    """Export with the classes cached, step in fmpy, and run the export through a fault."""
    header = ("Grid", "States", "Export, s", "CPU s", "MB", "CPU s per simulated s")
    section = Section("Exports", (*header, "ns per state and step", "Speeds in `run --fmu`, pu"))
    file = folder / "plant.fmu"
    options = {"overrides": {"units.all.kind": kind}, "compiler": "embedded", "overwrite": True}
    for case in cases:
        export = partial(fluxsync.build, case, file, **options)
        export()
        shutil.rmtree(cache_dir() / "fmus")
        seconds = timed(export)
        states, cost = _co_simulate(file, folder / "unzipped")
        fault = {"kind": "fault", "time": 0.02, "duration": 0.05}
        faulted = scenario(case, kind, events=[fault | {"bus": load_case(case).loads[0].bus}])
        ours, theirs = (fluxsync.run(faulted, compiler="embedded", fmu=f) for f in (None, file))
        apart = max(abs(ours[name] - theirs[name]).max() for name in ours.signals)
        figures = file.stat().st_size / 1e6, cost, 1e9 * cost * _INNER_STEP / states
        row = (f"{states:,}", *seconds, *(figure(each, 2) for each in figures), f"{apart:.0e}")
        section.rows.append((Path(case).stem, *row))
    return section


def _co_simulate(file: Path, folder: Path) -> tuple[int, float]:
    """The number of states, and the least cost of five times 10 ms."""
    fmpy.extract(file, folder)
    # This checks the schema and the structure. fmpy takes minutes over the syntax of the names.
    description = fmpy.read_model_description(folder, validate_model_structure=True)
    fmu = FMU2Slave(guid=description.guid, unzipDirectory=folder, modelIdentifier="Plant")
    fmu.instantiate()
    fmu.setupExperiment(startTime=0.0)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    costs = []
    for step in range(5):
        began = time.process_time()
        fmu.doStep(0.01 * step, 0.01)
        costs.append((time.process_time() - began) / 0.01)
    fmu.freeInstance()
    shutil.rmtree(folder)
    return description.numberOfContinuousStates, min(costs)


def openmodelica(cases: list[str], kind: str) -> Section:
    section = Section("OpenModelica's builds", ("Grid", "Parts", "Variables", "s", "CPU s"))
    for case in cases:
        plant = assemble(load_scenario(scenario(case, kind)))
        sizes = [part.size for part in parts(plant)]
        seconds = timed(partial(plant_source.compiled, plant, "openmodelica"))
        section.rows.append((Path(case).stem, str(len(sizes)), f"{sum(sizes):,}", *seconds))
    return section


def copies(case: str, count: int, kind: str) -> Section:
    """Start `count` copies of a grid, each tied to the one before, with the classes cached."""
    header = ("Buses", "Branches", "Units", "Start, s", "CPU s", "Peak, MB")
    section = Section("The start of a large grid", header)

    def start(grid: str | Case) -> None:
        with fluxsync.Simulation(scenario(grid, kind), compiler="embedded") as simulation:
            simulation.advance(5e-5)

    start(case)
    shutil.rmtree(cache_dir() / "fmus")
    grid = _chain(load_case(case), count)
    seconds = timed(partial(start, grid))
    counts = (f"{len(each):,}" for each in (grid.buses, grid.branches, grid.generators))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3  # Linux counts kB
    section.rows.append((*counts, *seconds, figure(peak, 2)))
    return section


def _chain(case: Case, count: int) -> Case:
    """The ties join the copies of the slack unit's bus, and carry nothing."""
    stride, flow = max(bus.number for bus in case.buses), fluxsync.powerflow(case)
    hub = next(unit.bus for unit in case.generators if unit.role == "slack")

    def moved(item: Any, copy: int) -> Any:
        keys = ("number", "bus", "from_bus", "to_bus", "regulated_bus")
        changes = {key: n + stride * copy for key in keys if (n := getattr(item, key, None))}
        if hasattr(item, "role"):
            changes["name"] = f"{item.name}_{copy}"
            if copy and item.role == "slack" and item.in_service:
                changes |= {"role": "pv", "mw": flow.power[item.name].real}
        return replace(item, **changes)

    tables: dict[str, Any] = {
        key: [moved(item, copy) for copy in range(count) for item in getattr(case, key)]
        for key in ("buses", "branches", "generators", "loads", "shunts")
    }
    ends = [hub + stride * copy for copy in range(count)]
    tables["branches"] += [Branch(*pair, 0.002, 0.02) for pair in itertools.pairwise(ends)]
    return replace(case, notes=(), **tables)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["exports", "openmodelica", "copies"])
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--kind", default="machine", help="of every unit")
    parser.add_argument("--copies", type=int, default=10)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FLUXSYNC_CACHE"] = str(Path(folder, "cache"))
        if options.what == "exports":
            section = exports(options.cases, options.kind, Path(folder))
        elif options.what == "openmodelica":
            section = openmodelica(options.cases, options.kind)
        else:
            section = copies(options.cases[0], options.copies, options.kind)
    print(section.markdown())


if __name__ == "__main__":
    main()
