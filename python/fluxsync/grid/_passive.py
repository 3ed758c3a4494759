"""Replace the branch values of a power-flow case that no passive circuit has."""

from collections.abc import Collection
from dataclasses import replace

from fluxsync.grid._branches import BranchKey, key
from fluxsync.grid._case import Branch, Case
from fluxsync.grid._messages import branch_name, listed

_SMALLEST_X = 1e-3  # of the resistance, in a branch that has no reactance


def made_passive(case: Case, outweighed: Collection[BranchKey]) -> Case:
    """The case with reactance in every branch, and negative resistance only where `outweighed`."""

    def resistance(branch: Branch) -> float:
        return branch.r if key(branch) in outweighed else max(branch.r, 0.0)

    notes = list(case.notes)
    if active := [b for b in case.branches if b.r != resistance(b)]:
        notes.append(
            f"The negative resistance of {listed('branch', map(branch_name, active))} is taken as "
            f"zero; the lowest is {min(b.r for b in active):.2g} pu."
        )
    if resistors := [branch_name(b) for b in case.branches if b.x == 0]:
        notes.append(
            f"A reactance of {_SMALLEST_X:g} times the resistance was added to "
            f"{listed('branch', resistors)}."
        )
    branches = (replace(b, r=resistance(b), x=b.x or _SMALLEST_X * abs(b.r)) for b in case.branches)
    return replace(case, branches=tuple(branches), notes=tuple(notes))
