"""The waveforms that a run leaves behind, and their export to other formats.

Time is in seconds, and `Result.unit` gives the unit of each signal.
"""

from fluxsync.results._exporting import export
from fluxsync.results._reader import Result, open_result

# isort: split
# Until their callers have moved:
from fluxsync.results._layout import RESULT_NAME as RESULT_NAME
from fluxsync.results._layout import Signal as Signal
from fluxsync.results._report import write_report as write_report
from fluxsync.results._summary import summarize as summarize
from fluxsync.results._summary_text import format_summary as format_summary
from fluxsync.results._writer import Writer as Writer

__all__ = ["Result", "export", "open_result"]
