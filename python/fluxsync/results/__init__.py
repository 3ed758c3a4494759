"""What a run leaves behind: the result file, its exports, its summary and its figures."""

from fluxsync.results._exporting import export
from fluxsync.results._layout import RESULT_NAME, Signal
from fluxsync.results._reader import Result, open_result
from fluxsync.results._report import write_report
from fluxsync.results._summary import summarize
from fluxsync.results._summary_text import format_summary
from fluxsync.results._writer import Writer

__all__ = [
    "RESULT_NAME",
    "Result",
    "Signal",
    "Writer",
    "export",
    "format_summary",
    "open_result",
    "summarize",
    "write_report",
]
