"""A wind turbine with its generator, rectifier, storage and full-scale inverter."""

from fluxsync.control import Positive, StartError, Unit
from fluxsync.models import _units as units
from fluxsync.models._kind import PlantSignal, Slot, Started
from fluxsync.models.inverters import _inverter as inverter


def start(unit: Unit, plant: Started) -> None:
    inverter.start(unit, plant)
    unit.field_voltage, unit.pitch_command, unit.pitch_max, wind = plant.get(
        "generator.field0", "turbine.pitch", "pitch_max", "wind"
    )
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


KIND = inverter.inverter_kind(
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
        PlantSignal("wind", "m/s", accepts=Positive),
    ),
    wired=("pitch_command", "field_voltage", "speed", "stator_flux", "p_in"),
    provides=("pitch_max",),
    start=start,
    scaled={"c_dc": 1, "storage_mw": 1, "turbine_mw": 1, "l_boost": -1},
    initial={"wind": "wind0"},
    ordered=(("xl", "xd2"), ("xd2", "xd1"), ("xd1", "xd"), ("xq2", "xq")),
    intake=(2e-3, "wind"),  # up to there, the losses in its filter keep its generator loaded
)
