"""The cost of the built-in cases beside that of release 0.1.0, which is taken from git."""

import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from speed_parts import runs
from speed_parts.report import Section, at_least, figure

_RELEASE = "e78e098"
_GAINS = {"Speed over release 0.1.0, switched two-area": 1.4, "The same, as an aim": 2}
# It runs the scenario on each line of its input, and prints the cost.
_WORKER = """
import json, sys, time, fluxsync
for scenario in map(json.loads, sys.stdin):
    simulation = fluxsync.Simulation(scenario, compiler="embedded")
    began = time.process_time()
    simulation.advance()
    simulation.close()
    print((time.process_time() - began) / scenario["duration"], flush=True)
"""
_SCENARIOS = {
    "two-area, switched": runs.load_step("switched"),
    "two-area, averaged": runs.load_step("averaged", duration=50.0),
    "single-converter, switched": {"case": "single-converter", "duration": 10.0},
}


def measure() -> Section:
    header = ("Case", "CPU s per simulated s", "Release 0.1.0", "Times as fast")
    section, gain = Section("Beside release 0.1.0", header), None
    try:
        command = ["git", "-C", str(Path(__file__).parents[2]), "archive", "--format=zip", _RELEASE]
        archive = subprocess.check_output(command)
    except (OSError, subprocess.CalledProcessError):
        section.notes.append(f"This needs a git clone that holds the commit {_RELEASE}.")
    else:
        with tempfile.TemporaryDirectory() as folder:
            zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
            costs = _costs({"PYTHONPATH": f"{folder}/python", "FLUXSYNC_CACHE": f"{folder}/cache"})
        for name, (now, then) in zip(_SCENARIOS, costs, strict=True):
            section.rows.append((name, *map(figure, (now, then, then / now))))
        gain = costs[0][1] / costs[0][0]
    section.targets = [at_least(what, goal, gain) for what, goal in _GAINS.items()]
    return section


def _costs(earlier: dict[str, str]) -> list[list[float]]:
    """For each scenario the cost now, and that in a process with the environment `earlier`."""
    with _worker({}) as now, _worker(earlier) as then:
        return [
            runs.quickest([lambda w=worker, s=scenario: _ask(w, s) for worker in (now, then)])
            for scenario in _SCENARIOS.values()
        ]


def _worker(environment: dict[str, str]) -> "subprocess.Popen[str]":
    command, pipe = [sys.executable, "-P", "-c", _WORKER], subprocess.PIPE
    return subprocess.Popen(
        command, stdin=pipe, stdout=pipe, text=True, env=os.environ | environment
    )


def _ask(worker: "subprocess.Popen[str]", scenario: runs.Scenario) -> float:
    assert worker.stdin and worker.stdout
    print(json.dumps(scenario), file=worker.stdin, flush=True)
    return float(worker.stdout.readline())
