"""The kinds of generating unit: which library model each is, and what runs beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from fluxsync.models import _library as library

REFERENCE_MVA = 889.0  # the rating for which the library's defaults are given


@dataclass(frozen=True)
class Kind:
    """One kind of unit."""

    model: str
    inverter: bool = False  # has a bridge, a control law and its own step-up transformer
    blocks: tuple[str, ...] = ()  # control modules, beyond the sensors, a law and a modulator
    # Parameters whose default grows with this power of the rating.
    scaled: Mapping[str, int] = field(default_factory=dict)
    # Defaults, as multiples of the rating, that replace the library's.
    rated: Mapping[str, float] = field(default_factory=dict)
    # Inputs that are also scenario keys: the parameter that holds the input's initial value.
    initial: Mapping[str, str] = field(default_factory=dict)
    tuning: Mapping[str, float] = field(default_factory=dict)  # replaces its blocks' defaults
    ordered: tuple[tuple[str, str], ...] = ()  # pairs of parameters, the smaller one first

    @cached_property
    def settings(self) -> dict[str, library.Parameter]:
        """The scenario keys that go to the Modelica model."""
        keys = {parameter: key for key, parameter in self.initial.items()}
        return {keys.get(name, name): s for name, s in library.settings(self.model).items()}

    def sized(self, mva: float) -> dict[str, float]:
        """The defaults that depend on the rating."""
        scale = mva / REFERENCE_MVA
        values = {key: self.settings[key].default * scale**n for key, n in self.scaled.items()}
        return values | {key: share * mva for key, share in self.rated.items()}


KINDS = {
    "wpg": Kind(
        "Units.WPG",
        inverter=True,
        blocks=("_exciter", "_pitch", "_governor"),
        scaled={"c_dc": 1, "storage_mw": 1, "turbine_mw": 1, "l_boost": -1},
        initial={"wind": "wind0"},
        ordered=(("xl", "xd2"), ("xd2", "xd1"), ("xd1", "xd"), ("xq2", "xq")),
    ),
    "battery": Kind(
        "Units.Battery",
        inverter=True,
        blocks=("_governor",),
        scaled={"c_dc": 1},
        rated={"storage_mw": 1.25},
    ),
    "machine": Kind(
        "Units.Machine",
        blocks=("_machine_exciter", "_machine_governor"),
        tuning={"kp_mvar": 0.3, "ki_mvar": 0.2},  # its field is slow
        ordered=(("xl", "xd2"), ("xd2", "xd1"), ("xd1", "xd"), ("xd2", "xq")),
    ),
    "source": Kind("Units.Source", initial={"scr": "scr0"}),
}
