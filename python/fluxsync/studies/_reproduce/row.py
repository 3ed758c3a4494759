"""What `reproduce` returns."""

from typing import TypedDict


class ClaimRow(TypedDict):
    """One of the paper's claims with its verdict, as a dictionary. claims.json lists the same.

    Attributes:
        id: The claim's number.
        claim: What the paper says.
        measured: The figures that decide it at the default settings, as text with their units.
        criterion: The bounds that those figures must keep.
        verdict: "holds", "holds with conditions" or "does not hold".
        reason: Which trials meet the criterion, and by what figures the others miss it.
        condition: In short, the trials on which the verdict depends.
        met: Whether the default settings meet the criterion.
        closest_measured: The same figures under the closest reading, which is fitted.
        closest_met: Whether that reading meets the criterion.
    """

    id: int
    claim: str
    measured: str
    criterion: str
    verdict: str
    reason: str
    condition: str
    met: bool
    closest_measured: str
    closest_met: bool
