"""Find the controllers that sample by a clock or a count of their own, which no study can model."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.trial_steps import BlockCopy
from fluxsync._errors import InputError

_TRIALS = 600
_SLOW_PACES = (2e-4, 5e-3)  # s; these find rates down to 2 Hz


def sampled_blocks(controls: ControlSystem, step: float) -> list[str]:
    """Words that name each sampled controller of a user, with its rate if the clock sets that."""
    found = []
    users = (each for each in controls.placed if each.block.files and not each.block.period)
    for block, placed in {each.block: each for each in users}.items():
        copy = BlockCopy(controls, [placed])
        for pace in (step / 8, *_SLOW_PACES):
            with suppress(Exception), np.errstate(all="ignore"):  # the study meets any fault itself
                if copy.sample_period(pace, _TRIALS):
                    period = copy.clocked_period(pace, _TRIALS)
                    rate = f" at {1 / period:.6g} Hz" if period else ""
                    found.append(
                        f"{block.files[0]} of {placed.device.name} is a sampled controller{rate}"
                    )
                    break
    return found


@contextmanager
def sampling_as_cause(sampled: list[str]) -> Iterator[None]:
    """Where a controller is sampled, that is why a study fails, whichever state shows it."""
    try:
        yield
    except InputError as error:
        if not sampled:
            raise
        raise InputError(
            f"{'; '.join(sampled)}. Small-signal studies cannot follow a law's own clock: let "
            "every call of `step` be a sample, and give the unit sample_hz and sample_delay."
        ) from error
