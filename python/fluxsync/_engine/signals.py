"""The signals of a run: their names, their units, and where each one lives."""

import fnmatch
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fluxsync._assembly.model import Component, Plant
from fluxsync._engine.controls import UNIT
from fluxsync._errors import InputError, unknown
from fluxsync.control import NonNegative, Positive
from fluxsync.scenarios import Setup, UnitSetup

FMU_PREFIX = "fmu."  # before the name of any variable of the FMU


@dataclass(frozen=True)
class Tap:
    """One signal: `scale` times an FMU variable, or times a field of the controllers of `owner`."""

    name: str
    unit: str
    description: str
    variable: str = ""
    owner: str = ""
    field: str = ""  # of the unit's record, or else a parameter of its blocks
    scale: float = 1.0
    default: bool = False  # recorded unless the scenario says otherwise
    accepts: Any = None  # the annotated type of a signal that can be set
    circuit: bool = False  # setting it changes the circuit's impedances
    stiffness: float = 0.0  # of a load: the rate (1/s) at which 1 pu of it drains its bus


# Ports and inner variables of the unit models: name, path, unit, description.
_STANDARD = (
    ("vdc", "_vdc", "V", "DC-link voltage"),
    ("p", "_p", "MW", "Instantaneous power into the unit's bus of the case"),
    ("q", "_q", "Mvar", "Instantaneous reactive power into the unit's bus of the case"),
    ("v_", "_v", "pu", "Voltage of the unit's bus"),
    ("i_", "_i", "pu", "Current from the unit's bus towards the grid"),
    ("il_", "_il", "pu", "Filter inductor current"),
    ("flux_", "_flux", "pu", "Transformer core flux"),
)
_ON_REQUEST = (
    ("gate_", "_gate", "1", "Share of the last step with the upper switch on"),
    ("p_storage", "_p_storage", "MW", "Storage power into the DC link"),
    ("p_in", "_p_in", "MW", "Generator power into the DC link"),
    ("speed", "_speed", "pu", "Generator speed"),
    ("p_turbine", "_p_turbine", "MW", "Mechanical power"),
    ("stator_flux", "_stator_flux", "pu", "Magnitude of the generator's stator flux"),
    ("field_voltage", "_field_voltage", "pu", "Field voltage"),
)
_INNER = {
    "wpg": (
        ("storage_energy", ".storage.energy", "MJ", "Energy that the storage has given"),
        ("pitch", ".turbine.pitch", "deg", "Blade pitch"),
        ("rotor_speed", ".train.speed", "pu", "Speed of the wind rotor"),
        ("turbine_power", ".turbine.power", "pu", "Mechanical power from the wind"),
        ("torque", ".generator.torque", "pu", "Air-gap torque"),
        ("boost_current", ".boost.i", "A", "Boost inductor current"),
    ),
    "machine": (
        ("rotor_angle", ".stator.drift", "deg", "Rotor angle gained on the nominal frequency"),
        ("torque", ".generator.torque", "pu", "Air-gap torque"),
    ),
    "battery": (("storage_energy", ".storage.energy", "MJ", "Energy that the storage has given"),),
}
# Inputs that can be set: port, unit, type, whether it changes the circuit.
_SETTABLE = (
    ("breaker", "1", bool, True),
    ("wind", "m/s", Positive, False),
    ("magnitude", "pu", NonNegative, False),
    ("shift", "deg", float, False),
    ("frequency", "Hz", Positive, False),
    ("scr", "1", Positive, True),
)


class SignalTable:
    """Looks signals up by name or pattern, without regard to letter case."""

    def __init__(self, setup: Setup, plant: Plant) -> None:
        taps = [tap for u in setup.units for tap in _unit_taps(u, plant.units[u.name])]
        taps += _bus_taps(plant, setup.case.base_mva)
        taps += [tap for branch in plant.branches.values() for tap in _branch_taps(branch)]
        self._taps = {tap.name.casefold(): tap for tap in taps}
        # The FMU's inputs that controllers write, each with its unit.
        self.driven = {
            name: u.name for u in setup.units for name in _driven(u, plant.units[u.name])
        }

    def names(self) -> list[str]:
        return [tap.name for tap in self._taps.values()]

    def find(self, name: str) -> Tap:
        if name.startswith(FMU_PREFIX):
            return Tap(name, "", "Variable of the plant FMU", name.removeprefix(FMU_PREFIX))
        if name.casefold() not in self._taps:
            raise InputError(unknown("signal", name, self.names()))
        return self._taps[name.casefold()]

    def select(self, patterns: Sequence[str], defaults: bool) -> list[Tap]:
        chosen = [tap for tap in self._taps.values() if tap.default and defaults]
        for pattern in patterns:
            matches = fnmatch.filter(self._taps, pattern.casefold())
            chosen += [self._taps[name] for name in matches] or [self.find(pattern)]
        return list({tap.name: tap for tap in chosen}.values())


def _driven(unit: UnitSetup, component: Component) -> Iterator[str]:
    for name, port in component.ports.items() if unit.blocks else ():
        if port.is_input and f"_{name}{'_a' * bool(port.size)}" in UNIT.names:
            indices = [f"[{k}]" for k in range(1, port.size + 1)] or [""]
            yield from (f"{component.name}_{name}{index}" for index in indices)


def _spread(tap: Tap) -> Iterator[Tap]:
    """A name that ends in an underscore stands for three phases."""
    if not tap.name.endswith("_"):
        yield tap
        return
    for k, phase in enumerate("abc", 1):
        description = f"{tap.description}, phase {phase}"
        yield replace(
            tap, name=tap.name + phase, variable=f"{tap.variable}[{k}]", description=description
        )


def _unit_taps(unit: UnitSetup, component: Component) -> Iterator[Tap]:
    name, mva, ports = unit.name, unit.generator.mva, component.ports
    for row in (*_STANDARD, *_ON_REQUEST, *_INNER.get(unit.generator.kind, ())):
        signal, path, symbol, description = row
        if path[0] == "." or path[1:] in ports:
            variable, default = component.name + path, row in _STANDARD
            yield from _spread(
                Tap(f"{name}.{signal}", symbol, description, variable, default=default)
            )
    for port, symbol, accepts, circuit in _SETTABLE:
        if port in ports:
            tap = Tap(f"{name}.{port}", symbol, ports[port].description, f"{component.name}_{port}")
            yield replace(
                tap, accepts=accepts, circuit=circuit, default=port in ("frequency", "breaker")
            )

    def held(field: str, symbol: str, description: str, **more: Any) -> Tap:
        return Tap(f"{name}.{field}", symbol, description, owner=name, field=field, **more)

    if unit.kind.inverter:
        yield held("limiting", "1", "1 while the limiter holds the bridge", default=True)
        peak = held("il_peak", "pu", "Largest inductor current at any step so far", default=True)
        yield replace(peak, field="_il_peak")
    blocks = {block.name for block in unit.blocks if not block.files}
    if unit.kind.inverter or "mvar_hold" in blocks:
        order = held("q_ref", "Mvar", "Reactive power set-point", scale=mva, accepts=float)
        yield replace(order, field="_q_order") if "mvar_order" in blocks else order
    if "gfl" in blocks:
        angle = held("pll_angle", "deg", "Angle that the PLL gained on the nominal frequency")
        yield replace(angle, field="gfl.pll_angle", scale=math.degrees(1), default=True)
    if unit.blocks:
        yield held("frequency", "Hz", "The unit's own frequency", default=True)
        yield held("p_ref", "MW", "Power set-point", scale=mva, accepts=float)
        yield held("v_ref", "pu", "Voltage set-point", accepts=Positive)
    for block in unit.blocks:
        for key, annotation in block.parameters.items():
            yield held(key, "", f"Parameter of {block.name}", accepts=annotation)
        for key, kind in block.states.items() if block.files else ():
            for part in (".real", ".imag") if kind is complex else ("",):
                yield held(f"{block.name}.{key}{part}", "", f"State of {block.name}")


def _bus_taps(plant: Plant, base_mva: float) -> Iterator[Tap]:
    for number in sorted([*plant.buses, *plant.inner_buses]):
        inner = plant.inner_buses.get(number)
        owner = plant.units[inner] if inner else plant.buses[number]
        yield from _spread(Tap(f"bus{number}.v_", "pu", "Voltage", f"{owner.name}_v", default=True))
        if not inner:
            current = f"{owner.name}.short.i"
            yield from _spread(Tap(f"bus{number}.i_fault_", "pu", "Fault current", current))
    for number, load in plant.loads.items():
        scale = base_mva * plant.buses[number].start["v0"] ** 2  # type: ignore[operator]
        stiffness = math.tau * plant.frequency / plant.buses[number].design["b"]  # type: ignore[operator]
        for signal, port, symbol in (("load_mw", "g", "MW"), ("load_mvar", "b", "Mvar")):
            description = "Load, as drawn at the bus's initial voltage"
            tap = Tap(f"bus{number}.{signal}", symbol, description, f"{load.name}_{port}")
            yield replace(tap, scale=scale, accepts=NonNegative, circuit=True, stiffness=stiffness)


def _branch_taps(branch: Component) -> Iterator[Tap]:
    name = branch.name
    yield from _spread(Tap(f"{name}.i_", "pu", "Series current", f"{name}.i"))
    if port := branch.ports.get("breaker"):
        tap = Tap(f"{name}.breaker", "1", port.description, f"{name}_breaker")
        yield replace(tap, accepts=bool, circuit=True, default=True)
