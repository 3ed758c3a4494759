"""The quantities of a unit that a port table can name, and their physical units."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from fluxsync.control import Unit
from fluxsync.control._blocks import fields

_PEAK = math.sqrt(2 / 3)  # of a phase, over the RMS value between lines
_FLAGS = ("breaker", "gates_blocked", "limiting")


@dataclass(frozen=True)
class Rating:
    """The inverter that hosted code takes itself to control: the unit, or a scale model of it."""

    mva: float
    v_ac: float  # V between lines
    frequency: float  # Hz
    plant: Mapping[str, float]  # the unit's own keys

    def base(self, name: str) -> float:
        """What 1 pu is, in SI units."""
        power, omega = 1e6 * self.mva, math.tau * self.frequency
        v_dc = self.plant["v_dc"] * self.v_ac / self.plant["v_ac"]
        impedance = self.v_ac**2 / power
        return {
            "phase voltage": _PEAK * self.v_ac,
            "line voltage": self.v_ac,
            "DC voltage": v_dc,
            "phase current": _PEAK * power / self.v_ac,
            "DC current": power / v_dc,
            "power": power,
            "frequency": self.frequency,
            "resistance": impedance,
            "inductance": impedance / omega,
            "capacitance": 1 / (impedance * omega),
        }[name]


def _prefixed(symbols: str, prefixes: Mapping[str, float]) -> dict[str, float]:
    return {p + symbol: size for symbol in symbols.split() for p, size in prefixes.items()}


_LARGE, _SMALL = {"": 1.0, "k": 1e3}, {"": 1.0, "m": 1e-3, "u": 1e-6}
_RATIOS = {"pu": 1.0, "%": 0.01}
# For each dimension, its units by their size in SI units.
_UNITS = {
    "voltage": _prefixed("V", _LARGE),
    "current": _prefixed("A", _LARGE),
    "power": _prefixed("W var VA", _LARGE | {"M": 1e6}),
    "frequency": {"Hz": 1.0, "rad/s": 1 / math.tau},
    "resistance": {"ohm": 1.0},
    "inductance": _prefixed("H", _SMALL),
    "capacitance": _prefixed("F", _SMALL),
}
_SPELLINGS = {"p.u.": "pu", "p.u": "pu", "volt": "V", "volts": "V", "amps": "A", "ohms": "ohm"}
_SPELLINGS |= {"ω": "ohm", "μh": "uH", "μf": "uF", "rad/sec": "rad/s"}
_SPELLINGS |= {unit.casefold(): unit for units in (_RATIOS, *_UNITS.values()) for unit in units}


def unit_named(text: str) -> str | None:
    """Our spelling of a unit. Letter case does not count, except that m is never mega."""
    unit = _SPELLINGS.get(text.strip().casefold())
    return None if unit and unit[0] == "M" and text.strip()[:2] in ("mW", "mV") else unit


@dataclass(frozen=True)
class Quantity:
    """A number of a unit, in per unit."""

    name: str
    source: str  # Python that reads it from `unit`
    reads: tuple[str, ...] = ()  # the fields in `source`
    base: str = ""  # as `Rating.base` names it; none for a plain number
    size: Callable[[Rating], float] = lambda rating: 1.0  # the value where `source` is 1
    # Of a command: the field that it sets, which part of a complex one it is, and Python that
    # turns it into that field's per unit.
    target: str = ""
    part: str = ""
    conversion: str = ""

    @property
    def units(self) -> dict[str, float]:
        return _UNITS.get(self.base.rpartition(" ")[2], {}) | _RATIOS

    def gain(self, unit: str, rating: Rating) -> float:
        """Its value in a physical unit, over the value of `source`."""
        base = 1.0 if unit in _RATIOS else rating.base(self.base)
        return self.size(rating) * base / self.units[unit]


ONE = Quantity("1", "1.0")


def of_field(field: str, part: str = "", base: str = "") -> Quantity:
    """A field of the unit as blocks see it, or a part of a complex one."""
    source = f"unit.{field}.{part}" if part else f"unit.{field}"
    if part in ("a", "b", "c"):
        source = f"phase_values(unit.{field})[{'abc'.index(part)}]"
    name = f"{field}_{ {'real': 'alpha', 'imag': 'beta'}.get(part, part) }".removesuffix("_")
    return Quantity(name, source, (field,), base, target=field, part=part)


def _vector(field: str, base: str) -> list[Quantity]:
    return [of_field(field, part, base) for part in ("a", "b", "c", "real", "imag")]


def _measured() -> list[Quantity]:
    """Sensor errors are in the space vectors, and the zero sequence is only in the phases."""
    voltages = _vector("v", "phase voltage")
    zero, phases = " + (unit.v_a + unit.v_b + unit.v_c) / 3", ("v", "v_a", "v_b", "v_c")
    between = [
        Quantity(f"v_{p.part}{n.part}", f"{p.source} - {n.source}", ("v",), "phase voltage")
        for p, n in zip(voltages[:3], (*voltages[1:3], voltages[0]), strict=True)
    ]
    return [
        *(replace(each, source=each.source + zero, reads=phases) for each in voltages[:3]),
        *voltages[3:],
        *between,
        Quantity("v_rms", "magnitude(unit.v)", ("v",), "line voltage"),
        *_vector("i", "phase current"),
        *_vector("il", "phase current"),
        of_field("vdc", base="DC voltage"),
        Quantity("idc", "unit.p_in / unit.vdc", ("p_in", "vdc"), "DC current"),
        *(of_field(name, base="power") for name in ("p", "q", "q_ref")),
        Quantity("p_ref", "unit.p_ref + unit.p_trim", ("p_ref", "p_trim"), "power"),
        of_field("v_ref", base="line voltage"),
        *(of_field(name, base="power") for name in ("p_in", "p_storage", "p_available")),
        *map(of_field, _FLAGS),
    ]


def _design() -> list[Quantity]:
    def of_plant(name: str, base: str, key: str) -> Quantity:
        return replace(ONE, name=name, base=base, size=lambda rating: rating.plant[key])

    bases = {"mva": "power", "v_ac": "line voltage", "v_dc": "DC voltage", "f_nominal": "frequency"}
    return [
        *(replace(ONE, name=name, base=base) for name, base in bases.items()),
        of_plant("l_filter", "inductance", "x_filter"),
        of_plant("r_filter", "resistance", "r_filter"),
        of_plant("c_filter", "capacitance", "b_filter"),
        of_plant("r_shunt", "resistance", "r_shunt"),
    ]


def _commands() -> list[Quantity]:
    def of_link(stem: str, each: Quantity, share: float, middle: float) -> Quantity:
        link = f"({share} * unit.vdc * unit.dc_ratio)"
        name, source = f"{stem}_{each.name[2:]}", f"{each.source} / {link} + {middle}"
        return replace(each, name=name, source=source, base="", conversion=f" * {link}")

    bridge = _vector("e", "phase voltage")
    cycles = f"(unit.omega / {math.tau!r})"
    frequency = of_field("frequency", base="frequency")
    return [
        *bridge,
        *(of_link("m", each, 0.5, 0.0) for each in bridge),
        *(of_link(stem, each, 1.0, 0.5) for stem in ("duty", "gate") for each in bridge[:3]),
        replace(frequency, source=f"unit.frequency / {cycles}", conversion=f" * {cycles}"),
        *(replace(of_field(flag), conversion=" > 0.5") for flag in _FLAGS),
    ]


READINGS = {each.name: each for each in (*_measured(), *_design())}
COMMANDS = {each.name: each for each in _commands()}
UNIT_FIELDS = fields(Unit)
