"""The continuous stand-in for a device's sampled blocks: filters on their outputs and rates."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, NamedTuple

import numpy as np

from fluxsync._engine.sample_groups import STEPWISE, SampleGroup
from fluxsync._engine.trial_steps import BlockCopy
from fluxsync.control import phase_values
from fluxsync.scenarios._units import UnitSetup
from fluxsync.studies._linear import filters
from fluxsync.studies._linear.differences import NUDGE, scales
from fluxsync.studies._linear.filters import Filter

_ROUNDING = 1e-13  # of a state's scale
_HARMONICS = 1000  # of the sample rate; the rest would add 0.06 % to the ripple
_GATES = frozenset({"gate_a", "gate_b", "gate_c"})
SWITCHES = frozenset({"breaker", "gates_blocked"})
_SENSED = ("p", "q", *(stem + part for stem in ("v", "i", "il") for part in ("", "_a", "_b", "_c")))


class Trial(NamedTuple):
    """What one run of a device's blocks does to their states."""

    rates: np.ndarray
    written: np.ndarray  # straight into the states


class Bank:
    """A filter for each of some numbers. Its states lie from `first` on among a device's."""

    def __init__(self, each: Filter, widths: Sequence[int], first: int) -> None:
        """`widths` has 1 for a real number, and 2 for a complex one, which takes two filters."""
        self.filter, self.shape = each, (each.b.size, sum(widths))
        self.places = slice(first, first + each.b.size * sum(widths))
        self._widths = widths
        self._latest = np.zeros(sum(widths))

    def states(self, of_device: np.ndarray) -> np.ndarray:
        return of_device[self.places].reshape(self.shape)

    def respond(self, values: np.ndarray, states: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """The filtered values. The rates of its own states go to their places in `rates`."""
        self._latest = values
        outputs, own = self.filter.respond(self.states(states), values)
        rates[self.places] = own.ravel()
        return outputs

    def steady(self, omega: float) -> np.ndarray:
        """Its states if its latest real inputs stand still, and the complex ones turn."""
        values, columns = iter(self._latest.tolist()), []
        for width in self._widths:
            states = self.filter.steady(
                complex(*itertools.islice(values, width)), omega * (width > 1)
            )
            columns += [states.real, states.imag][:width]
        return np.transpose(columns).ravel()


def parts(values: Sequence[float | complex]) -> np.ndarray:
    """The real numbers of which the values are made."""
    return np.array([x for v in values for x in ((v.real, v.imag) if type(v) is complex else [v])])


class Hold:
    """The hold and the delay of a group's outputs. They pass unchanged until `begin`."""

    def __init__(self, group: SampleGroup, unit: Any, wanted: Collection[str]) -> None:
        """`unit` is the record on which the blocks run, and `wanted` what is read of it later."""
        self.group, self._unit = group, unit
        set_points = {name for each in group.members for name in each.block.outputs} - SWITCHES
        names = (group.outputs if group.delay else set_points) & {*wanted} - STEPWISE
        self.names = sorted(names if getattr(unit, "gates_held", 0) else names - _GATES)
        self.latest: list[float | complex] = []  # the values of `names`, before their filters
        self.bank: Bank | None = None
        self._widths: list[int] = []
        self._ripple: dict[str, float] = {}

    def begin(self, names: Collection[str], first: int) -> Bank:
        """Filter these of its outputs from now on."""
        self.names = [name for name in self.names if name in names]
        self._widths = [parts([getattr(self._unit, name)]).size for name in self.names]
        if "e" in self.names and isinstance(device := self.group.device, UnitSetup):
            self._ripple = ripple_gains(device.plant_settings, self._unit.omega, self.group.period)
        hold = Filter.of(filters.hold(self.group.delay), self.group.period)
        self.bank = Bank(hold, self._widths, first)
        return self.bank

    @contextmanager
    def sample(self, states: np.ndarray, rates: np.ndarray) -> Iterator[None]:
        """Surround the steps of the group's blocks."""
        unit = self._unit
        live = {"step": unit.step}
        unit.step = self.group.period
        if self.bank and self._ripple:
            live |= {name: getattr(unit, name) for name in _SENSED if name not in self.names}
            self._add_ripple(self.bank, states)
        yield
        for name, value in live.items():
            setattr(unit, name, value)
        self.latest = [getattr(unit, name) / self._base(name) for name in self.names]
        if self.bank:
            held = iter(self.bank.respond(parts(self.latest), states, rates).tolist())
            for name, value in zip(self.names, self.latest, strict=True):
                value = complex(next(held), next(held)) if type(value) is complex else next(held)
                setattr(unit, name, value * self._base(name))

    def _base(self, name: str) -> float:
        """The modulator holds the duty: the bridge voltage over the DC voltage of its sample."""
        return float(self._unit.vdc) if name == "e" and self.group.holds_duty else 1.0

    def _add_ripple(self, bank: Bank, states: np.ndarray) -> None:
        """Add what a sample sees of the ripple that the steps of the bridge voltage drive."""
        unit, column = self._unit, sum(self._widths[: self.names.index("e")])
        slope = complex(
            *bank.filter.c @ bank.filter.a @ bank.states(states)[:, column : column + 2]
        )
        before = unit.v * unit.i.conjugate()
        for stem, gain in self._ripple.items():
            setattr(unit, stem, getattr(unit, stem) + gain * slope)
            for phase, part in zip("abc", phase_values(gain * slope), strict=True):
                setattr(unit, f"{stem}_{phase}", getattr(unit, f"{stem}_{phase}") + part)
        change = unit.v * unit.i.conjugate() - before
        unit.p, unit.q = unit.p + change.real, unit.q + change.imag


def ripple_gains(plant: Mapping[str, float], omega: float, period: float) -> dict[str, float]:
    """What each measurement's samples hold of the ripple, over the slope of the bridge voltage.

    A staircase less its smooth part is a sawtooth, whose height is the slope times the period. Each
    of its harmonics passes the filter, and is at the same point of its cycle at every sample.
    """
    s = 1j * math.tau / period * np.arange(1, _HARMONICS + 1)
    outward = plant["x_transformer"] * s / omega
    bus = 1 / (1 / outward + 1 / (plant["r_shunt"] + omega / (plant["b_filter"] * s)))
    il = 1 / (plant["r_filter"] + plant["x_filter"] * s / omega + bus)
    responses = {"il": il, "v": il * bus, "i": il * bus / outward}
    return {stem: 2 * float((each / s).real.sum()) for stem, each in responses.items()}


class StandIns:
    """The filters of one device. Their states follow those of its blocks."""

    def __init__(
        self,
        groups: Sequence[SampleGroup],
        copy: BlockCopy,
        block_of_state: np.ndarray,
        commanded: Collection[str],
        step: float,
    ) -> None:
        self._copy, self._block_of_state = copy, block_of_state
        self._blocks = blocks = groups[0].device.blocks if groups else ()
        self._holds = []
        for group in groups:
            others = (block for k, block in enumerate(blocks) if k not in group.places)
            wanted = {*commanded, *(name for block in others for name in block.inputs)}
            self._holds.append(Hold(group, copy.unit, wanted))
        self._updates: list[tuple[np.ndarray, Bank]] = []  # states, and the filter on their rates
        self._periods = np.full(block_of_state.size, step)  # over which a written value is a rate
        self._banks: list[Bank] = []
        self._plain_rates = np.zeros(0)  # at the start, before there were filters
        self._complex_states: list[list[int]] = []
        self.names: list[str] = []  # of the block that each of its states belongs to
        self.stages: list[int] = []  # a number for the states that may rotate into each other

    def runs(
        self, states: np.ndarray, rates: np.ndarray
    ) -> Iterator[tuple[AbstractContextManager[None], range]]:
        """The places of the blocks in their order, each run of them with what must surround it."""
        reached = 0
        for hold in self._holds:
            yield nullcontext(), range(reached, hold.group.places.start)
            yield hold.sample(states, rates), hold.group.places
            reached = hold.group.places.stop
        yield nullcontext(), range(reached, len(self._copy.controls.placed))

    def update(self, trial: Trial, states: np.ndarray, rates: np.ndarray) -> None:
        """Put the rates of the blocks' states, and of the filters on those, into `rates`."""
        omega = self._copy.unit.omega  # A rate per radian has about the size of its state.
        rates[: self._periods.size] = trial.rates + trial.written / self._periods
        for places, bank in self._updates:
            rates[places] = omega * bank.respond(rates[places] / omega, states, rates)

    def steadied(self, states: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """The rates as they will be in the steady state, from those at the start.

        A sampled block starts beside that state, by the ripple and by the error of its rule. So
        its rates are taken without both, and a complex state rests or turns as the grid does.
        """
        rates, omega = rates.copy(), self._copy.unit.omega
        for places, bank in self._updates:
            rates[places], rates[bank.places] = self._plain_rates[places], 0.0
        for pair in self._complex_states:
            state, rate = complex(*states[pair]), complex(*rates[pair])
            steady = np.array([0, 1j, -1j]) * omega * state
            nearest = steady[abs(steady - rate).argmin()]
            rates[pair] = nearest.real, nearest.imag
        return rates

    def begin(self, start: np.ndarray, run: Callable[[np.ndarray, float], Trial]) -> None:
        """Give a filter to each sampled output and state that can move.

        `run` runs the blocks on these states, with the time and the readings nudged by that share.
        A state that cannot move is never nudged with others, as it may be a flag.
        """
        if not self._holds:
            return
        steady, outputs = run(start, 0.0), [hold.latest for hold in self._holds]
        ends = self._copy.states
        nudges = NUDGE * scales(start) * np.sqrt(np.arange(2.0, start.size + 2))

        def changes(trial: Trial) -> tuple[np.ndarray, np.ndarray]:
            """The states that respond, and those written to. A latch always gets the same value."""
            written = abs(trial.written - steady.written) > _ROUNDING * scales(start)
            written &= self._copy.states != ends
            return written | (trial.rates != steady.rates), written

        moves = np.zeros(start.size, bool)
        for k, nudge in enumerate(np.diag(nudges)):
            moves[k] = changes(run(start + nudge, 0.0))[0][k]
            moves[k] |= steady.written[k] != 0 and self._copy.states[k] != ends[k]  # as a clock
        while True:
            responds, written = changes(run(start + moves * nudges, NUDGE))
            if not (responds & ~moves).any():
                break
            moves |= responds
        for hold, before in zip(self._holds, outputs, strict=True):
            triples = zip(hold.names, hold.latest, before, strict=True)
            bank = hold.begin([name for name, a, b in triples if a != b], self._size)
            self._add(bank, hold.group.places.start)
            for place in hold.group.places:
                self._add_updates(place, moves, written)
        self._plain_rates = steady.rates + steady.written / self._periods

    def steady(self) -> np.ndarray:
        """The states of the filters that are steady for their latest inputs."""
        return np.concatenate([[], *(bank.steady(self._copy.unit.omega) for bank in self._banks)])

    def _add_updates(self, place: int, moves: np.ndarray, written: np.ndarray) -> None:
        """Filter the rates of one block, by the rule that advances each of its states."""
        block, own = self._blocks[place], np.flatnonzero(self._block_of_state == place)
        by_rule: dict[filters.Section, list[list[int]]] = {}
        for _, members in itertools.groupby(own.tolist(), key=self._copy.names.__getitem__):
            state = list(members)  # a complex state has two
            if moves[state].any():
                self._periods[state] = block.period
                self._complex_states += [state] if state[1:] else []
                is_smooth = block.timing.second_order and not written[state].any()
                rule = filters.ADAMS_BASHFORTH if is_smooth else filters.EULER
                by_rule.setdefault(rule, []).append(state)
        for rule, states in by_rule.items():
            bank = Bank(Filter.of([rule], block.period), list(map(len, states)), self._size)
            self._updates.append((np.concatenate(states), bank))
            self._add(bank, place)

    @property
    def _size(self) -> int:
        return self._block_of_state.size + len(self.names)

    def _add(self, bank: Bank, place: int) -> None:
        stages, width = bank.shape
        first = max(self.stages, default=len(self._blocks)) + 1
        self.stages += np.repeat(first + np.arange(stages), width).tolist()
        self.names += [self._blocks[place].name] * (stages * width)
        self._banks.append(bank)
