"""The generating units of a scenario as library components."""

import math
from typing import TYPE_CHECKING, Any

from fluxsync._assembly.layout import Layout
from fluxsync._assembly.model import Component, Value, polar
from fluxsync._assembly.operating_point import OperatingPoint, Terminal
from fluxsync._errors import InputError
from fluxsync.grid import Case
from fluxsync.grid._messages import listed
from fluxsync.models import _library as library

if TYPE_CHECKING:
    from fluxsync.scenarios import UnitSetup

# A wind unit may draw this much of its rating: the losses in its filter keep its generator loaded.
_IDLE = 2e-3


def component(layout: Layout, point: OperatingPoint, unit: "UnitSetup", number: int) -> Component:
    """The unit at its operating point. `number` is its place among all units, from 1."""
    case = layout.case
    generator, kind, terminal = unit.generator, unit.kind, point.terminals[unit.name]
    voltage = point.voltage[terminal.bus]
    design: dict[str, Value] = {**kind.sized(generator.mva)}
    if kind.inverter:
        design |= _step_up(case, unit, terminal, abs(voltage))
        design |= {} if terminal.step_up or layout.earlier else {"meter_at_grid": 1.0}
    closed = float(generator.in_service)
    start = polar("v0", voltage)
    start |= {"p0": terminal.power.real, "q0": terminal.power.imag, "closed0": closed}
    start |= {"base_mva": case.base_mva, "mva": generator.mva}
    start |= {kind.initial.get(key, key): value for key, value in unit.plant_values.items()}
    inputs: dict[str, Value] = {"breaker": closed}
    for key, parameter in kind.initial.items():
        if parameter not in start:
            design[parameter] = kind.settings[key].default
        inputs[key] = (design | start)[parameter]
    if generator.kind == "source":
        inputs |= {"magnitude": 1.0, "frequency": case.frequency}
    if unit.inverter:
        remanence = unit.inverter.remanence or [0.0] * 3
        common = 0 if unit.inverter.keep_zero_sequence else sum(remanence) / 3
        start["live0"] = float(unit.inverter.remanence is None)
        start["remanence0"] = tuple(flux - common for flux in remanence)
    pins = {"grid": terminal.bus}
    return Component(f"{generator.kind}{number}", kind.model, pins, design, start, inputs)


def filter_bus(
    unit: "UnitSetup", part: Component, voltage: complex, terminal: Terminal
) -> tuple[complex, complex, complex]:
    """An inverter's filter-bus voltage, its current and its inductor current at the start.

    The model works these out too, but the notes need them before anything compiles. They are in
    the frame of the terminal's `voltage`, without the delta's 30 degrees.
    """
    values: dict[str, Any] = {**library.defaults(part.model), **part.design, **part.start}
    ratio, half_r = values["ratio"], values["r_transformer"] / 2
    wye = ratio * (terminal.power / unit.generator.mva / voltage).conjugate()
    core = voltage / ratio + complex(half_r, values["x_transformer"]) * wye
    current = wye - 1j * core / values["x_magnetizing"]
    bus = core + half_r * current
    return bus, current, current + bus / complex(values["r_shunt"], -1 / values["b_filter"])


def refuse_wind_that_draws(units: "tuple[UnitSetup, ...]", point: OperatingPoint) -> None:
    """Name every wind unit that the power flow runs as a motor."""
    drawn = {
        unit.name: -point.terminals[unit.name].power.real
        for unit in units
        if unit.generator.kind == "wpg"
    }
    limits = {unit.name: _IDLE * unit.generator.mva for unit in units}
    if names := [f"{name} ({mw:.4g} MW)" for name, mw in drawn.items() if mw > limits[name]]:
        raise InputError(
            f"the power flow has {listed('unit', names)} taking power in, which wind cannot "
            'sustain. Change the dispatch, or set kind = "battery", "machine" or "source".'
        )


def _step_up(case: Case, unit: "UnitSetup", terminal: Terminal, voltage: float) -> dict[str, Value]:
    """The data of an inverter's transformer: the case's if it has one, or else a fitting ratio."""
    mva = unit.generator.mva
    if branch := terminal.step_up:
        tapped_here = branch.from_bus == unit.generator.bus
        scale = mva / case.base_mva * (branch.tap**2 if tapped_here else 1)
        ratio = 1 / branch.tap if tapped_here else branch.tap
        return {
            "x_transformer": branch.x * scale,
            "r_transformer": branch.r * scale,
            "ratio": ratio,
        }
    x = unit.plant_values.get("x_transformer", unit.kind.settings["x_transformer"].default)
    return {"ratio": _nominal_ratio(voltage, x * terminal.power / mva)}


def _nominal_ratio(voltage: float, drop: complex) -> float:
    """The ratio that puts the core at 1 pu; `drop` is the leakage reactance times the power.

    With u the voltage behind the ratio, the core has |u + j conj(drop) / u|, a quadratic in u^2.
    """
    half = 0.5 - drop.imag
    if half < abs(drop):  # an overload, at which no ratio gives 1 pu
        return voltage
    return voltage / math.sqrt(half + math.sqrt(half**2 - abs(drop) ** 2))
