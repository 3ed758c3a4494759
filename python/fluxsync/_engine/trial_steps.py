"""A copy of some of a device's blocks, on which trial steps can be taken."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.tiling import Placed
from fluxsync.grid._messages import listed

_FEWEST_SAMPLES = 3
_MEASURED = ("v", "i", "il", "p", "q", "vdc")


def integer_notes(controls: ControlSystem) -> list[str]:
    """What a linearisation must say about the integer states of users' blocks."""
    names = [
        f"{each.device.name}.{each.block.scope}.{state}"
        for each in controls.placed
        if each.block.files
        for state in sorted(each.block.integers)
    ]
    held = f"Integers are not linearised, and keep their starting values: {listed('state', names)}."
    return [held] if names else []


class BlockCopy:
    """These blocks of one device, as they now stand in `controls`, with no plant around them.

    Its `states` are the real and complex ones, without the arrays of more than `longest` doubles.
    The others keep their values, unless the blocks change them.
    """

    def __init__(
        self, controls: ControlSystem, placed: Sequence[Placed], longest: float = math.inf
    ) -> None:
        device = replace(placed[0].device, blocks=tuple(each.block for each in placed))
        self.controls = copy = ControlSystem([device], spare=0)
        self.unit, original = copy.device(device.name), controls.device(device.name)
        for field in copy.layouts[device.name].names:
            setattr(self.unit, field, getattr(original, field))
        pieces = []
        for here, there in zip(copy.placed, placed, strict=True):
            pieces += [(here.parameters, here.p, there.p), (here.states, here.x, there.x)]
        for layout, to, source in pieces:
            layout.copy(controls.memory, source, copy.memory, to)
        self.names: list[tuple[str, str]] = []  # of each state's block, and its own
        self.sizes: list[int] = []  # how many of the states each block has
        slots, rate_slots, whole_slots = [], [], []
        for each in copy.placed:
            layout, before = each.states, len(self.names)
            for name, member in layout.fields.items():
                own = layout.slots_of(name, each.x).tolist()
                if member.number is int:
                    whole_slots += own
                elif member.doubles <= longest:
                    slots += own
                    rate_slots += layout.slots_of(name, each.dx).tolist()
                    stems = (label.partition(".")[0] for label in layout.labels(name))
                    self.names += [(each.block.name, stem) for stem in stems]
            self.sizes.append(len(self.names) - before)
        self._slots, self._rate_slots, self._whole_slots = (
            np.array(each, int) for each in (slots, rate_slots, whole_slots)
        )
        self._records = [copy.records(each) for each in copy.placed]
        self._rest = copy.memory.copy()

    @property
    def states(self) -> np.ndarray:
        """A copy that cannot be changed; assign to this attribute instead."""
        return self._read(self._slots)

    @states.setter
    def states(self, values: np.ndarray) -> None:
        self.controls.memory[self._slots] = values

    @property
    def rates(self) -> np.ndarray:
        return self._read(self._rate_slots)

    @property
    def has_counted(self) -> bool:
        """Whether an integer state has changed since the last `reset`."""
        return not np.array_equal(self._read(self._whole_slots), self._rest[self._whole_slots])

    def _read(self, slots: np.ndarray) -> np.ndarray:
        values = self.controls.memory[slots]
        values.flags.writeable = False
        return values

    def reset(self) -> None:
        self.controls.memory[:] = self._rest

    def step(self) -> None:
        """Run the blocks once. The states are not integrated."""
        self.controls.rates[:] = 0
        for placed, records in zip(self.controls.placed, self._records, strict=True):
            placed.block.step(*records)

    def sample_period(self, pace: float, count: int) -> float | None:
        """The time between the instants at which a state is written, if that is only now and then.

        The blocks run `count` times, `pace` seconds apart, on measurements that turn and drift.
        """
        self.reset()
        unit = self.unit
        start = unit.time
        resting = {name: getattr(unit, name) for name in _MEASURED if hasattr(unit, name)}
        writes: dict[object, dict[int, None]] = defaultdict(dict)  # an array counts as one state
        owners = [(block, name.partition("[")[0]) for block, name in self.names]
        for k in range(count):
            drift = 1e-3 * (k + 1) / count
            turn = cmath.rect(1 + drift, unit.omega * k * pace)
            unit.time = start + k * pace
            for name, value in resting.items():
                setattr(unit, name, value * turn if isinstance(value, complex) else value + drift)
            before = self.states
            self.step()
            jumps = abs(self.states - before)
            for state in np.flatnonzero((jumps > 0) & (abs(jumps - math.tau) > 1e-6)).tolist():
                writes[owners[state]][k] = None  # other than a whole turn taken off an angle
            self.states = self.states + pace * self.rates
        periods = []
        for instants in (np.array([*each]) for each in writes.values()):
            onsets = instants[1:][np.diff(instants) > 1]  # one instant may last for several trials
            if len(gaps := np.diff(onsets)) >= _FEWEST_SAMPLES and np.ptp(gaps) <= 2:
                periods.append(gaps.mean() * pace)
        return float(min(periods)) if periods else None

    def clocked_period(self, pace: float, count: int) -> float | None:
        """The sample period, if the clock sets it, and not a count of the calls.

        A parameter that gives nearly this period, or this rate, is taken as its exact value.
        """
        rough = self.sample_period(pace, count)
        period = self.sample_period(pace / 3, 3 * count) if rough else None
        if not (rough and period and math.isclose(rough, period, rel_tol=0.2)):
            return None
        given = [
            getattr(p, key)
            for placed, (_, p, _, _) in zip(self.controls.placed, self._records, strict=True)
            for key in placed.block.parameters
        ]
        given = [value for value in given if isinstance(value, int | float)]
        candidates = [value**sign for value in given if value > 1e-12 for sign in (1, -1)]
        near = (value for value in candidates if math.isclose(value, period, rel_tol=0.03))
        return next(near, 1 / float(f"{1 / period:.2g}"))
