"""Switch-by-switch simulation of power grids run wholly by inverters.

The names below and those of `fluxsync.control` are the public interface. Each is imported on
first use, so that a command loads only the libraries that it needs.
"""

import importlib
from typing import TYPE_CHECKING, Any

from fluxsync._errors import BuildError, FluxSyncError, InputError

if TYPE_CHECKING:
    from fluxsync._build import build as build
    from fluxsync._doctor import doctor as doctor
    from fluxsync._engine.simulation import Simulation as Simulation
    from fluxsync._run import run as run
    from fluxsync.results import Result as Result
    from fluxsync.results import export as export
    from fluxsync.results import open_result as open_result
    from fluxsync.results._failures import SimulationError as SimulationError
    from fluxsync.studies._compare import compare as compare
    from fluxsync.studies._comply import comply as comply
    from fluxsync.studies._modes import modes as modes
    from fluxsync.studies._powerflow import powerflow as powerflow
    from fluxsync.studies._reproduce import reproduce as reproduce
    from fluxsync.studies._scan import scan as scan
    from fluxsync.studies._sweep import critical_clearing_time as critical_clearing_time
    from fluxsync.studies._sweep import sweep as sweep

    __version__: str

_HOMES = {
    "Result": "results",
    "Simulation": "_engine.simulation",
    "SimulationError": "results._failures",
    "build": "_build",
    "compare": "studies._compare",
    "comply": "studies._comply",
    "critical_clearing_time": "studies._sweep",
    "doctor": "_doctor",
    "export": "results",
    "modes": "studies._modes",
    "open_result": "results",
    "powerflow": "studies._powerflow",
    "reproduce": "studies._reproduce",
    "run": "_run",
    "scan": "studies._scan",
    "sweep": "studies._sweep",
}

__all__ = ["BuildError", "FluxSyncError", "InputError"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module(f"{__name__}._release").release()
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
