"""Search for the least storage: first its power, and then its energy at that power."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from fluxsync.studies._storage.rides import MJ_PER_MWH, Bench, Ride, Size
from fluxsync.studies._storage.sizes import FarmStorage, StorageSizes

_ENDLESS_MWH = 1e9
_ENDLESS_POWER = 10.0  # times the rating
_IDLE = 1e-3  # of the rating; a storage that gives no more power than this is not needed
_HALVINGS = 5
_SMALLER = 0.8
_GROWTH, _TRIES = 1.1, 6  # by which a size that fails its confirming run grows, and how often
_LEAST_SOC = 0.1  # either way from the initial charge, for the swings
_SHORTEST_WATCH = 15.0  # s after the last event
MOST_RUNS = 2 * _HALVINGS + 5  # unless a size has to grow

Sizes = Mapping[str, Size]


class Search:
    """All farms' sizes are scaled together, in proportion to what each uses without a limit."""

    def __init__(self, bench: Bench, farms: Sequence[str], ran: Callable[[], None]) -> None:
        self._bench, self._ran = bench, ran
        self._end = bench.setup.scenario.duration
        self._mva = {farm: bench.setup.unit(farm).generator.mva for farm in farms}
        endless = {f: Size(_ENDLESS_POWER * mva, _ENDLESS_MWH) for f, mva in self._mva.items()}
        self._free = self._ride(endless, self._end)
        self._peaks = {f: float(abs(self._free.traces[f"{f}.p_storage"]).max()) for f in farms}
        self._needed = [farm for farm in farms if self._peaks[farm] > _IDLE * self._mva[farm]]

    def result(self) -> StorageSizes:
        free = self._free
        spans = {farm: float(np.ptp(free.given_mwh(farm))) for farm in self._needed}
        if cause := free.cause or free.still_swinging(self._needed) or free.not_recovered(spans):
            return self._found(None, free, f"even with storage without limits, {cause}")
        nothing = self._with_power(0.0)
        if not (bare := self._ride(nothing, self._end)).cause:
            return self._found(nothing, bare)
        watch = self._watch()
        power, ride = self._least(self._with_power, watch, free)
        powered = self._with_power(power)
        energy, _ = self._least(lambda share: self._with_energy(powered, ride, share), watch, ride)
        for _ in range(_TRIES):
            sizes = self._with_energy(powered, ride, energy)
            confirming = self._ride(sizes, self._end)
            if not (cause := self._why_not(confirming, sizes)):
                return self._found(sizes, confirming, smaller=self._smaller(sizes))
            energy *= _GROWTH
        return self._found(None, free, f"the search ends on a size with which {cause}")

    def _ride(self, sizes: Sizes, until: float) -> Ride:
        ride = self._bench.ride(sizes, until)
        self._ran()
        return ride

    def _why_not(self, ride: Ride, sizes: Sizes) -> str:
        return ride.cause or ride.not_recovered({f: sizes[f].storage_mwh for f in self._needed})

    def _watch(self) -> float:
        """The search's runs last twice as long as it takes to reach the deepest discharge."""
        free = self._free
        last = max(event.time for event in self._bench.setup.scenario.events)
        deepest = (free.time[abs(free.given_mwh(farm)).argmax()] for farm in self._needed)
        return min(self._end, last + max(_SHORTEST_WATCH, 2 * (max(deepest, default=0) - last)))

    def _least(
        self, sized: Callable[[float], Sizes], until: float, best: Ride
    ) -> tuple[float, Ride]:
        """The least share that rides, with its run. `best` stands for that of a share of 1."""
        low, high = 0.0, 1.0
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            if (ride := self._ride(sized(middle), until)).cause:
                low = middle
            else:
                high, best = middle, ride
        return high, best

    def _with_power(self, share: float) -> Sizes:
        return {
            farm: Size(_rounded_up(share * peak) if farm in self._needed else 0.0, _ENDLESS_MWH)
            for farm, peak in self._peaks.items()
        }

    def _with_energy(self, sizes: Sizes, ride: Ride, share: float) -> Sizes:
        """A share of the energy that holds what each storage gives and takes in `ride`."""
        found = dict(sizes)
        for farm in self._needed:
            given, taken = float(ride.given_mwh(farm).max()), -float(ride.given_mwh(farm).min())
            soc = round(min(max(given / (given + taken), _LEAST_SOC), 1 - _LEAST_SOC), 2)
            mwh = _rounded_up(share * max(given / soc, taken / (1 - soc)))
            found[farm] = Size(sizes[farm].storage_mw, mwh, soc)
        return found

    def _smaller(self, sizes: Sizes) -> dict[str, str]:
        causes = {}
        for what, key in (("power", "storage_mw"), ("energy", "storage_mwh")):
            less = {f: s._replace(**{key: _SMALLER * getattr(s, key)}) for f, s in sizes.items()}
            causes[what] = self._why_not(self._ride(less, self._end), less)
        return causes

    def _found(
        self,
        sizes: Sizes | None,
        ride: Ride,
        cause: str = "",
        smaller: dict[str, str] | None = None,
    ) -> StorageSizes:
        return StorageSizes(
            tuple(self._farm(farm, sizes[farm] if sizes else None, ride) for farm in self._mva),
            cause,
            smaller or {},
            ride.lowest_voltage,
            ride.time,
            {farm: ride.traces[f"{farm}.p_storage"] for farm in self._mva},
            {farm: ride.given_mwh(farm) for farm in self._mva},
            ride.notes,
        )

    def _farm(self, farm: str, size: Size | None, ride: Ride) -> FarmStorage:
        free, holds = self._free, size if size and size.storage_mw else None
        owed = ride.final(f"{farm}.storage_energy") / MJ_PER_MWH
        return FarmStorage(
            farm,
            storage_mw=size.storage_mw if size else None,
            storage_mwh=holds.storage_mwh if holds else 0.0 if size else None,
            initial_soc=holds.initial_soc if holds else None,
            final_soc=holds.initial_soc - owed / holds.storage_mwh if holds else None,
            unlimited_mw=self._peaks[farm],
            unlimited_mwh=float(free.given_mwh(farm).max()),
            lasting_mw=free.final(f"{farm}.p_storage"),
            wind_rise_mw=free.final(f"{farm}.p_in") - float(free.traces[f"{farm}.p_in"][0]),
            final_pitch=free.final(f"{farm}.pitch"),
        )


def _rounded_up(value: float) -> float:
    """To three digits, so that the size that is shown is the one that was run."""
    if not value:
        return 0.0
    digits = 2 - math.floor(math.log10(value))
    return round(math.ceil(value * 10.0**digits) / 10.0**digits, digits)
