"""Two other loops around the same FMU: the least that a step can do, and plain fmpy calls."""

import ctypes
import functools
from collections.abc import Callable

import numba
import numpy as np

import fluxsync
from fluxsync._engine.engine import Engine
from fluxsync._engine.factors import needed
from fluxsync._engine.kernel import Fmi
from fluxsync._engine.native import call
from speed_parts.runs import Scenario, cpu_time

_DERIVATIVES = 10**8  # in one timing of the floor
_PLAIN_STEPS = 4000


def engine(scenario: Scenario, compiler: str = "embedded") -> Engine:
    """The plant and its controllers at time zero."""
    with fluxsync.Simulation(scenario, compiler=compiler) as simulation:
        return simulation._engine


@numba.njit
def _evaluate(fmi: Fmi, x: np.ndarray, rates: np.ndarray, count: int) -> int:
    status = 0
    for _ in range(count):
        status |= call(fmi.set_states, (fmi.instance, x.ctypes.data, x.size))
        status |= call(fmi.get_derivatives, (fmi.instance, rates.ctypes.data, x.size))
    return status


def floor(scenario: Scenario, compiler: str = "embedded") -> float:
    """The CPU seconds that it takes to set the states and get their derivatives, from Numba."""
    plant = engine(scenario, compiler)
    x = plant.state.x
    evaluate = functools.partial(_evaluate, plant.fmu.addresses(False), x, np.zeros_like(x))
    if evaluate(1):
        raise RuntimeError(f"the FMU refused the calls: {plant.fmu.messages()}")
    count = _DERIVATIVES // x.size
    return cpu_time(lambda: evaluate(count)) / count


def plain_loop(plant: Engine) -> Callable[[int], None]:
    """A function that takes the product's step with fmpy, NumPy and interpreted controllers.

    It starts at time zero, records nothing and looks for no events.
    """
    fmu, controls, h = plant.fmu._fmu, plant.controls, plant.h
    x, change, midpoint = plant.state[:3]
    rates = np.zeros_like(x)
    measured, commanded = plant._measured, plant._commanded
    outputs, inputs = measured.references.tolist(), commanded.references.tolist()
    blocks = [(placed.block.step, controls.records(placed)) for placed in controls.placed]
    clocks = [controls.slot(name, "time") for name in controls.bases]
    states_at, rates_at = (
        array.ctypes.data_as(ctypes.POINTER(ctypes.c_double)) for array in (midpoint, rates)
    )
    inverse = _inverse(plant)

    def advance(steps: int) -> None:
        for step in range(steps):
            midpoint[:] = x + change / 2
            controls.memory[clocks] = time = (step + 0.5) * h
            fmu.setTime(time)
            fmu.setContinuousStates(states_at, x.size)
            controls.memory[measured.slots] = measured.scales * fmu.getReal(outputs)
            for law, records in blocks:
                law(*records)
            controls.states += h * (1.5 * controls.rates - 0.5 * controls.last_rates)
            controls.last_rates[:] = controls.rates
            controls.rates[:] = 0
            fmu.setReal(inputs, (commanded.scales * controls.memory[commanded.slots]).tolist())
            fmu.getDerivatives(rates_at, x.size)
            change[:] += inverse @ (h * rates - change)
            x[:] += change

    return advance


def plain_cost(scenario: Scenario) -> float:
    """CPU seconds per simulated second of the plain loop."""
    plant = engine(scenario)
    return cpu_time(functools.partial(plain_loop(plant), _PLAIN_STEPS)) / (_PLAIN_STEPS * plant.h)


def _inverse(plant: Engine) -> np.ndarray:
    """The inverse of I - h/2 J as one dense matrix, which NumPy applies fastest."""
    jacobian = needed(plant.jacobian(), plant.h).toarray()
    return np.linalg.inv(np.eye(len(jacobian)) - plant.h / 2 * jacobian)
