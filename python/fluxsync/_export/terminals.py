"""The block that stands between an exported law and the tool that runs it.

`start` gives the law the operating point, and `step` the measurements of a sample. `command` turns
the law's answer into phase quantities.
"""

import math
from typing import Annotated

from annotated_types import Ge, Le

from fluxsync._engine.sample_groups import command_gain
from fluxsync.control import (
    Model,
    NonNegative,
    Positive,
    Unit,
    magnitude,
    phase_values,
    space_vector,
    start_note,
    starts_dead,
    unit_vector,
)
from fluxsync.models.modulators.averaged import clipped, duties
from fluxsync.models.sensors.terminal_sensors import measure

LIVE_VOLTAGE = 0.1  # below this, the bus counts as dead at the start
_STEADY = 1e-3  # a set-point this near to the operating point earns no note


class Parameters:
    f_nominal: Positive = 60.0  # nominal frequency of the grid, Hz
    dc_ratio: Positive = 1.0  # nominal DC voltage over nominal peak phase voltage
    x_filter: NonNegative = 0.0  # reactance between the bridge and the filter bus
    r_filter: NonNegative = 0.0  # resistance between the bridge and the filter bus
    b_filter: NonNegative = 0.0  # susceptance of the RC filter; only a dead start needs it
    r_shunt: NonNegative = 0.0  # resistance of the RC filter; only a dead start needs it
    outer_delay: Annotated[float, Ge(0), Le(1000)] = 0.0  # samples by which the tool delays e
    bumpless: bool = False  # 1 shifts each set-point by a constant, onto the operating point
    release_time: NonNegative = 0.0  # until then it only follows the operating point, s
    dead_angle: float = 0.0  # of phase a's voltage at a dead start, degrees
    start_given: bool = False  # 1 takes the operating point from start_*, and 0 from the inputs
    start_v_re: float = 1.0  # space vector of the filter bus's voltage: real part
    start_v_im: float = 0.0  # its imaginary part
    start_i_re: float = 0.0  # space vector of the current towards the grid: real part
    start_i_im: float = 0.0  # its imaginary part
    start_il_re: float = 0.0  # space vector of the inductor current: real part
    start_il_im: float = 0.0  # its imaginary part
    start_e_re: float = 1.0  # space vector of the first command to the bridge: real part
    start_e_im: float = 0.0  # its imaginary part
    start_flux_re: float = 0.0  # space vector of the filter bus's flux linkage: real part
    start_flux_im: float = -1.0  # its imaginary part; any flux but -j v makes a given start dead


class Memory(Parameters):
    takes_p_ref: float  # 1 if that is an input
    takes_q_ref: float
    takes_v_ref: float
    is_idle: float  # 1 from a dead start until the first sample
    e_a: float
    e_b: float
    e_c: float
    duty_a: float
    duty_b: float
    duty_c: float


def start(unit: Unit, p: Memory, x: object) -> None:
    unit.omega, unit.frequency, unit.dc_ratio = 2 * math.pi * p.f_nominal, p.f_nominal, p.dc_ratio
    if p.start_given:
        unit.v = complex(p.start_v_re, p.start_v_im)
        unit.i = complex(p.start_i_re, p.start_i_im)
        unit.il = complex(p.start_il_re, p.start_il_im)
        unit.e = complex(p.start_e_re, p.start_e_im)
        unit.initial_flux = complex(p.start_flux_re, p.start_flux_im)
    else:
        _from_inputs(unit, p)
    unit.v_a, unit.v_b, unit.v_c = phase_values(unit.v)
    unit.i_a, unit.i_b, unit.i_c = phase_values(unit.i)
    unit.il_a, unit.il_b, unit.il_c = phase_values(unit.il)
    power = unit.v * unit.i.conjugate()
    unit.p, unit.q = power.real, power.imag
    p.is_idle = starts_dead(unit)
    if p.bumpless:
        unit.p_ref, unit.q_ref, unit.v_ref = unit.p, unit.q, abs(unit.v)
    if not p.start_given:
        _note_set_points(unit, p)


def _from_inputs(unit: Unit, p: Memory) -> None:
    """Take the inputs for a balanced steady state. On a dead bus, aim at the set-points."""
    step(unit, p, None, None)
    unit.initial_flux = -1j * unit.v
    if magnitude(unit.v) < LIVE_VOLTAGE:
        unit.initial_flux = 0j
        unit.v = max(unit.v_ref, LIVE_VOLTAGE) * unit_vector(math.radians(p.dead_angle))
        unit.i = (complex(unit.p_ref, unit.q_ref) / unit.v).conjugate()
        unit.il = unit.i + unit.v * 1j * p.b_filter / complex(1, p.r_shunt * p.b_filter)
        start_note("The filter bus has no voltage, so the controller makes a dead start.")
    steady = unit.v + complex(p.r_filter, p.x_filter) * unit.il
    unit.e = steady * command_gain(unit.omega, unit.step, p.outer_delay)  # type: ignore[arg-type]


def _note_set_points(unit: Unit, p: Memory) -> None:
    gap = max(
        p.takes_p_ref * abs(unit.p_ref - unit.p),
        p.takes_q_ref * abs(unit.q_ref - unit.q),
        p.takes_v_ref * abs(unit.v_ref - abs(unit.v)),
    )
    if gap > _STEADY:
        start_note(
            f"A set-point is {gap:.3g} pu from the operating point, which has p = {unit.p:.6g}, "
            f"q = {unit.q:.6g} and v = {abs(unit.v):.6g}, so the start may not be steady. Give "
            "those values, or set bumpless = 1."
        )


def step(unit: Unit, p: Memory, x: object, dx: object) -> None:
    measure(unit)
    unit.il = space_vector(unit.il_a, unit.il_b, unit.il_c)
    p.is_idle = 0.0


def command(unit: Unit, p: Memory, x: object) -> None:
    p.e_a, p.e_b, p.e_c = phase_values(0j if p.is_idle else unit.e)
    if unit.gates_held:
        p.duty_a, p.duty_b, p.duty_c = unit.gate_a, unit.gate_b, unit.gate_c
    elif p.is_idle or unit.vdc <= 0:
        p.duty_a = p.duty_b = p.duty_c = 0.5
    else:
        a, b, c = duties(unit)
        p.duty_a, p.duty_b, p.duty_c = clipped(a), clipped(b), clipped(c)


MODEL = Model(role="terminals", inputs=(), outputs=(), memory=Memory)
