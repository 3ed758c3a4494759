"""What `comply` returns."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """One criterion at one stage of a test. `value` is None if the run did not get that far."""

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
        return self.margin is not None and self.margin >= 0


@dataclass(frozen=True)
class Verdict:
    """One test: its checks in the order of time, and what else there is to know."""

    checks: tuple[Check, ...]
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)


@dataclass(frozen=True)
class Compliance:
    """The verdicts by test: island, frequency-ramp, phase-jump and weak-grid."""

    tests: dict[str, Verdict]

    @property
    def passed(self) -> bool:
        return all(test.passed for test in self.tests.values())
