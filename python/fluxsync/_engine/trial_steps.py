"""A copy of some of a device's blocks, on which trial steps can be taken."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.records import LANES
from fluxsync._engine.tiling import Placed

_FEWEST_SAMPLES = 3
_MEASURED = ("v", "i", "il", "p", "q", "vdc")


class BlockCopy:
    """These blocks of one device, as they now stand in `controls`, with no plant around them."""

    def __init__(self, controls: ControlSystem, placed: Sequence[Placed]) -> None:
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
        self.states, self.rates = copy.states[::LANES], copy.rates[::LANES]
        self.names = [(each.block.name, name) for each in copy.placed for name in each.states.names]
        self._records = [copy.records(each) for each in copy.placed]
        self._rest = copy.memory.copy()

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
        unit, states = self.unit, self.states
        start = unit.time
        resting = {name: getattr(unit, name) for name in _MEASURED if hasattr(unit, name)}
        writes: dict[int, list[int]] = defaultdict(list)
        for k in range(count):
            drift = 1e-3 * (k + 1) / count
            turn = cmath.rect(1 + drift, unit.omega * k * pace)
            unit.time = start + k * pace
            for name, value in resting.items():
                setattr(unit, name, value * turn if isinstance(value, complex) else value + drift)
            before = states.copy()
            self.step()
            jumps = abs(states - before)
            for state in np.flatnonzero((jumps > 0) & (abs(jumps - math.tau) > 1e-6)).tolist():
                writes[state].append(k)  # other than a whole turn taken off an angle
            states += pace * self.rates
        periods = []
        for instants in map(np.array, writes.values()):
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
        candidates = [value**sign for value in given if value > 1e-12 for sign in (1, -1)]
        near = (value for value in candidates if math.isclose(value, period, rel_tol=0.03))
        return next(near, 1 / float(f"{1 / period:.2g}"))
