"""A grid as typed data, and its power flow."""

from fluxsync.grid._case import Branch, Bus, Case, Generator, Load, PowerFlow, Shunt, UnitKind
from fluxsync.grid._solver import solve

__all__ = [
    "Branch",
    "Bus",
    "Case",
    "Generator",
    "Load",
    "PowerFlow",
    "Shunt",
    "UnitKind",
    "solve",
]
