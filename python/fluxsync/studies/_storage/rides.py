"""Run a scenario with storages of given sizes, and judge whether the grid rides it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fluxsync._engine.engine import DivergenceError
from fluxsync._engine.simulation import Simulation
from fluxsync.results import Result
from fluxsync.results._synchronism import judge, longest_interval
from fluxsync.scenarios import ScenarioSource
from fluxsync.scenarios._setup import Setup

MJ_PER_MWH = 3600.0
RECOVERED = 0.1  # of the capacity; the charge must end this near to where it began
_LAST = 5.0  # s at the end of a run, over which final values are means
_FREQUENCY_WINDOW = 0.1  # s
_CHUNK = 1.0  # s between looks at the DC voltages, so that a failing run ends early
_ON_RECORD = ("Samples are", "The record aliases")  # notes on a record that nobody else sees
_TRACED = ("p_storage", "storage_energy", "p_in", "pitch")


class Size(NamedTuple):
    """One farm's storage, under the names of its keys."""

    storage_mw: float
    storage_mwh: float
    initial_soc: float = 0.5


@dataclass(frozen=True)
class Ride:
    """One run. Its `cause` is empty if the grid has ridden it; recovery is judged apart."""

    cause: str
    time: np.ndarray
    traces: Mapping[str, np.ndarray]
    notes: tuple[str, ...]
    lowest_voltage: float  # of any bus with a load, at the end

    def final(self, signal: str) -> float:
        return float(self.traces[signal][self.time >= self.time[-1] - _LAST].mean())

    def given_mwh(self, farm: str) -> np.ndarray:
        return self.traces[f"{farm}.storage_energy"] / MJ_PER_MWH

    def still_swinging(self, farms: Iterable[str]) -> str:
        """Names the first storage whose power ends in a swing of over half of its largest value."""
        for farm in farms:
            power = self.traces[f"{farm}.p_storage"]
            swing = np.ptp(power[self.time >= self.time[-1] - 2 * _LAST]) / 2
            if swing > abs(power).max() / 2:
                return f"the storage of {farm} still swings by {swing:.3g} MW at the end"
        return ""

    def not_recovered(self, capacities: Mapping[str, float]) -> str:
        """Names the first storage whose charge has not come back."""
        for farm, mwh in capacities.items():
            if abs(owed := self.final(f"{farm}.storage_energy") / MJ_PER_MWH) > RECOVERED * mwh:
                return (
                    f"the storage of {farm} ends {abs(owed):.3g} MWh "
                    f"{'below' if owed > 0 else 'above'} its initial charge, giving "
                    f"{self.final(f'{farm}.p_storage'):z.1f} MW with "
                    f"{self.final(f'{farm}.pitch'):z.1f} degrees of pitch left"
                )
        return ""


@dataclass(frozen=True)
class Bench:
    """A scenario, the units that must stay connected in it, and the bands that they must keep."""

    scenario: ScenarioSource
    overrides: Mapping[str, Any]
    setup: Setup
    staying: tuple[str, ...]
    dc_band: float
    hz_band: float
    compiler: str

    def ride(self, sizes: Mapping[str, Size], until: float) -> Ride:
        traced = [f"{farm}.{signal}" for farm in sizes for signal in _TRACED]
        record = {"interval": longest_interval(self.setup.case.frequency), "signals": traced}
        overrides = {**self.overrides, "record": record}
        for farm, size in sizes.items():
            keys = size._asdict() | {"soc_min": 0.0, "soc_max": 1.0}
            overrides |= {f"units.{farm}.{key}": value for key, value in keys.items()}
        links = self._nominal_links()
        simulation = Simulation(self.scenario, overrides=overrides, compiler=self.compiler)
        with suppress(DivergenceError), simulation:
            while until - simulation.time > self.setup.step:
                simulation.advance(min(_CHUNK, until - simulation.time))
                if any(
                    abs(simulation[f"{u}.vdc"] / v - 1) > self.dc_band for u, v in links.items()
                ):
                    break
        result = simulation.result
        _, cause = min(self._breaches(result), default=(0.0, ""))
        if not cause and (synchronism := judge(result)).verdict == "lost":
            cause = f"{synchronism.cause} at {synchronism.lost_at:.2f} s"
        traces = {name: result[name] for name in traced}
        notes = (text for text in result.metadata["notes"] if not text.startswith(_ON_RECORD))
        return Ride(cause, result.time, traces, tuple(notes), self._lowest_voltage(result))

    def _lowest_voltage(self, result: Result) -> float:
        last = result.time >= result.time[-1] - _LAST
        buses = {load.bus for load in self.setup.case.loads if f"bus{load.bus}.v_a" in result}
        squares = (sum(result[f"bus{n}.v_{k}"][last] ** 2 for k in "abc") for n in buses)
        return min((math.sqrt(np.mean(each) * 2 / 3) for each in squares), default=math.nan)

    def _nominal_links(self) -> dict[str, float]:
        units = map(self.setup.unit, self.staying)
        return {unit.name: unit.plant_settings["v_dc"] for unit in units if unit.kind.inverter}

    def _breaches(self, result: Result) -> Iterator[tuple[float, str]]:
        """The first time at which each unit breaks each rule."""
        time, links = result.time, self._nominal_links()
        samples = max(1, int(np.searchsorted(time, _FREQUENCY_WINDOW)))
        for unit in self.staying:
            broken = {f"{unit} is tripped": result[f"{unit}.breaker"] < 0.5}
            if unit in links:
                text = f"the DC voltage of {unit} is {100 * self.dc_band:g} % off"
                broken[text] = abs(result[f"{unit}.vdc"] / links[unit] - 1) > self.dc_band
            if f"{unit}.frequency" in result:
                off = result[f"{unit}.frequency"] - self.setup.case.frequency
                mean = np.convolve(off, np.full(samples, 1 / samples))[: time.size]
                text = f"the frequency of {unit} is {self.hz_band:g} Hz off"
                broken[text] = abs(mean) > self.hz_band
            for text, marks in broken.items():
                yield from ((at, f"{text} at {at:.2f} s") for at in time[marks][:1].tolist())
