"""Which FMU variables a unit's controllers measure and command, and their starting values."""

import cmath
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from fluxsync._assembly.model import Component
from fluxsync._engine.controls import UNIT
from fluxsync._engine.fmu import PlantInstance
from fluxsync._errors import InputError
from fluxsync.control import _machine_exciter
from fluxsync.control._frames import phase_values, space_vector
from fluxsync.scenarios import UnitSetup

DELTA_LAG = cmath.rect(1, -math.pi / 6)  # of a unit's filter bus behind its transformer's core


class Wire(NamedTuple):
    """An FMU variable and a field of the unit's record. The variable is `base` times the field."""

    variable: str
    field: str
    base: float
    is_input: bool


def wires(unit: UnitSetup, component: Component, fmu: PlantInstance) -> Iterator[Wire]:
    """Join each port of the unit's model to the private field of the same name, if there is one."""
    if not unit.blocks:
        return
    bases = {"MW": unit.generator.mva}
    if unit.kind.inverter:
        (v_dc,) = fmu.get(f"{component.name}.v_dc")
        bases["A"] = 1e6 * unit.generator.mva / v_dc
        yield Wire(f"{component.name}_vdc", "vdc", v_dc, False)
    for name, port in component.ports.items():
        parts = zip(("[1]", "[2]", "[3]"), ("_a", "_b", "_c"), strict=True)
        for index, phase in parts if port.size else [("", "")]:
            if (field := f"_{name}{phase}") in UNIT.names:
                variable = f"{component.name}_{name}{index}"
                yield Wire(variable, field, bases.get(port.unit, 1.0), port.is_input)


def start_unit(record: Any, unit: UnitSetup, component: Component, fmu: PlantInstance) -> None:
    """Complete a unit's record, whose measurements are in, with its steady operating point."""
    if unit.kind.inverter:
        _start_inverter(record, component.name, fmu)
        _check_voltages(record, unit, component.name, fmu)
    if unit.generator.kind == "wpg":
        _start_turbine(record, unit, component.name, fmu)
    if unit.generator.kind == "machine":
        _start_machine(record, unit, component.name, fmu)
    record._q_order = record.q
    if component.design.get("meter_at_grid"):
        mvar, record._leakage = fmu.get(f"{component.name}.q0", f"{component.name}.x_transformer")
        record._q_order = mvar / unit.generator.mva
    if unit.generator.kind == "battery":
        power, limit = fmu.get(f"{component.name}.bridge_p0", f"{component.name}.storage_mw")
        if abs(power) > limit:
            raise InputError(f"{unit.name} must give {power:.4g} MW, but storage_mw is {limit:g}.")


def _start_inverter(record: Any, name: str, fmu: PlantInstance) -> None:
    angle, v_dc, v_ac = fmu.get(f"{name}.angle0", f"{name}.v_dc", f"{name}.v_ac")
    frame = cmath.rect(1, math.radians(angle)) * DELTA_LAG
    record.v, record.i, record.il, record.e = (
        frame * complex(*fmu.get(f"{name}.{phasor}[1]", f"{name}.{phasor}[2]"))
        for phasor in ("filter_v0", "delta_i0", "filter_i0", "e0")
    )
    # A unit that starts dead still aims at the steady state, so that is what its blocks start from.
    record._v_a, record._v_b, record._v_c = phase_values(record.v)
    record._i_a, record._i_b, record._i_c = phase_values(record.i)
    record._il_a, record._il_b, record._il_c = phase_values(record.il)
    live, *limbs = fmu.get(f"{name}.live0", *(f"{name}_flux[{k}]" for k in (1, 2, 3)))
    # In steady state the filter bus links a little more than the core, by the winding's drop.
    record.initial_flux = -1j * record.v if live else space_vector(*limbs) * DELTA_LAG
    _hold_operating_point(record)
    record._loss = record._p_in + record._p_storage - record.p
    record._dc_ratio = v_dc / (v_ac * math.sqrt(2 / 3))


def _check_voltages(record: Any, unit: UnitSetup, name: str, fmu: PlantInstance) -> None:
    if abs(record.e) > record._dc_ratio / math.sqrt(3):
        raise InputError(
            f"{unit.name} needs a bridge voltage of {abs(record.e):.3f} pu at its operating point, "
            f"but its DC link gives at most {record._dc_ratio / math.sqrt(3):.3f} pu. "
            "Raise its v_dc or its mva."
        )
    resistance, knee = fmu.get(f"{name}.r_transformer", f"{name}.knee")
    if (flux := abs(record.v - resistance / 2 * record.i)) > knee:
        raise InputError(
            f"{unit.name} needs a core flux of {flux:.3f} pu at its operating point, which "
            f"saturates its transformer. Raise its ratio, or its knee of {knee:g}."
        )


def _start_machine(record: Any, unit: UnitSetup, name: str, fmu: PlantInstance) -> None:
    record.v = space_vector(record._v_a, record._v_b, record._v_c)
    record.i = space_vector(record._i_a, record._i_b, record._i_c)
    _hold_operating_point(record)
    record._field_voltage, record._p_turbine = fmu.get(
        f"{name}.generator.field0", f"{name}.generator.torque0"
    )
    record._loss = record._p_turbine - record.p
    ceiling = unit.control_values.get("field_max", _machine_exciter.Parameters.field_max)
    if abs(record._field_voltage) > ceiling:
        raise InputError(
            f"{unit.name} needs a field voltage of {record._field_voltage:.3g} pu at its operating "
            f"point, but field_max is {ceiling:g}. Raise its mva or its field_max."
        )


def _hold_operating_point(record: Any) -> None:
    power = record.v * record.i.conjugate()
    record.p, record.q = record.p_ref, record.q_ref = power.real, power.imag
    record.v_ref = abs(record.v)


def _start_turbine(record: Any, unit: UnitSetup, name: str, fmu: PlantInstance) -> None:
    record._field_voltage, record._pitch_command, record._pitch_max, wind = fmu.get(
        f"{name}.generator.field0", f"{name}.turbine.pitch", f"{name}.pitch_max", f"{name}_wind"
    )
    power = f"{record.p * unit.generator.mva:.4g} MW"
    if record._p_in < -1e-9:
        raise InputError(f'{unit.name} must give {power}; only kind = "battery" can take power in.')
    if not record._pitch_command >= 0:
        raise InputError(
            f"{unit.name} cannot give {power} in a wind of {wind:g} m/s. "
            "Raise its wind or its mva, or lower its output."
        )
    if record._pitch_command > record._pitch_max:
        raise InputError(
            f"{unit.name} cannot spill enough of a wind of {wind:g} m/s to give only {power}. "
            "Lower its wind, or raise its pitch_max."
        )
