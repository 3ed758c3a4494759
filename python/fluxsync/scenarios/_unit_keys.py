"""The keys of a unit that belong to neither its plant nor one of its blocks."""

from typing import Annotated

from pydantic import Field

from fluxsync.scenarios._value_types import Number, Positive, Table, Word

# This key is newer than release 0.1.0, so a law with a parameter of its name keeps the name.
HOLD_MVAR = "hold_mvar"
SECONDARY = "secondary"  # the same holds for this one
# So are these. A law may have them as parameters too, and the key then sets both.
NEWER_KEYS = frozenset({"field_max", "field_cut_out"})
NEWER_KEYS |= {"overspeed_at", "overspeed_vdc", "overspeed_kp", "overspeed_droop"}
NEWER_KEYS |= {"field_series_pi", "pitch_cascade"}
NEWER_KEYS |= {"boost_hz", "generator_hz", "p_in_lag"}
# A law or limiter with a parameter of one of these names keeps the key to itself.
NEWER_KEYS |= {"sample_hz", "sample_delay"}


class UnitKeys(Table):
    """The keys of any unit: what it is, and its place in the power flow."""

    kind: Word | None = None
    connected: bool | None = None
    mva: Positive | None = None
    mw: Number | None = None
    mvar: Number | None = None
    voltage: Positive | None = None
    hold_mvar: bool | None = None  # by default, only if the case gives it no reactive range


class InverterKeys(UnitKeys):
    """The further keys of a unit with a bridge. The first three repeat what its slots hold."""

    control: str
    limiter: str
    model: str
    remanence: Annotated[list[Number], Field(min_length=3, max_length=3)] | None = None
    keep_zero_sequence: bool = False


class SamplingKeys(Table):
    """The keys that make an inverter's law and limiter a sampled controller."""

    sample_hz: Annotated[Number, Field(ge=1e-3, le=1e7)] | None = None
    sample_delay: Annotated[Number, Field(ge=0, le=1000, multiple_of=1)] = 0  # whole samples
