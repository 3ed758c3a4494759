"""Connected grids of any multiple of four units."""

import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

import tomli_w

import fluxsync

_TIE = {"r": 0.011, "x": 0.11, "b": 0.0}  # a 110 km line whose charging is compensated
_MIDDLE = 8


def two_area() -> dict[str, Any]:
    """The keys of the built-in case."""
    return tomllib.loads((files("fluxsync.io") / "builtin/two-area.toml").read_text("utf-8"))


def chain(units: int, folder: Path) -> Path:
    """Write a case of two-area systems, each tied to the one before at its middle bus."""
    one = two_area()
    slack_mw = fluxsync.powerflow("two-area").power["wpg3"].real
    lists = [key for key, value in one.items() if isinstance(value, list)]
    case = one | {key: [] for key in lists} | {"generators": {}}
    for copy in range(units // 4):
        for key in lists:
            case[key] += [_renumbered(row, copy) for row in one[key]]
        for name, row in one["generators"].items():
            unit = case["generators"][f"{name}_{copy}"] = _renumbered(row, copy)
            if copy and unit.pop("role", None):
                unit["mw"] = slack_mw
        if copy:
            case["lines"].append(_renumbered({"from": _MIDDLE - 100, "to": _MIDDLE} | _TIE, copy))
    path = folder / f"chain{units}.toml"
    path.write_text(tomli_w.dumps(case), encoding="utf-8")
    return path


def _renumbered(row: dict[str, Any], copy: int) -> dict[str, Any]:
    return row | {key: row[key] + 100 * copy for key in {"number", "from", "to", "bus"} & set(row)}
