"""An instance of an IEEE/CIGRE library."""

import ctypes
from collections.abc import Callable

import numpy as np

from fluxsync import _cigre as cigre
from fluxsync._engine.fmu_messages import overheard
from fluxsync._engine.hosted.drivers import library_sample
from fluxsync._engine.hosted.instance import Instance, RefusedError
from fluxsync._hosting import library
from fluxsync._hosting.interface import Variable

_SLACK = 64  # bytes after each structure, which a C compiler may have padded


class LibraryInstance(Instance):
    _has_begun = False

    def load(self) -> Callable[[int], int]:
        interface = self.interface
        self._library = library.load(interface.content(), interface.path, self.folder)
        self.cleanup.callback(self._library.unload)
        info = library.model_info(self._library, interface.path)
        self._instance = instance = cigre.Instance(SimTool_EMT_RMS_Mode=cigre.EMT)
        self._structures: dict[Variable, int] = {}
        for member, variables in (
            ("ExternalInputs", interface.inputs),
            ("ExternalOutputs", interface.outputs),
            ("Parameters", interface.parameters),
        ):
            address = self._allocate(variables[-1].places[-1] if variables else 0)
            setattr(instance, member, address)
            self._structures |= dict.fromkeys(variables, address)
        instance.IntStates = self._allocate(4 * info.NumIntStates)
        instance.FloatStates = self._allocate(4 * info.NumFloatStates)
        instance.DoubleStates = self._allocate(8 * info.NumDoubleStates)
        self.plan["instance"] = ctypes.addressof(instance)
        self.plan["Model_Outputs"] = self._library.address("Model_Outputs")
        return library_sample

    def _allocate(self, size: int) -> int:
        self.kept.append(np.zeros((size + _SLACK) // 8))
        return self.kept[-1].ctypes.data

    def place(self, variable: Variable, element: int = 0) -> int:
        return self._structures[variable] + variable.places[element]

    def initialize(self) -> None:
        if self._library.address("Model_PrintInfo"):
            printed: dict[int, bytes] = {}
            with overheard(printed):
                self._library.call("Model_PrintInfo")
            lines = b"\n".join(printed.values()).splitlines()
            self.printed = "\n".join(filter(None, map(library.decoded, lines)))
        self._has_begun = True
        for name in ("Model_FirstCall", "Model_CheckParameters", "Model_Initialize"):
            self._call(name)

    def terminate(self) -> None:
        if self._has_begun:
            self._has_begun = False
            self._call("Model_Terminate")

    def failure(self) -> str:
        return self._error("Model_Outputs", int(self.plan["status"]))

    def _call(self, name: str) -> None:
        """Call a function, if the library has it."""
        if not self._library.address(name):
            return
        instance = self._instance
        status = self._library.call(name, ctypes.byref(instance))
        if status == cigre.MESSAGE:
            self.journal.add(instance.LastGeneralMessage or instance.LastErrorMessage or b"")
        elif status != cigre.OK:
            raise RefusedError(self._error(name, status))

    def _error(self, function: str, status: int) -> str:
        text = library.decoded(self._instance.LastErrorMessage or self._instance.LastGeneralMessage)
        kind = "an error" if status == cigre.ERROR else f"the unknown status {status}"
        return f"{function} returned {kind}" + (f": {text}" if text else ", and no message")
