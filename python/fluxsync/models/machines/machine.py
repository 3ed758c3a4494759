"""A synchronous machine with a field winding and one damper on each axis, without saturation."""

from fluxsync.control import Unit
from fluxsync.models import _units as units
from fluxsync.models._kind import Kind, PlantSignal, Slot, Started


def start(unit: Unit, plant: Started) -> None:
    units.start_at_terminal(unit)
    unit.field_voltage, unit.p_turbine = plant.get("generator.field0", "generator.torque0")
    unit.loss = unit.p_turbine - unit.p


KIND = Kind(
    model="Units.Machine",
    slots=(
        Slot("sensors", "sensors", "machine-sensors", when="always"),
        units.MVAR_ORDER,
        units.MVAR_HOLD,
        Slot("stabiliser", "stabiliser", feeds="stabiliser"),
        Slot("exciter", "exciter", "lead-lag", feeds="field_voltage"),
        Slot("governor", "governor", "reheat-steam", feeds="p_turbine"),
    ),
    signals=(
        *units.TERMINAL,
        units.SPEED,
        PlantSignal("p_turbine", "MW"),
        units.FIELD_VOLTAGE,
        PlantSignal("rotor_angle", "deg", variable="stator.drift"),
        units.TORQUE,
        units.BREAKER,
    ),
    wired=("v", "i", "p_turbine", "field_voltage", "speed"),
    provides=units.CONTROLLED,
    start=start,
    tuning={"kp_mvar": 0.3, "ki_mvar": 0.2},  # its field is slow
    ordered=(("xl", "xd2"), ("xd2", "xd1"), ("xd1", "xd"), ("xd2", "xq")),
    synchronous=True,
)
