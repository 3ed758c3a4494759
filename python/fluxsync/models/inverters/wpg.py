"""A wind turbine with its generator, rectifier, storage and full-scale inverter."""

from fluxsync._errors import InputError
from fluxsync.control import NonNegative, StartError, Unit, start_note
from fluxsync.models import _units as units
from fluxsync.models._kind import PlantSignal, Slot, Started
from fluxsync.models.inverters import _inverter as inverter
from fluxsync.models.inverters._switched_rectifier import with_switched_rectifier

_UNKNOWN = 1e3  # pu; stands for a limit that is not known, and so is never reached


def start(unit: Unit, plant: Started) -> None:
    inverter.start(unit, plant)
    unit.field_voltage, unit.pitch_command, unit.pitch_max, wind = plant.get(
        "generator.field0", "turbine.pitch", "pitch_max", "wind"
    )
    unit.field_max = _field_ceiling(plant)
    unit.p_available = _UNKNOWN
    power = f"{unit.p * plant.mva:.4g} MW"
    if unit.p_in < -1e-9:
        raise StartError(f'must give {power}; only kind = "battery" can take power in.')
    if not unit.pitch_command >= 0:
        raise StartError(
            f"cannot give {power} in a wind of {wind:g} m/s. "
            "Raise its wind or its mva, or lower its output."
        )
    if unit.pitch_command > unit.pitch_max:
        raise StartError(
            f"cannot spill enough of a wind of {wind:g} m/s to give only {power}. "
            "Lower its wind, or raise its pitch_max."
        )


def _field_ceiling(plant: Started) -> float:
    try:
        given, ceiling = plant.get("field_max", "field_ceiling")
    except InputError:  # an FMU from an earlier release has none
        return _UNKNOWN
    if ceiling > given:
        size = f"from {given:g} to {ceiling:.4g}"
        start_note("the start needs all of field_max or more, which is therefore raised", size)
    return ceiling


_AVERAGED = inverter.inverter_kind(
    model="Units.WPG",
    slots=(
        Slot("exciter", "exciter", "constant-flux", feeds="field_voltage"),
        Slot("pitch", "pitch governor", "pitch", feeds="pitch_command"),
    ),
    signals=(
        PlantSignal("p_in", "MW"),
        units.SPEED,
        PlantSignal("stator_flux", "pu"),
        units.FIELD_VOLTAGE,
        PlantSignal("pitch", "deg", variable="turbine.pitch"),
        PlantSignal("rotor_speed", "pu", variable="train.speed"),
        PlantSignal("turbine_power", "pu", "Mechanical power from the wind", "turbine.power"),
        units.TORQUE,
        PlantSignal("boost_current", "A", "Boost inductor current", "boost.i"),
        PlantSignal("wind", "m/s", accepts=NonNegative),
    ),
    wired=("pitch_command", "field_voltage", "speed", "stator_flux", "p_in"),
    provides=("pitch_max", "field_max"),
    start=start,
    scaled={"c_dc": 1, "storage_mw": 1, "turbine_mw": 1, "l_boost": -1},
    initial={"wind": "wind0"},
    tuning={"dc_guard.kp": 4.0, "dc_guard.ki": 4.0},  # its rotor stands behind the link
    ordered=(("xl", "xd2"), ("xd2", "xd1"), ("xd1", "xd"), ("xq2", "xq")),
    intake=(2e-3, "wind"),  # up to there, the losses in its filter keep its generator loaded
)
KIND = with_switched_rectifier(_AVERAGED)
