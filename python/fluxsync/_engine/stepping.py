"""What the compiled loop needs of a plant: its work space, its links and its factors."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from fluxsync._engine import kernel
from fluxsync._engine.factors import factorise
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.jacobian import Pattern

_PER_UNIT_BOUND = 1e5
_OTHER_BOUND = 1e12


class Solver:
    """The states of an FMU that has just started, and the means to step them by `h`."""

    def __init__(self, fmu: PlantInstance, h: float) -> None:
        self._fmu, self._h = fmu, h
        x = fmu.read_states()
        indicators = fmu.read_indicators()
        self.state = kernel.Continuous(
            x=x,
            change=h * fmu.derivatives(x),
            midpoint=x.copy(),
            work=np.zeros_like(x),
            bounds=np.array(
                [_PER_UNIT_BOUND if s.unit == "1" else _OTHER_BOUND for s in fmu.states]
            ),
            indicators=indicators,
            signs=indicators > 0,
            flags=np.zeros(2, np.int32),
        )
        self._pattern = Pattern(fmu.state_dependencies())

    def jacobian(self) -> sparse.csc_array:
        """The Jacobian at the FMU's present time and inputs."""
        return self._pattern.jacobian(self._fmu.derivatives, self.state.x)

    def factors(self) -> kernel.Factors:
        """The factors of a step, from that Jacobian."""
        return factorise(self.jacobian(), self._h)

    def furthest_state(self) -> tuple[str, float]:
        """The name and value of the state that is nearest to its bound, or furthest beyond it."""
        worst = int(np.argmax(abs(self.state.x) / self.state.bounds))
        return self._fmu.states[worst].name, self.state.x[worst]


def link(references: np.ndarray, slots: Sequence[int], scales: Iterable[float]) -> kernel.Link:
    """A link between FMU variables and slots of the controllers' memory. It may reorder them."""
    return kernel.Link(
        references, np.array(slots, np.uint32), np.fromiter(scales, float), np.zeros(len(slots))
    )
