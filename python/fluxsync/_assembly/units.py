"""The generating units of a scenario as library components."""

from fluxsync._assembly.model import Component, Value, polar
from fluxsync._assembly.operating_point import OperatingPoint
from fluxsync._errors import InputError
from fluxsync.grid._messages import listed
from fluxsync.models._catalogue import kinds
from fluxsync.models._kind import Site
from fluxsync.scenarios._layout import Layout
from fluxsync.scenarios._units import UnitSetup


def component(
    layout: Layout, point: OperatingPoint, unit: UnitSetup, number: int, step: float
) -> Component:
    """The unit at its operating point. `number` is its place among all units, from 1."""
    case = layout.case
    generator, kind, terminal = unit.generator, unit.kind, point.terminals[unit.name]
    voltage, settings = point.voltage[terminal.bus], unit.plant_settings
    joint = abs(voltage), terminal.power, terminal.step_up
    given = unit.plant_values
    site = Site(case, generator, unit.keys, settings, *joint, layout.earlier, step, given)
    own = kind.values(site)
    design: dict[str, Value] = {**kind.sized(generator.mva), **own.design}
    closed = float(generator.in_service)
    start = polar("v0", voltage)
    start |= {"p0": terminal.power.real, "q0": terminal.power.imag, "closed0": closed}
    start |= {"base_mva": case.base_mva, "mva": generator.mva}
    start |= {kind.initial.get(key, key): value for key, value in given.items()}
    design |= {name: settings[key] for key, name in kind.initial.items() if name not in start}
    inputs = {"breaker": closed, **{key: settings[key] for key in kind.initial}, **own.inputs}
    name = f"{generator.kind.replace('-', '_')}{'_' * generator.kind[-1].isdigit()}{number}"
    return Component(
        name, kind.model, {"grid": terminal.bus}, design, {**start, **own.start}, inputs
    )


def refuse_units_that_draw(units: tuple[UnitSetup, ...], point: OperatingPoint) -> None:
    """Name every unit that the power flow runs as a motor, and that cannot be one."""
    drawing: dict[str, list[str]] = {}
    for unit in units:
        share, source = unit.kind.intake
        if (mw := -point.terminals[unit.name].power.real) > share * unit.generator.mva:
            drawing.setdefault(source, []).append(f"{unit.name} ({mw:.4g} MW)")
    for source, names in drawing.items():
        *others, last = (f'"{name}"' for name, kind in kinds().items() if not kind.intake[1])
        raise InputError(
            f"the power flow has {listed('unit', names)} taking power in, which {source} cannot "
            f"sustain. Change the dispatch, or set kind = {', '.join(others)} or {last}."
        )
