"""The paper's load step under secondary control, with a delay and with a link lost.

python benchmarks/secondary_control.py [--out FILE.png]
"""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fluxsync
from fluxsync import Result
from fluxsync._tables import Fixed, markdown_table

UNITS = ("wpg1", "wpg2", "wpg3", "wpg4")
TIES = ("line7_8_1", "line7_8_2")
END, LAST = 120.0, 20.0  # s; final values are means over the last stretch
# What counts as back: the frequency in mHz, each DC voltage in per cent and the tie in MW. And what
# counts as shared: the difference between the changes of WPG3 and WPG4, in per cent of their mean.
LIMITS = (1.0, 0.05, 2.0, 3.0)

STEP = {"kind": "load", "time": 2.0, "bus": 9, "mw": 400}
ON = {"units.all.secondary": True}
DELAYED = ON | {"secondary.delay": 0.5}


def losing(*link: str) -> dict[str, object]:
    return DELAYED | {"events": [{"kind": "lose_link", "time": 1.0, "link": link}, STEP]}


CASES = {
    "Primary control alone": ON | {"secondary.time": 1e9},  # which keeps the meters on the ties
    "Secondary control": ON,
    "Delay of 0.5 s": DELAYED,
    "Delay, link WPG3-WPG4 lost": losing("wpg3", "wpg4"),
    "The same, ki_field = 2": losing("wpg3", "wpg4") | {"units.all.ki_field": 2},
    "Delay, link WPG4-ties lost": losing("wpg4", "ties"),
    "Delay, WPG3 takes no part": DELAYED | {"units.wpg3.secondary": False},
}
DRAWN = [list(CASES)[number] for number in (0, 2, 3, 4)]


def run(overrides: dict[str, object]) -> Result:
    signals = ["*.p", "*.vdc", "*.frequency", "*.tie_mw"]
    record = {"interval": 0.02, "defaults": False, "signals": signals}
    keys = {"model": "averaged", "duration": END, "record": record, **overrides}
    return fluxsync.run("load-step", overrides=keys, compiler="embedded")


def changes(result: Result) -> list[dict[str, np.ndarray]]:
    """The frequencies (mHz), DC voltages (%), tie (MW) and powers (MW), less their first values."""

    def moved(name: str) -> np.ndarray:
        return result[name] - result[name][result.time < 1].mean()

    return [
        {unit: 1000 * moved(f"{unit}.frequency") for unit in UNITS},
        {unit: 100 * moved(f"{unit}.vdc") / result[f"{unit}.vdc"][0] for unit in UNITS},
        {"tie": moved(f"{TIES[0]}.tie_mw") + moved(f"{TIES[1]}.tie_mw")},
        {unit: moved(f"{unit}.p") for unit in UNITS},
    ]


def row(result: Result) -> list[object]:
    last = result.time > END - LAST
    *errors, powers = ([y[last].mean() for y in panel.values()] for panel in changes(result))
    worst = [max(each, key=abs) for each in errors]
    unequal = 200 * (powers[2] - powers[3]) / (powers[2] + powers[3])
    met = [abs(value) < limit for value, limit in zip([*worst, unequal], LIMITS, strict=True)]
    figures = map(Fixed, worst, (2, 3, 1))
    verdicts = ("yes" if each else "no" for each in (all(met[:3]), met[3]))
    swing = Fixed(np.ptp(result["wpg3.p"][last]) / 2, 1)
    return [*figures, ", ".join(f"{mw:z.0f}" for mw in powers), *verdicts, swing]


def draw(results: dict[str, Result], path: Path) -> None:
    figure = Figure(figsize=(12.5, 7.5), dpi=90, layout="constrained")
    panels = figure.subplots(4, len(DRAWN), sharex=True, sharey="row")
    labels = ("Frequency (mHz)", "DC voltage (%)", "Tie, 7 to 8 (MW)", "Power (MW)")
    for column, title in zip(panels.T, DRAWN, strict=True):
        for axes, curves in zip(column, changes(results[title]), strict=True):
            axes.axhline(0, color="0.7", linewidth=0.8)
            for name, values in curves.items():
                colour = f"C{UNITS.index(name)}" if name in UNITS else "black"
                axes.plot(results[title].time, values, colour, linewidth=0.9, label=name.upper())
        column[0].set_title(title)
        column[-1].set_xlabel("Time (s)")
    for axes, label in zip(panels[:, 0], labels, strict=True):
        axes.set_ylabel(label)
    panels[0, 0].legend(frameon=False, ncols=2, loc="lower right")
    figure.suptitle("Changes after 400 MW more at bus 9")
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("secondary-control.png"))
    out = parser.parse_args().out
    results = {title: run(overrides) for title, overrides in CASES.items()}
    head = ["Case", "mHz", "DC, %", "Tie, MW", "WPG1 to WPG4, MW", "Back", "Shared", "Swing, MW"]
    print("\n".join(markdown_table([head, *([t, *row(each)] for t, each in results.items())])))
    draw(results, out)


if __name__ == "__main__":
    main()
