"""How the sample periods of blocks fit the step."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fluxsync._errors import InputError
from fluxsync.grid._messages import listed
from fluxsync.scenarios._devices import Device

_ROUNDING = 1e-9  # of a period


def sampling_notes(devices: Sequence[Device], step: float) -> Iterator[str]:
    """Refuse a period below the step, and give a note on each that is no whole number of steps."""
    uneven = defaultdict(list)
    for device in devices:
        for block in device.blocks:
            steps = block.period / step
            if 0 < steps < 1 - _ROUNDING:
                raise InputError(
                    f"step: {step:g} s is longer than the sample period of "
                    f"{device.name}.{block.scope}. Set step = {block.period:g} or a whole fraction."
                )
            if steps < 1 / _ROUNDING and abs(steps - round(steps)) > _ROUNDING * steps:
                uneven[block.period].append(f"{device.name}.{block.scope}")
    for period, names in uneven.items():
        yield (
            f"The sample period of {listed('block', names)}, {period:g} s, is {period / step:.6g} "
            f"steps. Each sample falls on the nearest step, up to {step / 2:g} s off; "
            f"step = {period / (period // step + 1):.12g} would be exact."
        )
