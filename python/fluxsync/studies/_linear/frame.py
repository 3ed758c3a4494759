"""Find how the states turn with the grid, without reading their names.

In a balanced steady state the states move as dz/dt = G z + b. G turns each three-phase set and
space vector, and b is the steady rate of clocks and absolute angles. What is found here is only a
candidate: `model` tests it against the equations themselves.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from fluxsync._assembly.model import Plant, scalars
from fluxsync._engine.fmu import PlantInstance
from fluxsync.studies._linear.loop import ClosedLoop, scales

_GLANCE = 2e-4  # radians by which the grid turns between two Jacobians
# The entries of G over the nominal frequency: a space vector has whole numbers, and a set of
# two or three phases has those over the root of 3.
_ENTRIES = np.array([k * unit for k in range(-13, 14) for unit in (1, 1 / math.sqrt(3))])


def plant_turning(plant: Plant, instantiate: Callable[[], PlantInstance]) -> np.ndarray:
    """G of the FMU's states, over the nominal angular frequency.

    Two starts, a quarter turn apart, give each state's phasor. Voltages, currents and impedances
    get odd sizes for them, so that only the phases of one quantity have equal amplitudes.
    """
    first, second = (_started(plant, instantiate(), degrees) for degrees in (0, 90))
    phasors = first - 1j * second
    turning = np.flatnonzero(abs(first - second) > 1e-10 * abs(phasors))
    turning = turning[np.argsort(abs(phasors[turning]))]
    sizes = abs(phasors[turning])
    generator = np.zeros((first.size, first.size))
    for group in np.split(turning, 1 + np.flatnonzero(np.diff(sizes) > 1e-12 * sizes[1:])):
        quarter_turned = np.column_stack([second[group], -first[group]])
        plane = np.column_stack([first[group], second[group]])
        generator[np.ix_(group, group)] = quarter_turned @ np.linalg.pinv(plane)
    return _snapped(generator)


def _started(plant: Plant, fmu: PlantInstance, degrees: float) -> np.ndarray:
    random = np.random.default_rng(0)
    parameters: dict[str, float] = {}
    inputs: dict[str, float] = {}
    for component in plant.components:
        start = component.design | component.start
        for key, value in start.items():
            if isinstance(value, tuple):
                continue
            if key.endswith("angle0"):
                start[key] = value + degrees + random.uniform(1, 2)
            elif key in ("v0", "i0", "q0") or key.startswith(("r_", "x_")):
                start[key] = value + random.uniform(0.01, 0.02) * max(1, abs(value))
        for key, value in start.items():
            parameters.update(scalars(f"{component.name}.{key}", value))
        for key, value in component.inputs.items():
            inputs.update(scalars(f"{component.name}_{key}", value))
    try:
        fmu.initialize(parameters, inputs)
        return fmu.read_states()
    finally:
        fmu.close()


def whole_turning(
    loop: ClosedLoop, of_plant: np.ndarray, jacobian: np.ndarray, live: np.ndarray
) -> np.ndarray:
    """G of all states, in rad/s. `live` marks the states that have dynamics.

    A Jacobian A that only turns with the grid obeys dA/dt = G A - A G. Given the plant's part of
    G, that is a small linear system for each unit's part.
    """
    z, size = loop.start, loop.plant_size
    generator = np.zeros_like(jacobian)
    generator[:size, :size] = of_plant
    if not live[size:].any():
        return loop.omega * generator
    heading = loop.rates(0.0, z) / loop.omega
    heading[:size] = of_plant @ z[:size]
    later = loop.jacobian(_GLANCE / loop.omega, z + _GLANCE * heading).matrix
    mean = (later + jacobian) / 2
    unexplained = (later - jacobian) / _GLANCE - (generator @ mean - mean @ generator)
    for unit, part in zip(loop.units, loop.parts, strict=True):
        own = np.arange(part.start, part.stop)[live[part]]
        owners = unit.owners[live[part]]
        near = np.flatnonzero(live & (mean[own].any(axis=0) | mean[:, own].any(axis=1)))
        near = np.union1d(near, own)
        pairs = [(own[i], own[j]) for i, j in np.argwhere(owners[:, None] == owners)]
        if pairs:
            weights = scales(z)[near] / (abs(mean[near][:, live]) @ scales(z)[live])[:, None]
            block = np.ix_(near, near)
            places = np.searchsorted(near, pairs)
            found = _fit(mean[block], unexplained[block], weights, places)
            generator[tuple(np.transpose(pairs))] = _snapped(found)
    return loop.omega * generator


def _fit(a: np.ndarray, wanted: np.ndarray, weights: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The entries of G at `places` for which G A - A G is nearest to `wanted`."""
    one, flat = sparse.eye_array(len(a)), sparse.csr_array(a)
    commutator = sparse.csc_array(sparse.kron(one, flat.T) - sparse.kron(flat, one))
    matrix = sparse.diags_array(weights.ravel()) @ commutator[:, places @ [len(a), 1]]
    # The small penalty leaves at rest whatever the equations do not ask to turn.
    normal = (matrix.T @ matrix).toarray() + 1e-10 * np.eye(len(places))
    return np.linalg.solve(normal, matrix.T @ (wanted * weights).ravel())


def _snapped(values: np.ndarray) -> np.ndarray:
    """The nearest entries that a turning frame can have."""
    snapped = values.copy()
    given = values != 0
    snapped[given] = _ENTRIES[np.argmin(abs(values[given][:, None] - _ENTRIES), axis=1)]
    return snapped


def steady_rates(rates: np.ndarray, generator: np.ndarray, omega: float) -> np.ndarray:
    """b of the states that count the grid's own turning, in radians, turns or degrees."""
    drift = np.zeros_like(rates)
    for speed in np.outer([1, -1, 2, -2], [omega, omega / math.tau, math.degrees(omega)]).flat:
        drift[~generator.any(axis=1) & (abs(rates / speed - 1) < 0.05)] = speed
    return drift
