"""Switch-by-switch simulation of power grids run wholly by inverters.

The public interface is the names below, and those that these packages export:

- `grid`: a `Case`, its parts, and its `PowerFlow`.
- `io`: case files.
- `scenarios`: what can be run.
- `control`: what a controller is written with.
- `results`: the waveforms of a run.
- `studies`: the studies, and the types that they return.

Each is imported on first use, so that a command loads only the libraries that it needs.
"""

import importlib
from typing import TYPE_CHECKING

from fluxsync._errors import BuildError, FluxSyncError, InputError
from fluxsync._lazy import fetch as _fetch

if TYPE_CHECKING:
    from fluxsync import control as control
    from fluxsync import grid as grid
    from fluxsync import io as io
    from fluxsync import results as results
    from fluxsync import scenarios as scenarios
    from fluxsync import studies as studies
    from fluxsync._build import build as build
    from fluxsync._doctor import doctor as doctor
    from fluxsync._engine.simulation import Simulation as Simulation
    from fluxsync._export.build import build_controller as build_controller
    from fluxsync._paths import modelica_path as modelica_path
    from fluxsync._run import run as run
    from fluxsync.results import Result as Result
    from fluxsync.results import export as export
    from fluxsync.results import open_result as open_result
    from fluxsync.results._failures import SimulationError as SimulationError
    from fluxsync.studies import closest_reading as closest_reading
    from fluxsync.studies import compare as compare
    from fluxsync.studies import comply as comply
    from fluxsync.studies import critical_clearing_time as critical_clearing_time
    from fluxsync.studies import modes as modes
    from fluxsync.studies import powerflow as powerflow
    from fluxsync.studies import reproduce as reproduce
    from fluxsync.studies import scan as scan
    from fluxsync.studies import size_storage as size_storage
    from fluxsync.studies import sweep as sweep

    __version__: str

_PACKAGES = ("control", "grid", "io", "results", "scenarios", "studies")
_HOMES = {
    "Result": "results",
    "Simulation": "_engine.simulation",
    "SimulationError": "results._failures",
    "build": "_build",
    "build_controller": "_export.build",
    "closest_reading": "studies",
    "compare": "studies",
    "comply": "studies",
    "critical_clearing_time": "studies",
    "doctor": "_doctor",
    "export": "results",
    "modelica_path": "_paths",
    "modes": "studies",
    "open_result": "results",
    "powerflow": "studies",
    "reproduce": "studies",
    "run": "_run",
    "scan": "studies",
    "size_storage": "studies",
    "sweep": "studies",
}

__all__ = ["BuildError", "FluxSyncError", "InputError"]
__all__ += _HOMES

if not TYPE_CHECKING:  # hidden, so that a type checker still finds a misspelt name

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module(f"{__name__}._release").release()
        if name in _PACKAGES:
            return importlib.import_module(f"{__name__}.{name}")
        return _fetch(__name__, _HOMES, name)


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES, "__version__"])
