"""Studies that run one scenario many times: sweeps, and the search for the clearing time."""

from fluxsync.studies._sweep.clearing import critical_clearing_time
from fluxsync.studies._sweep.study import sweep

__all__ = ["critical_clearing_time", "sweep"]
