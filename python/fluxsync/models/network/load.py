"""The load of a bus: a resistance beside a reactor. Its signals bear the name of the bus."""

from fluxsync.control import Load, NonNegative
from fluxsync.models._kind import DeviceKind, PlantSignal
from fluxsync.models.network import bus

_WORDS = "Load, as drawn at the bus's initial voltage"
DRAWN = (
    PlantSignal("load_mw", "MW", _WORDS, "g", accepts=NonNegative, circuit=True),
    PlantSignal("load_mvar", "Mvar", _WORDS, "b", accepts=NonNegative, circuit=True),
)

KIND = DeviceKind(
    model="Network.Load",
    record=Load,
    slots=bus.KIND.slots,
    signals=(*bus.KIND.signals, *DRAWN),
    wired=bus.KIND.wired,
)
