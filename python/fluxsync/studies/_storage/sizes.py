"""What a storage sizing finds, and its tables."""

import math
from dataclasses import astuple, dataclass, fields

import numpy as np

from fluxsync._tables import Fixed, as_csv, text_table
from fluxsync._text import printable


@dataclass(frozen=True)
class FarmStorage:
    """The storage of one wind farm. The sizes are None if no storage makes the grid ride.

    Attributes:
        unit: The farm's name.
        storage_mw: The power that it needs, as the key of that name.
        storage_mwh: The energy that it needs, likewise; 0 if it needs none.
        initial_soc: The state of charge from which it must start.
        final_soc: Where that ends, with the storage limited to this size.
        unlimited_mw: The largest power of a storage without limits, either way.
        unlimited_mwh: The most energy that such a storage has given at any time.
        lasting_mw: What that storage still gives at the end, which is what the wind lacks.
        wind_rise_mw: How much more the generator gives at the end than at the start.
        final_pitch: The pitch that is left at the end, degrees; at 0 the wind has no reserve.
    """

    unit: str
    storage_mw: float | None
    storage_mwh: float | None
    initial_soc: float | None
    final_soc: float | None
    unlimited_mw: float
    unlimited_mwh: float
    lasting_mw: float
    wind_rise_mw: float
    final_pitch: float


@dataclass(frozen=True)
class StorageSizes:
    """What `size_storage` returns.

    Attributes:
        farms: Each wind farm that stays connected.
        cause: Why no size was found; empty if one was.
        smaller: For "power" and "energy", why a run with 80 % of it fails; empty if it rides.
        lowest_voltage: That of any load at the end, pu. A load that sags asks less of the farms.
        time: The instants of the traces, s.
        power: Each farm's storage power in the confirming run, or else the unlimited one, MW.
        energy: The energy that it has given in that run, MWh.
        notes: Those of the runs.
    """

    farms: tuple[FarmStorage, ...]
    cause: str
    smaller: dict[str, str]
    lowest_voltage: float
    time: np.ndarray
    power: dict[str, np.ndarray]
    energy: dict[str, np.ndarray]
    notes: tuple[str, ...]

    @property
    def rides(self) -> bool:
        """Whether a run with these sizes has ridden the scenario, and has recovered its charge."""
        return not self.cause


_HEADS = [each.name for each in fields(FarmStorage)]
_DECIMALS = (1, 4, 2, 2, 1, 4, 1, 1, 2)


def sizes_csv(found: StorageSizes) -> str:
    return as_csv([_HEADS, *map(astuple, found.farms)])


def format_sizes(found: StorageSizes) -> str:
    rows = [
        [
            name,
            *(None if v is None else Fixed(v, n) for v, n in zip(values, _DECIMALS, strict=True)),
        ]
        for name, *values in map(astuple, found.farms)
    ]
    lines = ["A run with these sizes rides." if found.rides else f"No size: {found.cause}."]
    lines += [
        f"With 80 % of the {what}: {cause or 'it rides too'}."
        for what, cause in found.smaller.items()
    ]
    if not math.isnan(found.lowest_voltage):
        lines.append(f"The lowest voltage of a load ends at {found.lowest_voltage:.2f} pu.")
    lines += [f"note: {note}" for note in found.notes]
    return "\n".join([*text_table([_HEADS, *rows], "<>"), "", *map(printable, lines)])
