"""What the blocks of one device hear from those of others."""

from typing import NamedTuple


class Message(NamedTuple):
    """One term of the sum that a port receives in every step.

    It is `gain`, times a field of the `sender` if there is one, times an element of an array
    parameter of the receiver, by which an event can cut the link.
    """

    receiver: str
    port: str
    sender: str
    field: str
    gain: float
    scope: str  # of the block that has that parameter
    parameter: str
    element: int
