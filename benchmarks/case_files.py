"""Compare the power flow of every case file in some folders with pandapower and pypowsybl.

The report goes to standard output as Markdown, and its figures are those of docs/public-cases.md.
"""

import argparse
import cmath
import hashlib
import json
import math
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pypower.api import ppoption, runpf

from fluxsync import InputError, powerflow
from fluxsync._tables import markdown_table
from fluxsync._text import read_text
from fluxsync.grid._solver import stores_solution
from fluxsync.io import load_case
from fluxsync.io._load import IMPORTED_SUFFIXES
from fluxsync.io._matpower.script import read_script

REFERENCES = Path(__file__).with_name("case_parts") / "references.py"
TOLERANCE = 1e-4  # pu


@dataclass(frozen=True)
class Outcome:
    """What became of one file."""

    file: Path
    solved_by: tuple[str, ...]
    refusal: str
    gaps: Mapping[str, float]  # pu, for each reference that solves the file

    @property
    def name(self) -> str:
        return f"{self.file.parent.name}/{self.file.name}"

    @property
    def agrees(self) -> bool:
        return any(gap <= TOLERANCE for gap in self.gaps.values())


def gap(ours: Mapping[int, complex], islands: Sequence[Sequence[Sequence[float]]]) -> float:
    """The largest difference of complex voltage, once each island's angles have one origin.

    A bus that the reference energises counts with its whole voltage if we leave it out.
    """
    largest = 0.0
    for island in islands:
        pairs = [
            (ours.get(int(bus), 0j), cmath.rect(magnitude, math.radians(degrees)))
            for bus, magnitude, degrees in island
        ]
        turn = cmath.rect(1, cmath.phase(sum(a * b.conjugate() for a, b in pairs)))
        largest = max(largest, *(abs(a - b * turn) for a, b in pairs))
    return largest


def stored_references(files: Sequence[Path], python: Path, cache: Path) -> list[Path]:
    """Solve the files that the cache does not hold yet, and return each file's entry."""
    cache.mkdir(parents=True, exist_ok=True)
    method = REFERENCES.read_bytes()
    entries = [cache / hashlib.sha256(method + f.read_bytes()).hexdigest() for f in files]
    pairs = zip(files, entries, strict=True)
    if missing := [(str(file), str(entry)) for file, entry in pairs if not entry.exists()]:
        subprocess.run([python, REFERENCES], input=json.dumps(missing), text=True, check=True)
    return entries


def compare(file: Path, entry: Path) -> Outcome:
    solutions = {k: v for k, v in json.loads(entry.read_text()).items() if not isinstance(v, str)}
    try:
        voltage = powerflow(file).voltage
    except InputError as error:
        reason = str(error).splitlines()[0].replace(str(file), "").lstrip(":, ")
        return Outcome(file, tuple(solutions), reason, {})
    return Outcome(file, tuple(solutions), "", {k: gap(voltage, v) for k, v in solutions.items()})


def second_check(file: Path) -> str:
    """Compare with PYPOWER on the tables as we read them, or with a PSS/E file's own solution."""
    if file.suffix.lower() == ".m":
        fields = read_script(file, read_text(file), ())
        case = {name: fields[name].array for name in ("bus", "gen", "branch")}
        case |= {"baseMVA": fields["basemva"].array.item(), "version": "2"}
        solved, converged = runpf(case, ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-8))
        live = solved["bus"][solved["bus"][:, 1] != 4][:, [0, 7, 8]]
        return f"PYPOWER {gap(powerflow(file).voltage, [live]):.1e}" if converged else ""
    buses = [bus for bus in load_case(file).buses if not bus.name.startswith("star point")]
    if not stores_solution(buses):
        return ""
    polar = ((bus.number, *cmath.polar(bus.stored_voltage)) for bus in buses if bus.stored_voltage)
    stored = [[(number, magnitude, math.degrees(angle)) for number, magnitude, angle in polar]]
    sizes = []
    for limits, words in ((False, "stored"), (True, "with limits")):
        with suppress(InputError):
            sizes.append(
                f"{words} {gap(powerflow(file, reactive_limits=limits).voltage, stored):.1e}"
            )
    return ", ".join(sizes)


def report(outcomes: Sequence[Outcome]) -> None:
    solved = [outcome for outcome in outcomes if outcome.solved_by]
    counts = {
        "Files": len(outcomes),
        "Accepted": sum(not outcome.refusal for outcome in outcomes),
        "Solved by a reference": len(solved),
        "Of those, accepted": sum(not outcome.refusal for outcome in solved),
        f"Of those, within {TOLERANCE:g} pu of a reference": sum(o.agrees for o in solved),
    }
    differing = [("Differs", "pu from each reference", "pu from a second check")]
    for outcome in solved:
        if outcome.gaps and not outcome.agrees:
            gaps = ", ".join(f"{tool} {size:.1e}" for tool, size in outcome.gaps.items())
            differing.append((outcome.name, gaps, second_check(outcome.file)))
    refused = [("Refused", "Solved by", "Reason")]
    for outcome in sorted(outcomes, key=lambda outcome: not outcome.solved_by):
        if outcome.refusal:
            tools = ", ".join(outcome.solved_by) or "neither"
            refused.append((outcome.name, tools, outcome.refusal[:140]))
    tables = [("", "Count"), *counts.items()], differing, refused
    print("\n\n".join("\n".join(markdown_table(rows)) for rows in tables))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="searched with their subfolders")
    parser.add_argument(
        "--references-python",
        type=Path,
        required=True,
        help="a Python that has pandapower, matpowercaseframes and pypowsybl",
    )
    parser.add_argument(
        "--cache", type=Path, required=True, help="a folder that keeps the references' solutions"
    )
    options = parser.parse_args()
    found = (path for folder in options.folders for path in sorted(folder.rglob("*")))
    files = [path for path in found if path.suffix.lower() in IMPORTED_SUFFIXES and path.is_file()]
    entries = stored_references(files, options.references_python, options.cache)
    report([compare(file, entry) for file, entry in zip(files, entries, strict=True)])


if __name__ == "__main__":
    main()
