"""Studies of a grid, and the types that they return. `fluxsync` exports the functions too.

`SweepRow` is the type of a row of `sweep`: a dictionary with the columns of its summary.csv, which
depend on the keys that are varied and on the grid's units.

Each name is imported on first use, so that a study loads only the libraries that it needs.
"""

from typing import TYPE_CHECKING

from fluxsync._lazy import fetch as _fetch

if TYPE_CHECKING:
    from fluxsync.studies._closest.study import closest_reading as closest_reading
    from fluxsync.studies._compare.row import ComparisonRow as ComparisonRow
    from fluxsync.studies._compare.study import compare as compare
    from fluxsync.studies._comply.study import comply as comply
    from fluxsync.studies._comply.verdicts import Check as Check
    from fluxsync.studies._comply.verdicts import Compliance as Compliance
    from fluxsync.studies._comply.verdicts import Verdict as Verdict
    from fluxsync.studies._modes.mode import Mode as Mode
    from fluxsync.studies._modes.mode import Modes as Modes
    from fluxsync.studies._modes.mode import Region as Region
    from fluxsync.studies._modes.study import modes as modes
    from fluxsync.studies._powerflow import powerflow as powerflow
    from fluxsync.studies._reproduce.row import ClaimRow as ClaimRow
    from fluxsync.studies._reproduce.study import reproduce as reproduce
    from fluxsync.studies._scan.impedance import Scan as Scan
    from fluxsync.studies._scan.study import scan as scan
    from fluxsync.studies._storage.sizes import FarmStorage as FarmStorage
    from fluxsync.studies._storage.sizes import StorageSizes as StorageSizes
    from fluxsync.studies._storage.study import size_storage as size_storage
    from fluxsync.studies._sweep.clearing import critical_clearing_time as critical_clearing_time
    from fluxsync.studies._sweep.clearing_time import ClearingRun as ClearingRun
    from fluxsync.studies._sweep.clearing_time import ClearingTime as ClearingTime
    from fluxsync.studies._sweep.study import sweep as sweep
    from fluxsync.studies._sweep.table import SweepRow as SweepRow

_HOMES = {
    "Check": "_comply.verdicts",
    "ClaimRow": "_reproduce.row",
    "ClearingRun": "_sweep.clearing_time",
    "ClearingTime": "_sweep.clearing_time",
    "ComparisonRow": "_compare.row",
    "Compliance": "_comply.verdicts",
    "FarmStorage": "_storage.sizes",
    "Mode": "_modes.mode",
    "Modes": "_modes.mode",
    "Region": "_modes.mode",
    "Scan": "_scan.impedance",
    "StorageSizes": "_storage.sizes",
    "SweepRow": "_sweep.table",
    "Verdict": "_comply.verdicts",
    "closest_reading": "_closest.study",
    "compare": "_compare.study",
    "comply": "_comply.study",
    "critical_clearing_time": "_sweep.clearing",
    "modes": "_modes.study",
    "powerflow": "_powerflow",
    "reproduce": "_reproduce.study",
    "scan": "_scan.study",
    "size_storage": "_storage.study",
    "sweep": "_sweep.study",
}

__all__ = [*_HOMES]

if not TYPE_CHECKING:  # hidden, so that a type checker still finds a misspelt name

    def __getattr__(name: str) -> object:
        return _fetch(__name__, _HOMES, name)


def __dir__() -> list[str]:
    return sorted(__all__)
