"""The signals of a run: their names, their units, and where each one lives."""

from collections.abc import Iterator, Sequence

from fluxsync._assembly.cuts import FaultBus
from fluxsync._assembly.model import Plant
from fluxsync._engine import command_phases
from fluxsync._engine.block_taps import parameter_taps, state_taps
from fluxsync._engine.hosted_taps import hosted_taps
from fluxsync._engine.remote import is_remote
from fluxsync._engine.taps import Tap, plant_taps
from fluxsync._errors import InputError, unknown
from fluxsync.control import Positive
from fluxsync.control._blocks import Block
from fluxsync.models._units import HELD_SIGNALS, MVAR_ORDER
from fluxsync.models.network import branch, bus, load
from fluxsync.results._parts import matching
from fluxsync.scenarios._devices import Device
from fluxsync.scenarios._parameters import targets
from fluxsync.scenarios._setup import Setup
from fluxsync.scenarios._units import UnitSetup

FMU_PREFIX = "fmu."  # before the name of any variable of the FMU


class SignalTable:
    """Looks signals up by name or pattern, without regard to letter case."""

    def __init__(self, setup: Setup, plant: Plant) -> None:
        self._taps: dict[str, Tap] = {}
        for unit in setup.units:
            self._add(plant_taps(unit.name, unit.kind.signals, plant.units[unit.name]))
            self._add(_held_taps(unit))
            self._add_blocks(unit)
            self._add(tap for tap in _command_taps(unit) if tap.name not in self)
        self._add(_network_taps(plant))
        for device in setup.network:
            self._add(plant_taps(device.name, device.kind.signals, plant.devices[device.name]))
            self._add_blocks(device)

    def names(self) -> list[str]:
        return [tap.name for tap in self._taps.values() if not tap.is_compound]

    def __contains__(self, name: str) -> bool:
        return name.casefold() in self._taps

    def find(self, name: str) -> Tap:
        if name.startswith(FMU_PREFIX):
            return Tap(name, "", "Variable of the plant FMU", name.removeprefix(FMU_PREFIX))
        if name not in self:
            raise InputError(unknown("signal", name, self.names()))
        return self._taps[name.casefold()]

    def select(self, patterns: Sequence[str], defaults: bool) -> list[Tap]:
        """A pattern such as `*.p` does not reach into the blocks, but `*.*.p` and `g1.*` do."""
        chosen = [tap for tap in self._taps.values() if tap.default and defaults]
        for pattern in patterns:
            matches = (self._taps[name] for name in matching(self._taps, pattern.casefold()))
            is_deep = pattern.count(".") > 1 or pattern.rpartition(".")[2] == "*"
            found = [tap for tap in matches if is_deep or not tap.scoped]
            chosen += found or [self.find(pattern)]
        single = (map(self.find, tap.parts) if tap.is_compound else [tap] for tap in chosen)
        return list({tap.name: tap for taps in single for tap in taps}.values())

    def _add(self, taps: Iterator[Tap]) -> None:
        self._taps.update((tap.name.casefold(), tap) for tap in taps)

    def _add_blocks(self, device: Device) -> None:
        self._add(_flat_taps(device))
        for block in device.blocks:
            for tap in _block_taps(device, block):
                self._taps.setdefault(tap.name.casefold(), tap)


def _network_taps(plant: Plant) -> Iterator[Tap]:
    for number in sorted([*plant.buses, *plant.inner_buses]):
        if inner := plant.inner_buses.get(number):
            yield from plant_taps(f"bus{number}", (bus.FILTER_VOLTAGE,), plant.units[inner])
        elif not isinstance(number, FaultBus):
            yield from plant_taps(f"bus{number}", bus.KIND.signals, plant.buses[number])
    for number, component in plant.loads.items():
        yield from plant_taps(f"bus{number}", load.DRAWN, component)
    for number, component in plant.arresters.items():
        yield from plant_taps(f"bus{number}", bus.ARRESTER, component)
    for component in plant.branches.values():
        yield from plant_taps(component.name, (*branch.ALWAYS, *branch.WOUND), component)
    for line, inside in plant.fault_buses.items():
        for count, number in enumerate(inside.values(), 1):
            signals = branch.at_fault(count)
            yield from plant_taps(plant.branches[line].name, signals, plant.buses[number])
    for device, gear in plant.switchgear.items():
        for pole, name in gear.signals(device).items():
            tap = Tap(name, "1", "Command of one pole; 1 closes it", gear.poles[pole])
            yield tap._replace(default=True, accepts=bool, circuit=True)


def _held_taps(unit: UnitSetup) -> Iterator[Tap]:
    """The set-points and outputs of a unit's control."""
    if "p_ref" not in unit.kind.provides:
        return

    def held(name: str, field: str = "", scale: float = 1.0, accepts: object = None) -> Tap:
        tap = Tap(f"{unit.name}.{name}", *HELD_SIGNALS[name], owner=unit.name, field=field or name)
        return tap._replace(scale=scale, accepts=accepts, default=accepts is None)

    mva = unit.generator.mva
    if unit.kind.inverter:
        yield from (held("limiting"), held("il_peak"))
    if unit.kind.inverter or any("q_ref" in b.inputs | b.outputs for b in unit.blocks):
        yield held("q_ref", "q_order" if unit.block(MVAR_ORDER.scope) else "", mva, float)
    for block in unit.blocks:
        yield from _declared_taps(unit, block)
    yield held("frequency")
    yield held("p_ref", scale=mva, accepts=float)
    yield held("v_ref", accepts=Positive)


def _command_taps(unit: UnitSetup) -> Iterator[Tap]:
    """The bridge command. An older controller may have taken one of its names, and keeps it."""
    for position, phase in enumerate(command_phases.PHASES if unit.kind.inverter else ""):
        words = f"Bridge voltage that the controller asks for, phase {phase}"
        tap = Tap(f"{unit.name}.{command_phases.FIELD}_{phase}", "pu", words, owner=unit.name)
        yield tap._replace(field=command_phases.FIELD, position=position)


def _declared_taps(device: Device, block: Block) -> Iterator[Tap]:
    """The states that a block shows under names of their own."""
    for signal in block.model.signals:
        yield Tap(
            f"{device.name}.{signal.name}",
            signal.unit,
            signal.description,
            owner=device.name,
            state=(block.scope, signal.state),
            scale=signal.scale,
            default=signal.recorded,
        )


def _flat_taps(device: Device) -> Iterator[Tap]:
    """The parameters that have keys without a scope, and the states of files under their names."""
    for block in device.blocks:
        for parameter, key in block.flat.items():
            sharing = targets(device.blocks)[key.casefold()]
            places = tuple((other.scope, name) for other, name in sharing)
            for tap in parameter_taps(device, block, parameter, key):
                yield tap._replace(parameters=places)
        if block.files and block.scope in ("control", "limiter"):
            yield from state_taps(device, block, block.name)


def _block_taps(device: Device, block: Block) -> Iterator[Tap]:
    """A block's parameters, states and ports. A name that is taken keeps its other meaning."""
    yield from hosted_taps(device, block) if block.hosted else ()
    for parameter in block.parameters:
        is_fixed = is_remote(block, parameter)  # it has been wired
        for tap in parameter_taps(device, block, parameter, f"{block.scope}.{parameter}"):
            yield tap._replace(scoped=True, accepts=None if is_fixed else tap.accepts)
    yield from (tap._replace(scoped=True) for tap in state_taps(device, block, block.scope))
    yield from _declared_taps(device, block)
    for name in (*block.ports, *block.outputs & {"stabiliser"}):
        if block.ports.get(name) is not complex:
            is_free = all(name not in other.outputs for other in device.blocks)
            is_free &= not is_remote(block, name)
            tap = Tap(f"{device.name}.{name}", "", f"Port of {block.name}", owner=device.name)
            yield tap._replace(field=name, accepts=float if is_free else None)
