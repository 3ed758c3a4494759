"""The verdicts as text, CSV and JSON."""

import json
import math
from typing import Any

from fluxsync._release import release
from fluxsync._tables import as_csv, text_table
from fluxsync._text import printable
from fluxsync.studies._comply.unit_under_test import UnitUnderTest
from fluxsync.studies._comply.verdicts import Check, Compliance, Verdict

FORMAT, VERSION = "fluxsync-comply", 1
_FIELDS = ("stage", "criterion", "value", "unit", "lower", "upper", "margin", "passed")


def pass_or_fail(passed: bool) -> str:
    return "pass" if passed else "FAIL"


def decisive_checks(verdict: Verdict) -> list[Check]:
    """For each criterion, its first failure, or else the stage with the least margin."""
    chosen: dict[str, Check] = {}
    for check in verdict.checks:
        held = chosen.setdefault(check.criterion, check)
        if held.passed and _margin(check) < _margin(held):
            chosen[check.criterion] = check
    return list(chosen.values())


def format_compliance(found: Compliance) -> str:
    lines = []
    for name, verdict in found.tests.items():
        rows = [["criterion", "", "stage", "value", "limit", "margin"]]
        rows += map(_cells, decisive_checks(verdict))
        lines.append(f"{name}: {pass_or_fail(verdict.passed)}")
        lines += text_table(rows, "<", indent="  ")
        lines += [*(f"  {printable(note)}" for note in verdict.notes), ""]
    passed = sum(verdict.passed for verdict in found.tests.values())
    tally = f"Passed {passed} of {len(found.tests)} tests."
    return "\n".join([*lines, f"{tally} This is an engineering screen, not a certificate."])


def comply_csv(found: Compliance) -> str:
    rows = [
        [name, *_fields(check).values()]
        for name, verdict in found.tests.items()
        for check in verdict.checks
    ]
    return as_csv([["test", *_FIELDS], *rows])


def comply_json(found: Compliance, subject: UnitUnderTest) -> str:
    unit = {"name": subject.name, "kind": subject.kind, "mva": subject.mva}
    tests = {
        name: {"passed": v.passed, "notes": v.notes, "checks": list(map(_fields, v.checks))}
        for name, v in found.tests.items()
    }
    record = {
        "format": FORMAT,
        "version": VERSION,
        "fluxsync_version": release(),
        "unit": unit | {"full_power_mw": subject.rated_mw, "settings": dict(subject.settings)},
        "frequency": subject.frequency,
        "step": subject.step,
        "passed": found.passed,
        "tests": tests,
    }
    return json.dumps(record, indent=2) + "\n"


def _margin(check: Check) -> float:
    return -math.inf if check.margin is None else check.margin


def _fields(check: Check) -> dict[str, Any]:
    return {field: getattr(check, field) for field in _FIELDS}


def _cells(check: Check) -> list[str]:
    if check.lower is None or check.upper is None:
        limit = f"<= {check.upper:.3g}" if check.lower is None else f">= {check.lower:.3g}"
    else:
        limit = f"{check.lower:.3g} to {check.upper:.3g}"
    value = "none" if check.value is None else f"{check.value:z.3f} {check.unit}"
    margin = "" if check.margin is None else f"{check.margin:+.3f}"
    return [check.criterion, pass_or_fail(check.passed), check.stage, value, limit, margin]
