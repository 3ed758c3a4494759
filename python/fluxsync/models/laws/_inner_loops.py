"""The inner loops of a grid-forming law, which turn its voltage into a limited current.

The reference comes from a PI voltage loop, as in "Inner Loop Controls" in the manual of
PowerSimulationsDynamics.jl, or from a virtual admittance. One factor scales both of its sequences,
so that a limited current keeps its shape and its angle. Vectors are in the law's frame.
"""

from fluxsync.control import NonNegative, Positive, StartError, Unit, start_note, starts_dead

from . import _current_loop as current_loop
from . import _hold as hold
from ._sequences import peak_phase, share_within, split_rates

_POWER_FILTER = 500.0  # 1/s, on the withheld power
_LEAST_INDUCTANCE = 0.2  # through which a voltage that is not met counts as a withheld current
_VOLTAGE_KEYS = ("voltage_kp", "voltage_ki", "current_feedforward")
UNUSED_IF: dict[tuple[str, object], tuple[str, ...]] = {
    ("inner_loops", False): (
        *("current_limit", "current_gain", "x_decoupling", "virtual_admittance", "virtual_power"),
        *current_loop.KEYS,
        *_VOLTAGE_KEYS,
    ),
    ("virtual_admittance", True): _VOLTAGE_KEYS,
    ("active_damping", 0): ("damping_corner",),
}


class Parameters(current_loop.Parameters):
    voltage_kp: Positive = 0.59  # current per unit of error in the bus voltage
    voltage_ki: NonNegative = 736.0  # integral gain of the voltage loop, pu/s
    current_feedforward: NonNegative = 0.0  # share of the output current in the reference
    virtual_resistance: NonNegative = 0.0  # in series with the source
    virtual_inductance: NonNegative = 0.0  # the same, as a reactance at the nominal frequency
    virtual_admittance: bool = False  # true: their current replaces that of the voltage loop
    virtual_power: NonNegative = 0.0  # share of the power withheld by the limit that the law counts


class States(hold.States, current_loop.States):
    reference: complex  # the voltage loop's integral, or the current of the virtual admittance
    wanted_positive: complex  # sequences of the current reference before its limit
    wanted_negative: complex
    withheld: float  # power that the limit withholds, filtered


def virtual_impedance(p: Parameters, speed: float) -> complex:
    return complex(p.virtual_resistance, speed * p.virtual_inductance)


def steady_source(unit: Unit, p: Parameters) -> complex:
    """The voltage behind the virtual impedance at the operating point."""
    if not p.inner_loops:
        return unit.e + virtual_impedance(p, 1.0) * unit.i
    return unit.v + virtual_impedance(p, 1.0) * (unit.il if p.virtual_admittance else unit.i)


def start(unit: Unit, p: Parameters, x: States, frame: complex) -> None:
    if p.inner_loops and p.virtual_inductance == 0:
        if p.virtual_admittance:
            raise StartError("has virtual_admittance = true, and needs a virtual_inductance.")
        start_note("inner_loops without a virtual_inductance may be unstable on a strong grid")
    if p.inner_loops and abs(unit.il) > p.current_limit:
        start_note("the start needs more than current_limit, so the run leaves it at once")
    current_loop.start(unit, p, x, frame)
    if not starts_dead(unit):
        x.reference = x.wanted_positive = unit.il * frame.conjugate()
        if not p.virtual_admittance:
            fed = 1j * x.shunt.imag * unit.v + p.current_feedforward * unit.i
            x.reference -= fed * frame.conjugate()


def regulate(
    unit: Unit, p: Parameters, x: States, dx: States, source: complex, frame: complex, speed: float
) -> bool:
    """Make the unit act as `source` behind the virtual impedance; true if a limit prevents it."""
    if unit.gates_blocked:
        current_loop.idle(unit, p, x, frame)
        x.reference = 0j
    voltage, output = unit.v * frame.conjugate(), unit.i * frame.conjugate()
    if p.virtual_admittance:
        error = source - voltage - virtual_impedance(p, speed) * x.reference
        slope = error * (1 / p.virtual_inductance)  # of the current, per radian
        wanted, lead = x.reference, slope * (p.x_decoupling / p.current_gain)
    else:
        error = source - voltage - virtual_impedance(p, speed) * output
        fed = complex(0.0, speed * x.shunt.imag) * voltage + p.current_feedforward * output
        wanted, lead, slope = p.voltage_kp * error + x.reference + fed, 0j, 0j
    dx.wanted_positive, dx.wanted_negative = split_rates(
        unit, wanted, x.wanted_positive, x.wanted_negative
    )
    share = share_within(peak_phase(x.wanted_positive, x.wanted_negative, frame), p.current_limit)
    # The lead cancels the current loop's lag, behind which an inductor would not be passive.
    lacking = current_loop.drive(unit, p, x, dx, share * (wanted + lead), frame, speed)
    excess = (1 - share) * wanted + lacking
    if p.virtual_admittance:
        dx.reference, withheld = unit.omega * slope, excess
    else:
        # The integral settles on the current that can be given, and leaves this voltage unmet.
        unmet = excess * (1 / p.voltage_kp)
        dx.reference = 0j if unit.limiting else p.voltage_ki * (error - unmet)
        # In a fault it is in phase with the limited current, and would turn a held angle.
        inductance = max(p.virtual_inductance, _LEAST_INDUCTANCE)
        withheld = unmet * complex(0.0, (x.held - 1) / inductance)
    dx.withheld = _POWER_FILTER * ((voltage * withheld.conjugate()).real - x.withheld)
    return excess != 0
