"""What the average-value rectifier hides: prints the first table of docs/switched-rectifier.md.

python benchmarks/switched_rectifier.py [FIGURE.png]
"""

import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import fluxsync
from fluxsync._tables import markdown_table
from fluxsync.results._measures import dc_component

MODELS = {"averaged": "Average-value", "switched": "Switched"}
STYLES: dict[str, dict[str, Any]] = {
    "averaged": {"color": "black", "linestyle": "--", "linewidth": 1, "zorder": 3},
    "switched": {"color": "C0", "linewidth": 1},
}
STEP = 5e-6
FARM = 8.89  # the paper's farm over the unit of `single-converter`, which is its scale model
SHARED = ["torque", "boost_current", "vdc", "speed", "field_voltage", "p_in", "p", "p_storage"]
SWITCHED_ONLY = ["generator_current_a", "rectifier_voltage"]
LIGHT_LOADS = (6, 7, 8, 10, 12, 15, 20, 30, 40)  # MW

Runs = dict[str, fluxsync.Result]
Row = tuple[str, ...]


def alone(rectifier: str, mw: float, duration: float) -> fluxsync.Result:
    """The paper's farm on a strong grid. Its bridge is averaged, and so adds no ripple."""
    names = SHARED + SWITCHED_ONLY * (rectifier == "switched")
    units = {"wpg1": {"rectifier": rectifier, "mw": mw / FARM}}
    record = {"interval": STEP, "signals": [f"wpg1.{name}" for name in names]}
    scenario = {"case": "single-converter", "duration": duration, "step": STEP, "record": record}
    return fluxsync.run(scenario | {"model": "averaged", "units": units}, compiler="embedded")


def row(label: str, runs: Runs, measure: Callable[[fluxsync.Result], float], form: str) -> Row:
    return (label, *(format(measure(runs[model]), form) for model in MODELS))


def plot(axes: Axes, runs: Runs, name: str, since: float, until: float, scale: float = 1) -> None:
    for model, result in runs.items():
        if f"wpg1.{name}" in result.signals:
            shown = (result.time >= since) & (result.time <= until)
            values = scale * result[f"wpg1.{name}"][shown]
            axes.plot(1e3 * (result.time[shown] - since), values, **STYLES[model])
    axes.set_xlabel("Time (ms)")


def harmonics(result: fluxsync.Result) -> np.ndarray:
    """Those of the generator's current from the first to the 50th, over its last six cycles."""
    period = 1 / (60 * result["wpg1.speed"].mean())
    times = result.time[-1] - 6 * period * np.arange(24000) / 24000
    samples = np.interp(times, result.time, result["wpg1.generator_current_a"])
    sizes = abs(np.fft.rfft(samples))[6:301:6]
    return sizes / sizes[0]


def full_load(axes: dict[str, Axes]) -> Iterator[Row]:
    runs = {model: alone(model, 700, 0.3) for model in MODELS}

    def last(result: fluxsync.Result, name: str) -> np.ndarray:
        return result[f"wpg1.{name}"][result.time > 0.2]

    def ripple(name: str) -> Callable[[fluxsync.Result], float]:
        return lambda result: np.ptp(last(result, name)) / last(result, name).mean()

    yield row("700 MW: torque, peak to peak", runs, ripple("torque"), ".1%")
    yield row("Boost current, peak to peak", runs, ripple("boost_current"), ".1%")
    yield row("DC voltage, peak to peak", runs, ripple("vdc"), ".3%")
    yield row("Speed, pu", runs, lambda r: last(r, "speed").mean(), ".4f")
    yield row("Field voltage, pu", runs, lambda r: last(r, "field_voltage").mean(), ".3f")
    sizes = harmonics(runs["switched"])
    lines = ", ".join(f"{sizes[n - 1]:.1%}" for n in (5, 7, 11, 13))
    yield ("Generator's current: 5th, 7th, 11th and 13th", "none", lines)
    yield ("Its THD", "none", f"{np.linalg.norm(sizes[1:]):.1%}")

    for name, label, scale in (
        ("generator_current_a", "Generator's current (pu)", 1),
        ("torque", "Torque (pu)", 1),
        ("boost_current", "Boost current (kA)", FARM / 1e3),
        ("vdc", "DC voltage (V)", 1),
    ):
        plot(axes[name], runs, name, 0.28, 0.3 if name.startswith("gen") else 0.29, scale)
        axes[name].set(ylabel=label, title="700 MW")
    axes["vdc"].ticklabel_format(useOffset=False)
    axes["harmonics"].bar(np.arange(2, 26), 100 * sizes[1:25])
    axes["harmonics"].set(xlabel="Harmonic", ylabel="Generator's current (%)", title="700 MW")
    axes["harmonics"].set_xticks([5, 7, 11, 13, 17, 19, 23, 25])


def light_load(axes: dict[str, Axes]) -> Iterator[Row]:
    by_load = {mw: {model: alone(model, mw, 0.03) for model in MODELS} for mw in LIGHT_LOADS}
    for model, label in MODELS.items():
        speeds = [runs[model]["wpg1.speed"].mean() for runs in by_load.values()]
        axes["speeds"].plot(LIGHT_LOADS, speeds, marker=".", label=label, **STYLES[model])
    axes["speeds"].set(xlabel="Output (MW)", ylabel="Steady speed (pu)", title="Light load")
    axes["speeds"].legend()
    runs = by_load[8]
    plot(axes["pulses"], runs, "boost_current", 0.02, 0.025, FARM / 1e3)
    axes["pulses"].set(ylabel="Boost current (kA)", title="8 MW")
    yield row("8 MW: speed, pu", runs, lambda r: r["wpg1.speed"].mean(), ".4f")
    runs = {model: alone(model, 0, 0.1) for model in MODELS}
    yield row("No load: MW into the link", runs, lambda r: FARM * r["wpg1.p_in"].mean(), ".1f")


def trip(_: dict[str, Axes]) -> Iterator[Row]:
    def run(rectifier: str) -> fluxsync.Result:
        unit = {"rectifier": rectifier, "mw": 700 / FARM, "storage_mw": 0, "model": "averaged"}
        scenario = {"case": "single-converter", "duration": 10.1, "units": {"wpg1": unit}}
        events = [{"kind": "trip", "time": 0.1, "unit": "wpg1"}]
        return fluxsync.run(scenario | {"events": events}, compiler="embedded")

    runs = {model: run(model) for model in MODELS}
    label = "Trip at 700 MW without storage: DC voltage 10 s later, V"
    yield row(label, runs, lambda r: r["wpg1.vdc"][-1], ".0f")


def paper(scenario: str) -> tuple[Runs, dict[str, float]]:
    """One of the paper's scenarios with each rectifier on all four farms, and their CPU times."""
    signals = [f"wpg?.{name}" for name in (*SHARED, "frequency")] + ["wpg1.il_?"]
    keys = {"record.signals": signals, "record.defaults": False}
    runs, costs = {}, {}
    for model in MODELS:
        overrides = keys | {"units.all.rectifier": model}
        with fluxsync.Simulation(scenario, overrides=overrides, compiler="embedded") as simulation:
            simulation.advance(0.01)
            began = time.process_time()
            simulation.advance()
            costs[model] = time.process_time() - began
        runs[model] = simulation.result
    return runs, costs


def smooth(result: fluxsync.Result, name: str, since: float) -> np.ndarray:
    """The mean over each last cycle of the grid."""
    return dc_component(result.time, result[name], 60)[result.time > since]


def trace(axes: Axes, runs: Runs, name: str, since: float, until: float) -> None:
    for model, result in runs.items():
        values = smooth(result, name, since)
        times = result.time[-len(values) :]
        shown = np.flatnonzero(times <= until)[:: round(20 * (until - since))]
        axes.plot(times[shown], values[shown], **STYLES[model])
    axes.set_xlabel("Time (s)")
    axes.ticklabel_format(useOffset=False)


def load_step(axes: dict[str, Axes]) -> Iterator[Row]:
    runs, costs = paper("load-step")
    lowest = "Load step: WPG1's lowest"
    yield row(
        f"{lowest} frequency, Hz", runs, lambda r: smooth(r, "wpg1.frequency", 2).min(), ".4f"
    )
    yield row("Its lowest DC voltage, V", runs, lambda r: smooth(r, "wpg1.vdc", 2).min(), ".2f")
    yield row("Its MW at 10 s", runs, lambda r: smooth(r, "wpg1.p", 2)[-1], ".1f")
    yield row("WPG3's swing from 4 s, MW", runs, lambda r: np.ptp(smooth(r, "wpg3.p", 4)), ".1f")
    yield ("CPU time", "1", f"{costs['switched'] / costs['averaged']:.1f}")
    for key, name, label in (("step_v", "wpg1.vdc", "V"), ("step_p", "wpg3.p", "MW")):
        trace(axes[key], runs, name, 1, 10)
        axes[key].set(ylabel=f"{name} ({label})", title="Load step")


def fault(axes: dict[str, Axes]) -> Iterator[Row]:
    runs, _ = paper("energize-fault")

    def peak(*names: str) -> Callable[[fluxsync.Result], float]:
        return lambda r: max(abs(r[f"wpg1.{name}"][r.time > 3.1]).max() for name in names)

    yield row("Fault: WPG1's MW before it", runs, lambda r: smooth(r, "wpg1.p", 3.09)[0], ".0f")
    yield row("Its peak inductor current, pu", runs, peak("il_a", "il_b", "il_c"), ".2f")
    yield row("Its highest DC voltage, V", runs, peak("vdc"), ".1f")
    yield row("Its peak torque, pu", runs, peak("torque"), ".3f")
    for key, name, label in (("fault_v", "wpg1.vdc", "V"), ("fault_p", "wpg1.p_in", "MW")):
        trace(axes[key], runs, name, 3, 4.2)
        axes[key].set(ylabel=f"{name} ({label})", title="Fault")


def main() -> None:
    figure = Figure(figsize=(12, 10), layout="constrained")
    axes = figure.subplot_mosaic(
        [
            ["generator_current_a", "harmonics", "torque"],
            ["boost_current", "vdc", "pulses"],
            ["speeds", "step_v", "step_p"],
            ["speeds", "fault_v", "fault_p"],
        ]
    )
    parts = (full_load, light_load, trip, load_step, fault)
    rows = [("", *MODELS.values()), *(each for part in parts for each in part(axes))]
    print("\n".join(markdown_table(rows, escape=False)))
    if len(sys.argv) > 1:
        figure.savefig(sys.argv[1], dpi=80)


if __name__ == "__main__":
    main()
