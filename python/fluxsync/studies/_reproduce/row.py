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
    """

    id: int
    claim: str
    measured: str
    criterion: str
    verdict: str
    reason: str
