"""Run hosted code before time zero, so that it has started up when the grid's run begins.

It then controls a stand-in: the unit's own filter and leakage reactance, on an ideal source at the
nominal frequency. The source is such that the unit's operating point is a steady state.
"""

import cmath
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.linalg import expm

from fluxsync._engine.hosted.plan import at, jitable
from fluxsync._engine.native import call

_RESISTANCE = 0.015  # pu; it lets an offset of the current die away
_STATES = 4  # the inductor's current, the capacitor's voltage, the bus's current and the source
_VECTORS = ("v", "i", "il")
# The unit's fields that the stand-in sets or reads. A complex one has two slots.
FIELDS = (*_VECTORS, *(f"{name}_{phase}" for name in _VECTORS for phase in "abc"), "p", "q", "e")
_PHASES, _P, _Q, _E = 6, 15, 16, 17
_SIN_120 = math.sqrt(3) / 2
STAND_IN = np.dtype(
    [
        *((name, np.int64) for name in ("entry", "unit", "p", "x", "dx", "queue", "queue_size")),
        ("taken", np.int64),
        ("slots", np.int64, (_E + 2,)),  # addresses
        ("ceiling", np.float64),  # of the bridge voltage
        ("r_shunt", np.float64),
        ("state", np.complex128, (_STATES + 1,)),  # and then the bridge voltage
        ("next", np.complex128, (_STATES,)),
        ("transition", np.complex128, (_STATES * (_STATES + 1),)),
    ]
)


def stand_in(unit: Any, plant: Mapping[str, float], samples: int) -> np.ndarray:
    """The circuit at the operating point, as it stands so many samples before time zero."""
    x, r, b, shunt = (plant[key] for key in ("x_filter", "r_filter", "b_filter", "r_shunt"))
    leakage = plant["x_transformer"]
    bus = np.array([shunt, 1, -shunt, 0, 0])
    rates = np.array(
        [
            (np.array([-r, 0, 0, 0, 1]) - bus) / x,
            np.array([1, 0, -1, 0, 0]) / b,
            (bus - np.array([0, 0, _RESISTANCE, 1, 0])) / leakage,
            [0, 0, 0, 1j, 0],
            np.zeros(_STATES + 1),
        ]
    )
    capacitor = unit.v - shunt * (unit.il - unit.i)
    source = unit.v - complex(_RESISTANCE, leakage) * unit.i
    turn = unit.omega * unit.step
    made = np.zeros(1, STAND_IN)
    made["transition"] = expm(turn * rates)[:_STATES].ravel()
    made["state"] = np.array([unit.il, capacitor, unit.i, source, 0]) * cmath.rect(
        1, -turn * samples
    )
    made["ceiling"], made["r_shunt"] = unit.vdc * unit.dc_ratio / math.sqrt(3), shunt
    return made


@jitable
def _set(circuit: Any, slot: int, value: float) -> None:
    at(circuit.slots[slot], 1, np.float64)[0] = value


@jitable
def _get(circuit: Any, slot: int) -> float:
    return at(circuit.slots[slot], 1, np.float64)[0]


def run(address: int, samples: int) -> int:
    """Take so many samples. Return 1 if one of them fails."""
    circuit = at(address, 1, STAND_IN)[0]
    state, queue = circuit.state, at(circuit.queue, circuit.queue_size, np.complex128)
    for _ in range(samples):
        il, i = state[0], state[2]
        v = state[1] + circuit.r_shunt * (il - i)
        for k, vector in enumerate((v, i, il)):
            _set(circuit, 2 * k, vector.real)
            _set(circuit, 2 * k + 1, vector.imag)
            _set(circuit, _PHASES + 3 * k, vector.real)
            _set(circuit, _PHASES + 3 * k + 1, _SIN_120 * vector.imag - vector.real / 2)
            _set(circuit, _PHASES + 3 * k + 2, -_SIN_120 * vector.imag - vector.real / 2)
        _set(circuit, _P, (v * i.conjugate()).real)
        _set(circuit, _Q, (v * i.conjugate()).imag)
        if call(circuit.entry, (circuit.unit, circuit.p, circuit.x, circuit.dx, 1)):
            return 1
        e = complex(_get(circuit, _E), _get(circuit, _E + 1))
        queue[circuit.taken % queue.size] = e * min(1.0, circuit.ceiling / max(abs(e), 1e-9))
        circuit.taken += 1
        state[_STATES] = queue[circuit.taken % queue.size]  # the oldest
        for row in range(_STATES):
            circuit.next[row] = 0
            for k in range(_STATES + 1):
                circuit.next[row] += circuit.transition[row * (_STATES + 1) + k] * state[k]
        for row in range(_STATES):
            state[row] = circuit.next[row]
    return 0
