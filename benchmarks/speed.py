"""Measure fluxsync against its speed targets and against other simulators.

The tables go to standard output as Markdown, and are those of docs/speed.md. Run it on an idle
machine: even CPU time grows when another process shares the core.
"""

import argparse
import os
import sys
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads spin, and count as CPU time

from speed_parts import converter, grid, grid_files, last_release, processes, report, scaling, steps
from speed_parts.peers import Peers

SECTIONS = ("grid", "converter", "steps", "release", "scaling", "files", "startup", "memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", nargs="+", choices=SECTIONS, default=SECTIONS, help="run these sections alone"
    )
    parser.add_argument(
        "--peers-python",
        type=Path,
        help="Python 3.12 or later, from which the peers' own environment is made",
    )
    parser.add_argument(
        "--grids", nargs="*", type=Path, default=(), help="case files for the section `files`"
    )
    options = parser.parse_args()
    peers = Peers(options.peers_python)
    sections = {
        "grid": lambda: grid.measure(peers),
        "converter": lambda: converter.measure(peers),
        "steps": steps.measure,
        "release": last_release.measure,
        "scaling": scaling.measure,
        "files": lambda: grid_files.measure(options.grids),
        "startup": processes.startup,
        "memory": processes.memory,
    }
    print(report.machine(), end="\n\n", flush=True)
    targets = []
    for name in options.only:
        began = time.perf_counter()
        section = sections[name]()
        print(section.markdown(), end="\n\n", flush=True)
        print(f"({name} took {time.perf_counter() - began:.0f} s)", file=sys.stderr)
        targets += section.targets
    if targets:
        print(report.verdicts(targets).markdown())


if __name__ == "__main__":
    main()
