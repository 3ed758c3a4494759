"""The summary and the figures that stand beside a result file."""

import json
from pathlib import Path

import numpy as np

from fluxsync.results._files import staged
from fluxsync.results._output import plain_style
from fluxsync.results._reader import Result, holding_open
from fluxsync.results._summary import summarize
from fluxsync.results._summary_text import format_summary
from fluxsync.results._zooms import MAX_EVENT_ZOOMS, choose_zooms

_FIGURES = ("overview", "zoom-start", *(f"zoom-{n + 1}" for n in range(MAX_EVENT_ZOOMS)))
REPORT_FILES = ("summary.json", "summary.txt", *(f"{name}.png" for name in _FIGURES))
_SUMMARY_KEYS = {"status", "case", "end_time", "compiler", "units", "events", "notes"}


def remove_report(directory: Path) -> None:
    """Remove the report of an earlier run.

    Without a summary.json that fluxsync wrote, files of these names are the user's own, and stay.
    """
    try:
        summary = json.loads((directory / "summary.json").read_bytes())
    except (OSError, ValueError, RecursionError):
        return
    if isinstance(summary, dict) and summary.keys() >= _SUMMARY_KEYS:
        for name in reversed(REPORT_FILES):
            if (directory / name).is_file():
                (directory / name).unlink()


@holding_open
def write_report(result: Result, directory: Path, figures: bool = True) -> list[Path]:
    """Write summary.json, summary.txt and the figures, and return their paths.

    An earlier report in `directory` goes as a whole, so none of its figures passes for this run's.
    """
    summary = summarize(result)
    texts = {
        directory / "summary.json": json.dumps(summary, indent=2, allow_nan=False),
        directory / "summary.txt": format_summary(summary),
    }
    for path, text in texts.items():
        with staged(path, overwrite=True) as draft:
            draft.write_text(f"{text}\n", encoding="utf-8")
    for name in _FIGURES:
        (directory / f"{name}.png").unlink(missing_ok=True)
    return [*texts, *(_write_figures(result, directory) if figures else [])]


@np.errstate(all="ignore")  # a diverged run overflows
def _write_figures(result: Result, directory: Path) -> list[Path]:
    from fluxsync.results._figures import close_up, overview

    paths = []
    with plain_style():
        for zoom in [None, *choose_zooms(result)]:
            figure = close_up(result, zoom) if zoom else overview(result)
            if figure is not None:
                paths.append(directory / f"{zoom.name if zoom else 'overview'}.png")
                with staged(paths[-1], overwrite=True) as draft:
                    figure.savefig(draft, format="png")
    return paths
