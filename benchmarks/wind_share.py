"""How far each law gets as wind farms replace the machines of WECC 240: docs/wind-share.md.

Each law has two sweeps in the output folder, and the same command resumes them.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

import fluxsync
from fluxsync._tables import markdown_table
from fluxsync.studies._compare import forms

# All of this was fixed before any fault or trip was run.
SHARES = (0.25, 0.5, 0.75, 1.0)  # of the machines' generation
LAWS = {"nfscm": "NFSCM", "hardened": "Hardened", "vsg": "VSG", "gfl": "Grid-following"}
FAULTS = {  # a 500 kV bus in each of six regions
    1401: "Palo Verde",
    2401: "Lugo",
    3903: "Tesla",
    4001: "Malin",
    5001: "Canada",
    6201: "Colstrip",
}
FAULT = {"kind": "fault", "time": 0.1, "bus": 1401, "duration": 5 / 60, "r": 0.002}
TRIP = {"kind": "trip", "time": 0.1, "unit": "gen4131_h"}  # the largest, at 7419 MW
AFTER_FAULT, AFTER_TRIP = 3.0, 15.0  # s, the lengths of the runs
SEARCHED = 20  # percent of damping, up to which a large grid is searched for modes
_CALM = ("settled", "settling")

Row = dict[str, Any]


class Point(NamedTuple):
    """The runs of one law at one share."""

    law: str
    share: float
    trip: Row
    faults: list[Row]

    @property
    def kept(self) -> list[Row]:
        return [row for row in self.faults if row["synchronism"] == "kept"]

    @property
    def survived(self) -> int:
        return len(self.kept)

    @property
    def calm(self) -> int:
        """How many of those end neither in a lasting oscillation nor out of range."""
        return sum(row["settling"] in _CALM for row in self.kept)

    @property
    def damping(self) -> float | None:
        """In percent. If the search found no mode, that up to which it looked."""
        if self.trip.get("unstable_modes") is None:
            return None
        found = self.trip["mode_damping"]
        return SEARCHED if found is None else 100 * found

    @property
    def peak_current(self) -> float | None:
        """Of any farm in the faults that were survived, pu."""
        peaks = (row[key] for row in self.kept for key in row if key.endswith(".il_peak"))
        return max(filter(None, peaks), default=None)

    @property
    def nadir(self) -> float | None:
        return self.trip.get("frequency_nadir")


def swept(law: str, shares: Sequence[float], options: argparse.Namespace) -> Iterator[Point]:
    ((_, form),) = forms.columns([law], forms.STRONGEST)
    swap = {"share": 0, "control": law, "limiter": "lbfc", **forms.settings(law, form)}
    base = {"case": options.raw, "dynamics": options.dyr, "model": "averaged", "swap": swap}
    folder = options.out / (law if any(shares) else "machines")
    shared = {"compiler": "embedded", "workers": options.workers, "scheduler": options.scheduler}
    trips = fluxsync.sweep(
        base | {"duration": AFTER_TRIP, "events": [TRIP]},
        folder / "trip",
        vary={"swap.share": shares},
        modes=True,
        **shared,
    )
    faults = fluxsync.sweep(
        base | {"duration": AFTER_FAULT, "events": [FAULT]},
        folder / "faults",
        vary={"swap.share": shares, "events.fault.bus": list(FAULTS)},
        **shared,
    )
    for trip in trips:
        share = trip["swap.share"]
        yield Point(law, share, trip, [row for row in faults if row["swap.share"] == share])


def table(points: Sequence[Point]) -> str:
    head = ["Law", "Share", "Least damped mode", "Led by", "Nadir, Hz", "Faults survived"]
    head += ["Calm after 3 s", "Peak current, pu"]
    return "\n".join(markdown_table([head, *map(_cells, points)]))


def _cells(point: Point) -> list[str]:
    trip, mode = point.trip, "no linear model" if point.damping is None else f"over {SEARCHED} %"
    if trip.get("mode_hz") is not None:
        growing = f" ({trip['unstable_modes']} growing)" if trip["unstable_modes"] else ""
        mode = f"{point.damping:.1f} % at {trip['mode_hz']:.2f} Hz{growing}"
    return [
        LAWS[point.law] if point.share else "Machines",
        f"{100 * point.share:.0f} %",
        mode,
        trip.get("mode_state") or "",
        "lost" if point.nadir is None else f"{point.nadir:.2f}",
        f"{point.survived} of {len(point.faults)}",
        str(point.calm),
        "" if point.peak_current is None else f"{point.peak_current:.2f}",
    ]


def failures(points: Sequence[Point]) -> Iterator[str]:
    for point in points:
        runs = {"Trip": point.trip} | {FAULTS[row["events.fault.bus"]]: row for row in point.faults}
        for name, row in runs.items():
            if row["synchronism"] != "kept" or row["settling"] not in _CALM:
                when = f" at {row['lost_at']:.2f} s" if row["lost_at"] else ""
                why = row["reason"] or row["settling_reason"]
                yield f"{point.law}, {100 * point.share:.0f} %, {name}{when}: {why}"


def figure(machines: Point, points: Sequence[Point]) -> Figure:
    drawn = Figure(figsize=(12, 3.4), layout="constrained")
    panels = {
        "damping": "Least damped mode, %",
        "nadir": "Nadir after the largest trip, Hz",
        "survived": f"Faults survived, of {len(FAULTS)}",
        "calm": "Of those, calm after 3 s",
    }
    for axes, (name, title) in zip(drawn.subplots(1, 4), panels.items(), strict=True):
        for k, (law, label) in enumerate(LAWS.items()):
            own = [machines, *(point for point in points if point.law == law)]
            values = [getattr(point, name) for point in own]
            shares = [
                100 * point.share + 1.2 * (k - 1.5) for point in own
            ]  # so that none is hidden
            axes.plot(shares, values, marker="osD^"[k], label=label)
        axes.set(title=title, xlabel="Machines replaced, %")
        axes.set_xticks([0, *(100 * share for share in SHARES)])
        axes.grid(alpha=0.3)
    drawn.axes[0].set_yscale("symlog", linthresh=5)
    drawn.axes[0].set(ylim=(-70, 30), yticks=[-50, -20, -5, 0, 2, 5, 10, 20])
    drawn.axes[0].yaxis.set_major_formatter("{x:g}")
    drawn.axes[0].axhline(0, color="black", linewidth=0.8)
    drawn.legend(handles=drawn.axes[0].lines[: len(LAWS)], loc="outside lower center", ncols=4)
    return drawn


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("raw", help="240busWECC_2018_PSS.raw")
    parser.add_argument("dyr", help="240busWECC_2018_PSS.dyr")
    parser.add_argument("--out", type=Path, required=True, help="the folder for sweeps and figure")
    parser.add_argument("--laws", nargs="+", choices=LAWS, default=list(LAWS))
    parser.add_argument("--workers", type=int, help="local processes; by default one per core")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    options = parser.parse_args()
    (machines,) = swept("nfscm", [0], options)
    points = [point for law in options.laws for point in swept(law, SHARES, options)]
    figure(machines, points).savefig(options.out / "wind-share.png", dpi=110)
    print(table([machines, *points]), *failures([machines, *points]), sep="\n")


if __name__ == "__main__":
    main()
