"""One model-exchange instance of a plant FMU, addressed by variable name."""

import ctypes
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import numpy as np
from fmpy.fmi1 import FMICallException
from fmpy.fmi2 import FMU2Model

from fluxsync._compilers.catalogue import Catalogue, from_description
from fluxsync._engine.fmu_messages import Messages
from fluxsync._engine.kernel import Fmi
from fluxsync._errors import InputError, unknown
from fluxsync.results._failures import SimulationError

_MAX_EVENT_ITERATIONS = 100
_TROUBLE = ("logStatusWarning", "logStatusDiscard", "logStatusError", "logStatusFatal")


class _EndRequestedError(Exception):
    """The FMU has set terminateSimulation in an event."""


class PlantInstance:
    """Loads the FMU unzipped in `directory`. `label` names it in messages.

    Its `catalogue` spares parsing its description.
    """

    def __init__(self, directory: Path, label: str, catalogue: Catalogue | None = None) -> None:
        self.label = label
        self.directory = directory
        catalogue = catalogue or from_description(directory)
        if catalogue is None:
            raise InputError(f"{label} is not an FMI 2.0 FMU for model exchange.")
        self.variables = catalogue
        self.states = [catalogue.at(position) for position in catalogue.states]
        self.next_event_time = float("inf")
        self._messages = Messages(catalogue.values())
        self._may_print = not catalogue.tool.startswith("fluxsync")
        try:
            self._fmu = FMU2Model(
                guid=catalogue.guid,
                unzipDirectory=str(directory),
                modelIdentifier=catalogue.identifier,
                instanceName=self._messages.name,
            )
            self._fmu.instantiate(callbacks=self._messages.callbacks)
        except Exception as error:  # fmpy raises nothing narrower
            raise InputError(f"{label} cannot be loaded: {error} {self.messages()}") from None
        self.close = weakref.finalize(self, self._fmu.freeInstance)
        if categories := [name for name in catalogue.log_categories if name in _TROUBLE]:
            with suppress(FMICallException):  # it can run without them
                self._fmu.setDebugLogging(True, categories)

    def addresses(self, completed_step: bool, has_delays: bool = False) -> Fmi:
        def address(name: str) -> int:
            return ctypes.cast(getattr(self._fmu.dll, f"fmi2{name}"), ctypes.c_void_p).value or 0

        needed = has_delays or (completed_step and self.variables.needs_completed_step)
        names = ("SetTime", "SetContinuousStates", "GetReal", "SetReal", "GetDerivatives")
        functions = [address(name) for name in (*names, "GetEventIndicators")]
        last = address("CompletedIntegratorStep") if needed else 0
        return Fmi._make([self._fmu.component, *functions, last, int(has_delays)])

    def share_work(self, share: int, mailbox: int, owner: object) -> None:
        """Lend a second thread to one of our large FMUs. `owner` keeps the addresses valid."""
        lend = getattr(self._fmu.dll, f"{self.variables.identifier}_instance_share_work", None)
        if lend is not None:
            self._lender = owner
            lend(*map(ctypes.c_void_p, (self._fmu.component, share, mailbox)))

    def references(self, names: Sequence[str]) -> np.ndarray:
        """The value references of Real variables. One that the FMU lacks is named."""
        positions, traits = self.variables.positions, self.variables.traits
        found = []
        for name in names:
            position = positions.get(name)
            if position is None or traits[position][0] != "Real":
                reals = [v.name for v in self.variables.values() if v.type == "Real"]
                problem = unknown("Real variable", name, reals).partition(" Choices:")[0]
                raise InputError(f"{self.label} lacks what the scenario needs: {problem}")
            found.append(self.variables.references[position])
        return np.array(found, np.uint32)

    def get(self, *names: str) -> list[float]:
        return self.get_referenced(self.references(names))

    def get_referenced(self, references: np.ndarray) -> list[float]:
        with self._calling():
            return self._fmu.getReal(references.tolist())

    def set(self, values: Mapping[str, float]) -> None:
        with self._calling():
            self._set(values)

    def initialize(self, parameters: Mapping[str, float], inputs: Mapping[str, float]) -> None:
        """Set the values, and bring the instance into continuous-time mode at time zero."""
        self.references(list(inputs))
        references = self.references(list(parameters)).tolist()
        positions, traits = self.variables.positions, self.variables.traits
        for name in parameters:
            if traits[positions[name]][1] != "parameter":
                raise InputError(f"{self.label}: {name} must be a parameter that can be set.")
        with self._calling(overhear=True):
            self._fmu.setupExperiment(startTime=0.0)
            self._fmu.setReal(references, list(parameters.values()))
            self._fmu.enterInitializationMode()
            self._set(inputs)  # the standard does not allow this any earlier
            self._fmu.exitInitializationMode()
            self._settle()

    def handle_event(self, inputs: Mapping[str, float]) -> None:
        """Run an event at the present time and states, with these new inputs."""
        with self._calling(overhear=True):
            self._fmu.enterEventMode()
            self._set(inputs)
            self._settle()

    def place(self, time: float, x: np.ndarray) -> None:
        with self._calling():
            self._fmu.setTime(time)
            self._fmu.setContinuousStates(_pointer(x), x.size)

    def read_states(self) -> np.ndarray:
        return self._read(self._fmu.getContinuousStates, len(self.states))

    def read_indicators(self) -> np.ndarray:
        return self._read(self._fmu.getEventIndicators, self.variables.indicator_count)

    def derivatives(self, x: np.ndarray) -> np.ndarray:
        """The derivatives at the states `x`, which the instance then keeps."""
        with self._calling():
            self._fmu.setContinuousStates(_pointer(x), x.size)
        return self._read(self._fmu.getDerivatives, x.size)

    def serialised_state(self) -> bytes:
        """All that the instance holds now."""
        with self._calling():
            state = self._fmu.getFMUstate()
            data = self._fmu.serializeFMUstate(state)
            self._fmu.freeFMUstate(state)
        return bytes(data)

    def state_dependencies(self) -> Sequence[Sequence[int] | None]:
        """The states that each derivative depends on, or None where the FMU does not say."""
        return self.variables.state_dependencies

    def messages(self) -> str:
        """The FMU's own last words."""
        return str(self._messages)

    def cause_of_failure(self) -> str:
        """The messages after a call that failed. One that may print them is made to fail again."""
        if self._may_print:
            first = next(v for v in self.variables.values() if v.type == "Real")
            values = np.zeros(len(self.states))
            with suppress(FMICallException), self._messages.overhearing():
                self._fmu.getReal([first.reference])
                self._fmu.getDerivatives(_pointer(values), values.size)
                self._fmu.completedIntegratorStep()
        return self.messages()

    def _set(self, values: Mapping[str, float]) -> None:
        self._fmu.setReal(self.references(list(values)).tolist(), list(values.values()))

    def _read(self, function: Any, size: int) -> np.ndarray:
        values = np.zeros(size)
        if size:
            with self._calling():
                function(_pointer(values), size)
        return values

    def _settle(self) -> None:
        for _ in range(_MAX_EVENT_ITERATIONS):
            again, terminate, _, _, timed, time = self._fmu.newDiscreteStates()
            if terminate:
                raise _EndRequestedError
            if not again:
                self.next_event_time = time if timed else float("inf")
                self._fmu.enterContinuousTimeMode()
                return
        raise SimulationError(f"an event of {self.label} does not settle.")

    @contextmanager
    def _calling(self, overhear: bool = False) -> Iterator[None]:
        """Turn a failed call into an error with its cause. Overhearing is too slow for most."""
        if not self.close.alive:
            raise SimulationError("the simulation has been closed.")
        overheard = overhear and self._may_print
        try:
            with self._messages.overhearing() if overheard else nullcontext():
                yield
        except _EndRequestedError:
            raise SimulationError(f"{self.label} asked to end the run. {self.messages()}") from None
        except FMICallException as error:
            cause = self.messages() if overheard else self.cause_of_failure()
            raise SimulationError(f"{self.label} failed: {error} {cause}") from None


def _pointer(values: np.ndarray) -> Any:
    return (ctypes.c_double * values.size).from_buffer(values.data)  # far quicker than data_as
