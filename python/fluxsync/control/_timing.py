"""How a block takes part in sampling, beyond its period."""

from typing import NamedTuple


class Timing(NamedTuple):
    """A sampled block and those that join it make a group, which takes each sample as one."""

    delay: int = 0  # whole samples by which the group's outputs come late
    joins: bool = False  # it belongs to the group of the block before it
    second_order: bool = False  # written as continuous, it keeps the Adams-Bashforth rule
    fed_every: float = 0.0  # of a modulator: the period of the group whose commands it loads, s
