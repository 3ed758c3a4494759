"""The storage with which the paper's farms ride the load step, and the loss of each farm.

python benchmarks/storage_sizing.py [--out FILE.png]
"""

import argparse
import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

import fluxsync
from fluxsync._tables import markdown_table
from fluxsync.studies import StorageSizes

FARMS = ("wpg1", "wpg2", "wpg3", "wpg4")
STEP = {"step": 1e-4, "limiter": "none"}  # no case reaches the limiter, which needs a shorter step
GOVERNED = {"units.all.governor": True}  # the paper's WPG3 leaves its storage idle
DAMPED = GOVERNED | {"units.all.ki_field": 2}  # with the paper's 20, a farm near its rating swings
# Each case: its title, the wind in m/s, further keys, and the arguments of the sizing.
CASES = (
    ("Load step, WPG3 as in the paper", 13.0, {}, {}),
    ("Load step, within 0.5 %", 13.0, GOVERNED, {"dc_band": 0.005}),
    ("Loss of WPG1", 13.0, GOVERNED, {"lose": "wpg1"}),
    ("Loss of WPG1", 14.0, GOVERNED, {"lose": "wpg1"}),
    ("Loss of WPG1, ki_field = 2", 14.0, DAMPED, {"lose": "wpg1"}),
    ("Loss of WPG2", 13.0, GOVERNED, {"lose": "wpg2"}),
    ("Loss of WPG2, ki_field = 2", 14.0, DAMPED, {"lose": "wpg2"}),
    ("Loss of WPG3, ki_field = 2", 14.0, DAMPED, {"lose": "wpg3"}),
    ("Loss of WPG4", 13.0, GOVERNED, {"lose": "wpg4"}),
)
DRAWN = (1, 2, 4)


def turbine_mw(wind: float, pitch: float, speed: float, rating: float = 800.0) -> float:
    """The power curve of docs/equations.md."""

    def coefficient(ratio: float, degrees: float) -> float:
        b = degrees + 2.5
        x = 1 / (ratio + 0.08 * b) - 0.035 / (1 + b**3)
        return 0.645 * (0.00912 * ratio + (116 * x - 0.4 * b - 5) * math.exp(-21 * x))

    return 0.75 * rating * (wind / 11) ** 3 * coefficient(9.95 * speed * 11 / wind, pitch) / 0.5


def by_hand(mw: float, degrees: float, mva: float, recharge_time: float = 20.0) -> float:
    """The deepest discharge in MWh, if the wind takes up a step of `mw` by `degrees` less pitch.

    The pitch's integrator turns 6 degrees for each second of 1 pu missing, and the storage gives
    15/16 of what is missing. So without recharging it would give E0 = 15/16 mva degrees / 6, in a
    decay of E0 / mw seconds. With it, lag E'' + E' + E / recharge_time = 0 from E' = mw.
    """
    lag = 15 / 16 * mva * degrees / 6 / mw
    one, other = np.roots([lag, 1, 1 / recharge_time]).astype(complex)
    time = np.linspace(0, 3 * recharge_time, 1000)
    return float(
        (mw * (np.exp(one * time) - np.exp(other * time)) / (one - other)).real.max() / 3600
    )


def balance(found: StorageSizes, wind: float, keys: dict[str, object]) -> str:
    """The sum of the unlimited storages' energies by hand, with the pitch from the power curve."""
    overrides = {**keys, "units.all.wind": wind, "model": "averaged"}
    total = 0.0
    with fluxsync.Simulation("load-step", overrides=overrides, compiler="embedded") as start:
        for farm in (farm for farm in found.farms if farm.unlimited_mw > 1):
            speed, pitch = start[f"{farm.unit}.speed"], start[f"{farm.unit}.pitch"]
            wanted = turbine_mw(wind, pitch, speed) + farm.wind_rise_mw
            final = brentq(lambda b, s=speed, p=wanted: turbine_mw(wind, b, s) - p, 0, 27)
            total += by_hand(farm.wind_rise_mw, pitch - final, 889.0)
    return f"{sum(farm.unlimited_mwh for farm in found.farms):.3f}, {total:.3f}"


def row(title: str, wind: float, keys: dict[str, object], found: StorageSizes) -> list[str]:
    sizes = dict.fromkeys(FARMS, "lost")
    for farm in found.farms:
        sizes[farm.unit] = f"{farm.storage_mw:g}, {farm.storage_mwh:g}" if found.rides else "none"
    unlimited = f"{sum(farm.unlimited_mw for farm in found.farms):.0f}"
    energies = balance(found, wind, keys) if found.rides else ""
    return [title, f"{wind:g}", *sizes.values(), unlimited, energies, f"{found.lowest_voltage:.2f}"]


def draw(results: list[StorageSizes], path: Path) -> None:
    figure = Figure(figsize=(11, 5), dpi=90, layout="constrained")
    for (power, energy), number in zip(figure.subplots(2, 3, sharex=True).T, DRAWN, strict=True):
        (title, wind, _, _), found = CASES[number], results[number]
        for farm in found.power:
            colour = f"C{FARMS.index(farm)}"
            power.plot(found.time, found.power[farm], colour, linewidth=0.9, label=farm.upper())
            energy.plot(found.time, found.energy[farm], colour, linewidth=0.9)
        storage = "as sized" if found.rides else "without limits"
        power.set(title=f"{title}, {wind:g} m/s\nStorage {storage}", ylabel="Storage power (MW)")
        energy.set(xlabel="Time (s)", ylabel="Energy given (MWh)")
        power.legend(frameon=False)
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("storage-sizing.png"))
    out, results = parser.parse_args().out, []
    head = ["Case", "m/s", *(f"{farm.upper()}: MW, MWh" for farm in FARMS)]
    rows = [[*head, "Unlimited: MW", "Unlimited: MWh, by hand", "Lowest load, pu"]]
    for title, wind, keys, options in CASES:
        overrides = {**STEP, **keys, "units.all.wind": wind}
        found = fluxsync.size_storage(
            "load-step", overrides=overrides, compiler="embedded", **options
        )
        results.append(found)
        rows.append(row(title, wind, keys, found))
        print(f"{title}, {wind:g} m/s: {found.cause or found.smaller}", *found.farms, sep="\n  ")
    print("", *markdown_table(rows), sep="\n")
    draw(results, out)


if __name__ == "__main__":
    main()
