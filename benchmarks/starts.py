"""Which case files in some folders would start away from their power flow. Nothing is compiled.

python benchmarks/starts.py FOLDER... [--reactive-limits]
"""

import argparse
from pathlib import Path

from fluxsync import InputError
from fluxsync._assembly.assemble import assemble
from fluxsync.io._load import IMPORTED_SUFFIXES
from fluxsync.scenarios._load import load_scenario


def departures(path: Path, reactive_limits: bool) -> list[str]:
    """The notes on the start. Every unit is a battery, which may take power in."""
    keys = {"reactive_limits": reactive_limits, "units": {"all": {"kind": "battery"}}}
    notes = assemble(load_scenario({"case": path, "duration": 1, **keys})).notes
    return [note for note in notes if "from the power flow of the case" in note]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--reactive-limits", action="store_true")
    parser.add_argument("--max-mb", type=float, default=1.0, help="leave out larger files")
    options = parser.parse_args()
    found = []
    for path in sorted(path for folder in options.folders for path in folder.rglob("*")):
        if path.suffix.lower() in IMPORTED_SUFFIXES and path.stat().st_size < 1e6 * options.max_mb:
            try:
                found.append(departures(path, options.reactive_limits))
            except InputError:
                continue
            if found[-1]:
                print(path, *found[-1], sep="\n  ", flush=True)
    in_power = sum(any("of its rating" in note for note in notes) for notes in found)
    print(f"{len(found)} files start; {sum(map(bool, found))} depart, {in_power} of them in power.")


if __name__ == "__main__":
    main()
