"""Result files made from closed-form waveforms."""

import numpy as np

from fluxsync.results._layout import Signal
from fluxsync.results._writer import Writer

OMEGA = 2 * np.pi * 60


def store(path, time, signals, status="complete", notes=(), **metadata):
    """Write `signals`, a dict of arrays or constants, and return the result."""
    described = [Signal(name, "V" if name.endswith("vdc") else "pu", "") for name in signals]
    writer = Writer(path, described, {"frequency": 60.0, **metadata}, overwrite=False)
    writer.append(np.column_stack(np.broadcast_arrays(time, *signals.values())))
    for note in notes:
        writer.note(*note)
    writer.close(status)
    return writer.result()


def balanced(stem, time, amplitude=1.0):
    return {
        f"{stem}_{phase}": amplitude * np.cos(OMEGA * time - 2 * np.pi * index / 3)
        for index, phase in enumerate("abc")
    }
