"""The small scenario and files that the tests of sweeps share."""

import csv
import os

import psutil
import tomli_w

import fluxsync

SCENARIO = {
    "case": "single-converter",
    "duration": 0.3,
    "model": "averaged",
    "events": [{"kind": "fault", "time": 0.05, "bus": 2, "duration": 0.02}],
}

LAW = """\
import cmath
import os
import signal

from parts.turning import turned


class Parameters:
    trouble: float = 0.0


class States:
    e: complex


def start(unit, p, x):
    print("a controller may print")
    if p.trouble == 1:
        os.kill(os.getpid(), signal.SIGKILL)
    x.e = unit.e


def step(unit, p, x, dx):
    unit.e = turned(x.e, unit.omega * unit.time)
    if p.trouble == 2 and unit.time > 0.1:
        unit.e *= cmath.nan
    if p.trouble == 3 and unit.time > 0.1:
        raise ValueError("on purpose")
    if p.trouble == 4:
        unit.e *= cmath.exp(4j * cmath.pi * unit.time)
"""


def swept(scenario=SCENARIO, out=None, **options):
    return fluxsync.sweep(scenario, out, **{"compiler": "embedded", **options})


def write_project(folder):
    """A scenario, a controller that imports a file, and a case on a base in another folder."""
    (folder / "grids").mkdir(parents=True)
    base = folder / "grids" / "base.toml"
    base.write_text('base = "single-converter"\n[generators.wpg1]\nmw = 30\n')
    (folder / "grid.toml").write_text(tomli_w.dumps({"base": str(base)}))
    (folder / "law.py").write_text(LAW)
    (folder / "parts").mkdir()
    (folder / "parts" / "turning.py").write_text(
        "import cmath\ndef turned(vector, angle):\n    return vector * cmath.exp(1j * angle)\n"
    )
    scenario = folder / "scenario.toml"
    scenario.write_text(tomli_w.dumps(SCENARIO | {"case": "grid.toml", "control": "law.py"}))
    return scenario


def stored_rows(out):
    return list(csv.DictReader((out / "summary.csv").read_text().splitlines()))


def sweep_workers(pid=None):
    """The worker processes below a process."""
    found = []
    for child in psutil.Process(pid or os.getpid()).children(recursive=True):
        try:
            found += [child] * any("_sweep.worker" in word for word in child.cmdline())
        except psutil.Error:
            continue
    return found
