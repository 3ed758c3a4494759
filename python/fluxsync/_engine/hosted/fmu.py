"""An instance of an FMU, for co-simulation or for model exchange."""

import ctypes
import io
import math
import zipfile
from collections.abc import Callable, Iterable
from ctypes import byref, c_char_p, c_double, c_size_t, c_void_p
from typing import Any

import numpy as np

from fluxsync._cigre import INT32, REAL64, STRING
from fluxsync._compilers.catalogue import Variable as Referred
from fluxsync._engine.fmu_messages import Messages
from fluxsync._engine.hosted import drivers, openmodelica
from fluxsync._engine.hosted.instance import Instance, RefusedError
from fluxsync._engine.hosted.journal import Journal
from fluxsync._engine.hosted.moves import C_TYPES
from fluxsync._engine.hosted.plan import FMI_FUNCTIONS, GROUP, lend
from fluxsync._errors import InputError
from fluxsync._hosting.binaries import PrivateLibrary
from fluxsync._hosting.fmu import CO_SIMULATION, FmuInterface
from fluxsync._hosting.interface import BOOLEAN, Variable
from fluxsync._text import excerpt

_TYPES = {REAL64: "Real", INT32: "Integer", BOOLEAN: "Boolean", STRING: "String"}
_LIFE = ("Instantiate", "SetupExperiment", "EnterInitializationMode", "ExitInitializationMode")
_LIFE_END = ("Terminate", "FreeInstance")
_LONGEST_SUBSTEP = 5e-5  # s, of model exchange
_STATUS = {
    drivers.FMI_DISCARD: "could not complete a call",
    drivers.ENDED: "asked to end the run",
    drivers.UNSETTLED: "has an event that does not settle",
}


class _Listener(Messages):
    """Passes each message on to the journal, and keeps those of the last sample for an error."""

    def __init__(self, variables: list[Referred], journal: Journal, plan: Any) -> None:
        super().__init__(variables)
        self._journal, self._plan, self._sample = journal, plan, 0

    def add(self, logged: str) -> None:
        if self._sample != self._plan["samples"]:
            self._sample = int(self._plan["samples"])
            self._lines.clear()
        super().add(" ".join(logged.split()))
        self._journal.add(self._lines[-1].encode(errors="replace"))


class FmuInstance(Instance):
    interface: FmuInterface
    _component: c_void_p | None = None
    _has_begun = False

    def load(self) -> Callable[[int], int]:
        interface, plan = self.interface, self.plan
        self._is_slave = self.hosted.fmi == CO_SIMULATION
        self._library = self._unpacked()
        self.cleanup.callback(self._library.unload)
        self._places: dict[Variable, int] = {}
        tunable = [each for each in interface.parameters if not each.fixed]
        self._fixed = self._groups("Set", [each for each in interface.parameters if each.fixed])
        self._tunable = lend(plan, "tunable_groups", self._groups("Set", tunable))
        self._inputs = lend(plan, "input_groups", self._groups("Set", interface.inputs))
        self.kept.append(lend(plan, "output_groups", self._groups("Get", interface.outputs)))
        stepping = FMI_FUNCTIONS[:1] if self._is_slave else FMI_FUNCTIONS[1:]
        self._require(*_LIFE, *_LIFE_END, *stepping)
        for name in stepping:
            plan[name] = self._library.address(f"fmi2{name}")
        return drivers.co_simulation_sample if self._is_slave else drivers.model_exchange_sample

    def _unpacked(self) -> PrivateLibrary:
        path, binary = self.interface.path, self.interface.binaries[self.hosted.fmi]
        wanted = (binary.rpartition("/")[0] + "/", "resources/")
        try:
            with zipfile.ZipFile(io.BytesIO(self.interface.content())) as archive:
                names = [name for name in archive.namelist() if name.startswith(wanted)]
                archive.extractall(self.folder, names)
                content = archive.read(binary)
        except (OSError, zipfile.BadZipFile) as error:
            raise InputError(f"{path} cannot be unpacked: {error}.") from None
        return PrivateLibrary(content, self.folder / binary, str(path))

    def _require(self, *names: str) -> None:
        if missing := self._library.missing([f"fmi2{name}" for name in names]):
            raise InputError(
                f"{self.interface.path} does not export {missing}, which FMI 2.0 asks for."
            )

    def _groups(self, verb: str, variables: Iterable[Variable]) -> np.ndarray:
        """Give the variables of each type their places side by side, for one call."""
        groups, variables = [], list(variables)
        for data_type, noun in _TYPES.items():
            members = [each for each in variables if each.data_type == data_type]
            references = np.array([place for each in members for place in each.places], np.uint32)
            if members:
                self._require(verb + noun)
                values = (C_TYPES[data_type] * references.size)()
                address = first = ctypes.addressof(values)
                for each in members:
                    self._places[each] = address
                    address += ctypes.sizeof(C_TYPES[data_type]) * len(each.places)
                function = self._library.address(f"fmi2{verb}{noun}")
                groups.append((function, references.ctypes.data, references.size, first))
                self.kept += [references, values]
        return np.array(groups, GROUP)

    def place(self, variable: Variable, element: int = 0) -> int:
        return self._places[variable] + element * ctypes.sizeof(C_TYPES[variable.data_type])

    def initialize(self) -> None:
        interface, plan = self.interface, self.plan
        referred = [
            Referred(v.name, v.valueReference, v.type, v.causality, None, None)
            for v in interface.variables
        ]
        self._messages = _Listener(referred, self.journal, plan)
        if interface.about["maker"].startswith("OpenModelica"):
            self.kept.append(openmodelica.take_messages(self._library, self._messages.add))
            self.cleanup.callback(openmodelica.release_key, self._library)
        try:
            with self._messages.overhearing():
                self._instantiate()
                self._call("SetupExperiment", 0, c_double(0), c_double(0), 0, c_double(0))
                self._transfer(self._fixed, self._tunable)
                self._call("EnterInitializationMode")
                self._transfer(self._inputs)
                self._call("ExitInitializationMode")
        except RefusedError as error:
            raise RefusedError(self._with_messages(str(error))) from None
        self._has_begun = True
        size = drivers.WORK_VECTORS * interface.state_count + 2 * interface.indicator_count
        self.kept += [work := np.zeros(size), info := np.zeros(1, drivers.EVENT_INFO)]
        plan["work"], plan["event_info"] = work.ctypes.data, info.ctypes.data
        plan["state_count"] = interface.state_count
        plan["indicator_count"] = interface.indicator_count
        plan["substeps"] = math.ceil(plan["period"] / _LONGEST_SUBSTEP - 1e-9)

    def _instantiate(self) -> None:
        interface, messages = self.interface, self._messages
        component = self._library.call(
            "fmi2Instantiate",
            messages.name.encode(),
            int(self._is_slave),
            interface.guid.encode(),
            (self.folder / "resources").as_uri().encode(),
            byref(messages.callbacks),
            0,
            0,
            returns=c_void_p,
        )
        if not component:
            raise RefusedError("fmi2Instantiate failed")
        self._component, self.plan["instance"] = c_void_p(component), component
        # The standard's other categories trace every call or every event.
        wanted = [
            name.encode()
            for name in interface.log_categories
            if name.startswith("logStatus") or not name.startswith("log")
        ]
        if (wanted or not interface.log_categories) and self._library.address(
            "fmi2SetDebugLogging"
        ):
            names = (c_char_p * len(wanted))(*wanted)
            self._library.call(
                "fmi2SetDebugLogging", self._component, 1, c_size_t(len(wanted)), names
            )

    def _transfer(self, *lists: np.ndarray) -> None:
        signature = ctypes.CFUNCTYPE(ctypes.c_int32, c_void_p, c_void_p, c_size_t, c_void_p)
        for function, *arguments in (group for groups in lists for group in groups.tolist()):
            self._check("setting its values", signature(function)(self._component, *arguments))

    def _call(self, name: str, *arguments: Any) -> None:
        self._check(f"fmi2{name}", self._library.call(f"fmi2{name}", self._component, *arguments))

    def _check(self, what: str, status: int) -> None:
        self.plan["status"] = status
        if not 0 <= status <= drivers.FMI_WARNING:
            raise RefusedError(f"{what} failed")

    def failure(self) -> str:
        return self._with_messages(
            f"it {_STATUS.get(int(self.plan['status']), 'returned an error')}"
        )

    def _with_messages(self, fault: str) -> str:
        said = excerpt(str(self._messages), 1000)
        return f"{fault}: {said}" if said else f"{fault}, and gave no message"

    def terminate(self) -> None:
        """After an error the standard allows only freeing it, and after a fatal one nothing."""
        status, component = self.plan["status"], self._component
        if component is None or status == drivers.FMI_FATAL:
            return
        try:
            if self._has_begun and status != drivers.FMI_ERROR:
                self._call("Terminate")
        finally:
            self._component = None
            self._library.call("fmi2FreeInstance", component, returns=None)
