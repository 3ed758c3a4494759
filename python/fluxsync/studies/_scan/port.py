"""Cut one unit out of the linearised grid, at the bus that it feeds."""

import math
from dataclasses import dataclass

import numpy as np

from fluxsync.scenarios._units import UnitSetup
from fluxsync.studies._linear import Linear
from fluxsync.studies._linear.groups import groups, submatrix

# A constant in the phases lies at exactly the nominal frequency. It may be a neutral mode, so the
# impedance is taken this share beside it.
_BESIDE = 1e-5


@dataclass(frozen=True)
class Port:
    """dx/dt = a x + b v, and the current into the unit is c x.

    Both are d and q values on the unit's rating, with d along the terminal's steady voltage.
    """

    a: np.ndarray
    b: np.ndarray
    c: np.ndarray
    nominal_hz: float

    def impedance(self, hertz: float) -> np.ndarray:
        if abs(hertz / self.nominal_hz - 1) < _BESIDE:
            hertz = self.nominal_hz * (1 + _BESIDE)
        shifted = 1j * math.tau * hertz * np.eye(len(self.a)) - self.a
        return np.linalg.inv(self.c @ np.linalg.solve(shifted, self.b))


def cut_out(linear: Linear, unit: UnitSetup, base_mva: float) -> Port:
    """The unit's states are those that reach its current without passing the bus's voltage.

    They are few however large the grid is, so the port's own matrices are dense.
    """
    loop, component = linear.loop, linear.plant.units[unit.name]
    bus = linear.plant.buses[component.pins["grid"]]
    variables = [f"{stem}[{k}]" for stem in (f"{bus.name}_v", f"{component.name}_i") for k in "123"]
    voltage, current = np.split(loop.output_slopes(variables, linear.point), 2)
    terminal = np.flatnonzero(voltage.any(axis=0))
    others = np.setdiff1d(np.flatnonzero(linear.live), terminal)
    joined = groups(submatrix(linear.matrix, others))
    own = np.concatenate([others[group] for group in joined if current[:, others[group]].any()])

    vector = 2 / 3 * np.exp(2j * np.pi / 3 * np.arange(3))
    vector *= np.exp(-1j * np.angle(vector @ voltage @ linear.point))
    park = np.array([vector.real, vector.imag])
    phases = voltage[:, terminal]
    b = submatrix(linear.matrix, own, terminal) @ np.linalg.solve(phases, 1.5 * park.T)
    # The unit's current is what its states add to the charging of the bus's capacitance.
    capacitance = loop.fmu.get(f"{bus.name}.b")[0] / loop.omega * base_mva / unit.generator.mva
    c = -capacitance * park @ phases @ submatrix(linear.matrix, terminal, own).toarray()
    return Port(submatrix(linear.matrix, own).toarray(), b, c, linear.plant.frequency)
