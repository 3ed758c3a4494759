"""Linearise the closed loop about its periodic steady state."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from fluxsync._assembly.assemble import assemble
from fluxsync._assembly.model import Plant
from fluxsync._engine import plant_source
from fluxsync._errors import error_context
from fluxsync.scenarios._setup import Setup
from fluxsync.studies._linear import frame
from fluxsync.studies._linear.loop import ClosedLoop
from fluxsync.studies._linear.orbit import Orbit
from fluxsync.studies._linear.sampling import sampling_as_cause
from fluxsync.studies._linear.smoothing import smoothed

RESOLUTION = 2e-5  # 1/s; a slower growth or decay is lost in the finite differences


@dataclass(frozen=True)
class Linear:
    """dw/dt = `matrix` w, where a deviation from the steady state is exp(`rotation_generator` t) w.

    States that nothing moves, or that move nothing, are not `live`.
    """

    plant: Plant
    loop: ClosedLoop
    point: np.ndarray  # the steady state at time zero
    matrix: sparse.csr_array
    rotation_generator: sparse.csr_array
    live: np.ndarray
    notes: tuple[str, ...]
    optional: frozenset[str] = frozenset()  # the states that only blocks' options use

    @property
    def case_notes(self) -> tuple[str, ...]:
        return tuple(self.plant.notes)


@contextmanager
def linearised(setup: Setup, compiler: str) -> Iterator[Linear]:
    """The small-signal model of a scenario before its first event, with averaged units.

    Its FMU can be read until the block ends.
    """
    setup, notes = smoothed(setup)
    with error_context(setup.label):
        plant = assemble(setup)
    fmu, origin = plant_source.compiled(plant, compiler)
    with closing(fmu):
        # Threads would only slow down the many small solves.
        with error_context(setup.label), threadpool_limits(1, "blas"):
            linear = _linear(plant, ClosedLoop(setup, plant, fmu))
        linear = replace(linear, optional=_optional_states(setup))
        yield replace(linear, notes=(*notes, *linear.notes, *setup.notes, *origin.get("notes", ())))


def _optional_states(setup: Setup) -> frozenset[str]:
    return frozenset(
        f"{device.name}.{block.name}.{state}"
        for device in setup.devices
        for block in device.blocks
        for state in block.model.optional_states
    )


def _linear(plant: Plant, loop: ClosedLoop) -> Linear:
    with sampling_as_cause(loop.sampled):
        found = loop.jacobian(0.0, loop.start)
        constants = _constants(found.matrix, loop.step)
        generator = frame.rotation_generator(loop, found.matrix, ~constants)
        rates = loop.starting_rates()
        drift = np.where(constants, rates, frame.steady_rates(rates, generator, loop.omega))
        live = ~_undriven((found.matrix - generator).T, constants)  # those that drive another
        orbit = Orbit(loop, generator, drift, live)
        point, found = orbit.settle(found)
        orbit.verify(point, found.matrix)
    held = [
        f"{words}; what it holds between samples is taken as constant." for words in loop.sampled
    ]
    notes = (*held, *loop.notes, *orbit.notes(point, found))
    return Linear(plant, loop, point, found.matrix - generator, generator, live, notes)


def _constants(jacobian: sparse.csr_array, step: float) -> np.ndarray:
    """The states without a rate of their own, and the latches that every step resets."""
    reset = abs(jacobian.diagonal() * step + 1) < 1e-6
    unlatched = jacobian - sparse.diags_array(reset * jacobian.diagonal())
    return _undriven(unlatched, np.zeros_like(reset))


def _undriven(matrix: sparse.sparray, constants: np.ndarray) -> np.ndarray:
    """Find the states that cannot move, given some `constants` that do not.

    Returns a mark on the constants, and on each state whose row refers only to marked states.
    """
    marked, links = constants, abs(matrix)
    while (more := ~marked & (links @ ~marked == 0)).any():
        marked = marked | more
    return marked
