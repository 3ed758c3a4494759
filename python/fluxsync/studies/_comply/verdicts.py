"""What `comply` returns."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """One criterion at one stage of a test.

    Attributes:
        stage: The run, or the part of it, to which the check applies.
        criterion: The name of what is measured.
        value: What was measured, in `unit`; None if the run did not get that far.
        unit: The unit of measure of the value and its limits, such as "pu" or "s".
        lower: The least value that passes; None if there is no such limit.
        upper: The largest value that passes; None if there is no such limit.
    """

    stage: str
    criterion: str
    value: float | None
    unit: str
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        known = self.value is not None and math.isfinite(self.value)
        object.__setattr__(self, "value", float(self.value or 0) if known else None)

    @property
    def margin(self) -> float | None:
        """How far the value is inside its nearer limit, in `unit`; negative if it is outside."""
        if self.value is None:
            return None
        above = math.inf if self.lower is None else self.value - self.lower
        below = math.inf if self.upper is None else self.upper - self.value
        return min(above, below)

    @property
    def passed(self) -> bool:
        """Whether there is a value, and it is within its limits."""
        return self.margin is not None and self.margin >= 0


@dataclass(frozen=True)
class Verdict:
    """The outcome of one test.

    Attributes:
        checks: Its checks, in the order of time.
        notes: What else there is to know, such as why a run ended early.
    """

    checks: tuple[Check, ...]
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether every check is passed."""
        return all(check.passed for check in self.checks)


@dataclass(frozen=True)
class Compliance:
    """The outcome of the four grid-forming tests.

    Attributes:
        tests: The verdicts by test: "island", "frequency-ramp", "phase-jump" and "weak-grid".
    """

    tests: dict[str, Verdict]

    @property
    def passed(self) -> bool:
        """Whether every test is passed."""
        return all(test.passed for test in self.tests.values())
