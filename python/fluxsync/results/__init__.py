"""The waveforms that a run leaves behind, and their export to other formats.

Time is in seconds, and `Result.unit` gives the unit of each signal.
"""

from fluxsync.results._exporting import export
from fluxsync.results._reader import Result, open_result

__all__ = ["Result", "export", "open_result"]
