"""The public `compare` function."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, cast

from fluxsync._errors import InputError
from fluxsync.control._cells import BlockObject, as_choice
from fluxsync.models._catalogue import block_names
from fluxsync.results import _output as output
from fluxsync.results._failures import SimulationError, StorageError
from fluxsync.results._folder_claims import claimed
from fluxsync.scenarios import Overrides
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._compare import forms, measures, tables
from fluxsync.studies._compare.row import ComparisonRow
from fluxsync.studies._comply.unit_under_test import UnitUnderTest, extract_unit

_FILES = ("compare.csv", "compare.md", "compare.png")
_FIRST_LAWS = ("nfscm", "avscm", "hardened", "vsg", "droop", "dvoc", "gfl")  # then any other
_SCENARIO, _UNIT = "single-converter", "wpg1"
# A limiter acts once a step, and overshoots by that step's travel: 0.06 pu at this one.
_SHARED = {"limiter": "lbfc", "model": "averaged", "step": 1e-5}
_MEASURES = {
    "Stable SCR": measures.stable_ratios,
    "Least-damped modes": measures.least_damped,
    "Clearing time": measures.clearing_time,
    "Fault current": measures.fault_current,
    "Inrush": measures.inrush,
}


def compare(
    controls: Sequence[str | os.PathLike[str] | BlockObject] | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    form: str | Sequence[str] = forms.STRONGEST,
    overrides: Overrides = None,
    compiler: str = "auto",
    overwrite: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> list[ComparisonRow]:
    """Give control laws the same work on the same plant, and return a row of figures for each.

    Args:
        controls: Built-in laws by name, controller files and classes; by default every built-in.
        out: The folder for compare.csv, compare.md and compare.png.
        form: The form of droop, vsg, dvoc and gfl, or several: "strongest", "plain" for their
            defaults, "all" for a row of each, or a name from docs/comparison.md.
        overrides: Dotted keys of the `single-converter` scenario, whose unit is the plant. They
            overrule the keys of a form.
        compiler: "auto", "openmodelica" or "embedded".
        overwrite: Replace files that exist.
        progress: Called with the number of measures taken and the number in all.
    """
    columns = forms.columns(_names(controls, overrides), form)
    subjects = {(name, each): _subject(name, overrides, each) for name, each in columns}
    with claimed(out, _FILES, overwrite):
        done, total = 0, len(subjects) * (1 + len(_MEASURES))

        def count(more: int) -> None:
            nonlocal done
            done += more
            if progress:
                progress(done, total)

        count(0)
        rows = [_row(*column, subject, compiler, count) for column, subject in subjects.items()]
        if out is not None:
            from fluxsync.studies._compare.figure import draw

            contents = tables.compare_csv(rows), tables.markdown(rows), lambda: draw(rows)
            output.write(out, dict(zip(_FILES, contents, strict=True)), overwrite)
    return rows


def _names(controls: Sequence[Any] | None, overrides: Overrides) -> list[str]:
    for key in overrides or ():
        if key.casefold().rpartition(".")[2] == "control":
            raise InputError(f"{key} would give every column one law; choose them with --control.")
    if isinstance(controls, str | os.PathLike | BlockObject):
        controls = [controls]
    if controls is None:
        controls = [*_FIRST_LAWS, *block_names("law")]
    names = list(dict.fromkeys(os.fspath(as_choice(control)) for control in controls))
    if not names:
        raise InputError("there is no control law to compare.")
    return names


def _subject(control: str, overrides: Overrides, form: str | None = None) -> UnitUnderTest:
    setup = load_scenario(_SCENARIO, {**_SHARED, **(overrides or {}), "control": control})
    subject = extract_unit(setup, _UNIT)
    return replace(subject, settings={**forms.settings(control, form), **subject.settings})


def _row(
    name: str, form: str | None, subject: UnitUnderTest, compiler: str, count: Callable[[int], None]
) -> ComparisonRow:
    """A measure that cannot be taken leaves its cells empty, and its reason among the notes."""
    row: dict[str, Any] = dict.fromkeys(tables.COLUMNS)
    row |= {"control": name, "form": form, "limiter": subject.settings["limiter"], "notes": {}}
    row |= measures.compliance(subject, compiler)
    count(1)
    for title, measure in _MEASURES.items():
        try:
            row |= measure(subject, compiler)
        except StorageError:
            raise
        except (InputError, SimulationError) as error:
            row["notes"][title] = str(error)
        count(1)
    return cast(ComparisonRow, row)
