"""The check that a new FMU passes before it is cached.

The binary is loaded by a small program of its own, which is this file, so that a crash of it does
not end the run. It imports only the standard library, and so starts quickly.
"""

import ctypes
import os
import sys
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .catalogue import Catalogue

_COMMON = (
    *("GetTypesPlatform", "GetVersion", "SetDebugLogging", "Instantiate", "FreeInstance"),
    *("SetupExperiment", "EnterInitializationMode", "ExitInitializationMode", "Terminate", "Reset"),
    *(way + kind for way in ("Get", "Set") for kind in ("Real", "Integer", "Boolean", "String")),
)
# In the order of fmi2Type.
_FUNCTIONS = {
    "ModelExchange": (
        *("EnterEventMode", "NewDiscreteStates", "EnterContinuousTimeMode", "SetTime"),
        *("CompletedIntegratorStep", "SetContinuousStates", "GetContinuousStates"),
        *("GetDerivatives", "GetEventIndicators", "GetNominalsOfContinuousStates"),
    ),
    "CoSimulation": ("DoStep", "CancelStep", "SetRealInputDerivatives"),
}


def verify(unzipped: Path, catalogue: "Catalogue", settable: Collection[str]) -> None:
    """Raise `BuildError` unless each interface can be instantiated, and `settable` be set."""
    from .._errors import BuildError
    from . import programs, toolchain

    pairs = zip(catalogue.names, catalogue.traits, strict=True)
    free = (name for name, (_, causality, _, _) in pairs if causality in ("parameter", "input"))
    if fixed := sorted(set(settable).difference(free)):
        raise BuildError(f"the FMU has no parameter or input {fixed[0]}, which a run must set.")
    arguments = [
        str(unzipped / toolchain.binary_path(catalogue.identifier)),
        catalogue.guid,
        (unzipped / "resources").as_uri(),
        *(_FUNCTIONS if catalogue.has_cosimulation else ["ModelExchange"]),
    ]
    programs.run("loading the FMU's binary", [sys.executable, "-I", "-S", __file__, *arguments])


def _load(binary: str, guid: str, resources: str, *interfaces: str) -> None:
    try:
        library = ctypes.CDLL(binary, getattr(os, "RTLD_NOW", 0))
        for name in (*_COMMON, *(name for each in interfaces for name in _FUNCTIONS[each])):
            getattr(library, f"fmi2{name}")
    except (OSError, AttributeError) as error:
        sys.exit(f"error: {str(error).removeprefix(f'{binary}: ')}")
    runtime = ctypes.CDLL("msvcrt" if os.name == "nt" else None)
    pointer, text, number = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_int
    logger = ctypes.CFUNCTYPE(None, pointer, text, number, text, text)(
        lambda *arguments: print(arguments[-1].decode(errors="replace"))
    )
    functions = [ctypes.cast(each, pointer) for each in (logger, runtime.calloc, runtime.free)]
    callbacks = (pointer * 5)(*functions)
    library.fmi2Instantiate.restype = pointer
    for name in interfaces:
        kind, texts = list(_FUNCTIONS).index(name), (guid.encode(), resources.encode())
        instance = library.fmi2Instantiate(b"check", kind, *texts, callbacks, 0, 0)
        if not instance:
            sys.exit(f"error: fmi2Instantiate refuses to make an instance for {name}")
        library.fmi2FreeInstance(pointer(instance))


if __name__ == "__main__":
    _load(*sys.argv[1:])
