"""Whether a run ends settled, still settling, oscillating or out of range.

Each island is judged by its connected units, over the time since the last disturbance.
docs/summary.md states the rules and the reasons for their thresholds.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from fluxsync.results import _traces as traces
from fluxsync.results._disturbances import last_quiet_period
from fluxsync.results._islands import Island, Topology
from fluxsync.results._motion import RESOLUTION, Motion, MotionMeter
from fluxsync.results._number_format import significant
from fluxsync.results._operating_range import Violation, violations
from fluxsync.results._oscillation import Oscillation
from fluxsync.results._quantities import BAND, Quantity, quantities
from fluxsync.results._reader import Result, holding_open

Verdict = Literal["settled", "settling", "oscillating", "out_of_range"]
VERDICTS: tuple[Verdict, ...] = ("settled", "settling", "oscillating", "out_of_range")

_FEWEST_CYCLES = 2  # after the last disturbance, for a verdict on movement
_FEWEST_SAMPLES = 4
_LEVEL_TIME = 0.1  # s over which the final levels are taken
_LONGEST_QUIET = 100.0  # s that are looked at; five periods of the slowest swings of a grid
_RESOLVING = 2.5e-4  # s; longer intervals fold the modes of a current loop, at up to 2 kHz


@dataclass(frozen=True)
class Settling:
    """The verdict on a run or on one island. It is None if nothing was recorded to judge by."""

    verdict: Verdict | None
    reason: str
    quantity: str | None = None  # the one that decided, such as "wpg1.p"
    size: float | None = None  # its amplitude, or its distance beyond the range, pu
    frequency: float | None = None  # of an oscillation, Hz


@dataclass(frozen=True)
class Ending:
    """How a run ends: as a whole, island by island, and in the units that are disconnected."""

    settling: Settling
    islands: tuple[tuple[list[str], Settling], ...] = ()  # each with the names of its units
    notes: tuple[str, ...] = ()


_judged: "WeakKeyDictionary[Result, Ending]" = WeakKeyDictionary()  # summary and figure both ask


def judge_ending(result: Result) -> Ending:
    """The worst island gives the verdict on the run."""
    if result not in _judged:
        _judged[result] = _ending(result)
    return _judged[result]


@np.errstate(all="ignore")  # a diverged run overflows
@holding_open
def _ending(result: Result) -> Ending:
    end = traces.end_time(result)
    if result.status == "diverged":
        return Ending(Settling("out_of_range", "the run diverged"))
    if not end:
        return Ending(Settling("settling", "no time was recorded"))
    topology = Topology(result)
    positions = result._read(topology.breakers, result._samples - 1, result._samples)[:, 0]
    islands = topology.islands(positions)
    island_judge = _IslandJudge(result, end, topology.breakers)
    connected = {unit for island in islands for unit in island.units}
    notes = tuple(
        f"{unit} is disconnected and does not count for settling, but {violation.text}."
        for unit in topology.units
        if unit not in connected and result.metadata["units"][unit].get("kind") != "source"
        for violation in sorted(island_judge.violations([unit]), key=_severity)[-1:]
        if violation.runaway
    )
    if topology.units and not islands:
        return Ending(Settling("out_of_range", "no unit is connected"), notes=notes)
    judged = tuple((island.units, island_judge.judge(island)) for island in islands)
    nothing = Settling(None, "the result describes no units")
    return Ending(max((found for _, found in judged), key=_rank, default=nothing), judged, notes)


def _rank(found: Settling) -> tuple[float, float]:
    """Sorts verdicts from best to worst. No verdict ranks between settled and settling."""
    return VERDICTS.index(found.verdict) if found.verdict else 0.5, found.size or 0.0


def _severity(violation: Violation) -> tuple[bool, float]:
    return violation.runaway, violation.size


class _IslandJudge:
    """Judges the islands of one run."""

    def __init__(self, result: Result, end: float, breakers: list[str]) -> None:
        self._result, self._end = result, end
        self._nominal, self._interval = traces.nominal_frequency(result), traces.interval(result)
        self._quiet = last_quiet_period(result, end, breakers)
        self._span = min(end - self._quiet.since, _LONGEST_QUIET)
        self._meter = MotionMeter(result, end, self._span, disturbed=self._quiet.since > 0)
        self._steady = self._meter.steady
        shortest = max(1 / self._nominal, _FEWEST_SAMPLES * self._interval)
        self._level_time = max(min(self._span / 2, _LEVEL_TIME), shortest)

    def violations(self, owners: list[str], seconds: float | None = None) -> list[Violation]:
        return list(violations(self._result, owners, self._end - (seconds or self._level_time)))

    def judge(self, island: Island) -> Settling:
        watched = [each for unit in island.units for each in quantities(self._result, unit)]
        watched = watched or [
            each for bus in island.buses for each in quantities(self._result, bus)
        ]
        if not watched:
            return Settling(None, "record the default signals to have it judged")
        outside = self.violations([*island.units, *island.buses])
        if self._quiet.fault:
            during = f"the run ends during the {self._quiet.fault.replace(',', ' at')}"
            return _out_of_range(outside, during) if outside else Settling("settling", during)
        shortest = max(_FEWEST_CYCLES / self._nominal, _FEWEST_SAMPLES * self._interval)
        if self._span < shortest:
            return self._too_short(outside)
        motions = self._meter.motions(watched, island.units)
        if unsound := [m.quantity for m in motions if not math.isfinite(m.spread)]:
            return Settling("out_of_range", f"{unsound[0]} is not a number", unsound[0].name)
        if not self._quiet.has_dc_offsets and (lasting := self._lasting(motions)):
            # A level that only swings out of its range is part of the oscillation.
            outside = self.violations(island.units, max(self._meter.fast_time, self._level_time))
            if any(violation.runaway for violation in outside):
                return _out_of_range(outside, lasting.reason)
            remarks = [violation.text for violation in sorted(outside, key=_severity)[-1:]]
            return replace(lasting, reason="; ".join([lasting.reason, *remarks]))
        if staying := [violation for violation in outside if not violation.returning]:
            return _out_of_range(staying)
        if outside:
            worst = max(outside, key=_severity)
            return Settling(
                "settling", f"{worst.text}, and on its way back", worst.name, worst.size
            )
        return self._moving(motions) or self._at_rest(motions)

    def _too_short(self, outside: list[Violation]) -> Settling:
        after = " after the last disturbance" if self._quiet.since else ""
        reason = f"only {self._span:.3g} s were recorded{after}, too little to tell"
        if runaways := [violation for violation in outside if violation.name.endswith(".vdc")]:
            return _out_of_range(runaways)
        return Settling("settling", "; ".join([reason, *(e.text for e in outside[:1])]))

    def _lasting(self, motions: list[Motion]) -> Settling | None:
        """The largest oscillation that does not die away, if it is large enough or grows."""
        moved = max(m.spread / m.quantity.band for m in motions)
        least = 1.0 if self._meter.noisy else max(RESOLUTION, moved / 2)  # for one that grows
        counted = []
        for kind in ("slow", "fast"):
            found = [(m, o) for m in motions if (o := getattr(m, kind))]
            sizes = np.array([o.amplitude / m.quantity.band for m, o in found])
            # Modes trade their energy, so a lesser oscillation may grow for a while as all decay.
            weights = np.where(sizes > sizes.max(initial=0.0) / 2, sizes**2, 0.0)
            votes = [o.lasts - (o.course == "decaying") for _, o in found]
            if weights @ votes > 0:
                counted += [
                    (m, o)
                    for (m, o), size in zip(found, sizes, strict=True)
                    if o.lasts
                    and size
                    > (moved if kind == "slow" else m.spread / m.quantity.band)
                    / 4  # else it is a by-product
                    if size > 1 or (o.course == "growing" and size > least)
                ]
        if not counted:
            return None
        motion, chosen = max(
            counted, key=lambda pair: (pair[0].quantity.naming_priority, pair[1].amplitude)
        )
        course = "grows" if chosen.course == "growing" else "does not die away"
        return self._oscillates("oscillating", motion.quantity, chosen, f", which {course}")

    def _moving(self, motions: list[Motion]) -> Settling | None:
        """The movement that is furthest beyond its band, if any is."""
        found = [(m.band_use, m, m.slow) for m in motions]
        found += [
            (o.amplitude / m.quantity.band, m, o) for m in motions for o in (m.fast, m.slow) if o
        ]
        if not (found := [entry for entry in found if entry[0] > 1]):
            return None
        _, motion, oscillation = max(found, key=lambda e: (e[1].quantity.naming_priority, e[0]))
        quantity = motion.quantity
        if oscillation and oscillation.course in ("decaying", "unknown"):
            tail = ", which decays" if oscillation.course == "decaying" else ""
            return self._oscillates("settling", quantity, oscillation, tail)
        reason = f"{quantity} moved by {quantity.show(2 * motion.spread)} in the last "
        return Settling("settling", f"{reason}{self._steady:.3g} s", quantity.name, motion.spread)

    def _at_rest(self, motions: list[Motion]) -> Settling:
        if self._quiet.ramp:
            return Settling("settling", f"the run ends during a ramp ({self._quiet.ramp})")
        sizes = [(max(m.spread, m.fast.amplitude if m.fast else 0.0), m.quantity) for m in motions]
        size, quantity = max(
            sizes, key=lambda pair: (pair[1].naming_priority, pair[0] / pair[1].band)
        )
        reason = (
            f"the largest movement of the last {self._steady:.3g} s is "
            f"+/-{quantity.show(size)}, in {quantity}"
        )
        if self._meter.rippled or self._meter.noisy:
            reason += ", ripple and noise aside"
        if (aliased := max(m.aliased for m in motions)) > 2 * BAND:
            reason += f"; aliased ripple could hide an oscillation of {100 * aliased:.0f} %"
        elif not traces.follows_waves(self._result):
            reason += f"; samples {self._interval:.3g} s apart can miss a faster oscillation"
        return Settling("settled", reason, quantity.name, size)

    def _oscillates(
        self, verdict: Verdict, quantity: Quantity, found: Oscillation, tail: str
    ) -> Settling:
        resolved = self._interval < _RESOLVING or found.frequency * self._interval < 0.01
        alias = "" if resolved else " or an alias of that"
        reason = (
            f"{quantity} has an oscillation of +/-{quantity.show(found.amplitude)} at "
            f"{significant(found.frequency)} Hz{alias}{tail}"
        )
        return Settling(verdict, reason, quantity.name, float(found.amplitude), found.frequency)


def _out_of_range(outside: list[Violation], remark: str = "") -> Settling:
    """Name the most severe violation, and the most severe one of another quantity."""
    worst, *others = sorted(outside, key=_severity, reverse=True)
    kind = worst.name.rpartition(".")[2]
    second = [violation.text for violation in others if not violation.name.endswith(f".{kind}")][:1]
    reason = "; ".join(filter(None, [worst.text, *second, remark]))
    return Settling("out_of_range", reason, worst.name, worst.size)
