"""COMTRADE (IEEE C37.111), 1999 revision with 16-bit binary data: a .cfg and a .dat file."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path, PureWindowsPath

import numpy as np

from fluxsync._errors import InputError, note
from fluxsync.results._files import replaced_together, staged
from fluxsync.results._formats.comtrade_channels import Channels, trigger
from fluxsync.results._formats.names import distinct, plain_ascii
from fluxsync.results._reader import Result

_FULL_SCALE = 32767
_MISSING = -32768
_LARGEST_STAMP = 2**32 - 2  # all ones marks a missing time stamp
_NAME_LENGTH = 64
_UNIT_LENGTH = 32


@dataclass(frozen=True)
class _Scaling:
    """How a record's numbers map to values: value = gain * code + offset, a pair per channel."""

    gain: np.ndarray
    offset: np.ndarray
    start: float
    """Time of the first sample, s."""
    end: float
    rate: float
    """Samples per second, or 0 if they are unevenly spaced."""
    tick: float
    """One count of a time stamp, in microseconds."""


def data_file_of(cfg: Path) -> Path:
    """The data file that goes with a configuration file."""
    return cfg.with_suffix(".DAT" if cfg.suffix.isupper() else ".dat")


def write(result: Result, names: Sequence[str], out: Path, overwrite: bool) -> None:
    if not result._samples:
        raise InputError(f"{result.path} has no samples, and a COMTRADE record needs at least one")
    channels = Channels(result, names)
    with (
        replaced_together([out, data_file_of(out)] if overwrite else []),
        staged(out, overwrite) as cfg,
        staged(data_file_of(out), overwrite) as dat,
    ):
        scaling = _find_scaling(result, channels)
        _write_data(result, channels, scaling, dat)
        lines = _configuration(result, channels, scaling)
        cfg.write_bytes("".join(f"{line}\r\n" for line in lines).encode("ascii"))
    for text in channels.notes:
        note(text)


def _blocks(result: Result, channels: Channels) -> Iterator[tuple[np.ndarray, ...]]:
    """Piece by piece: the times, the analog channels' primary values, and the status channels."""
    names = [channel.name for channel in channels.analog]
    bases = np.array([channel.base for channel in channels.analog]).reshape(-1, 1)
    last = -np.inf
    for block in result._blocks(["time", *names, *channels.states]):
        time, values, states = block[0], block[1 : 1 + len(names)], block[1 + len(names) :]
        faults = channels.fault_flags(np.append(last, time[:-1]), time)
        with np.errstate(over="ignore"):  # in a diverged run
            primary = values * bases
        yield time, primary, np.vstack([states > 0.5, faults])
        last = time[-1]


def _find_scaling(result: Result, channels: Channels) -> _Scaling:
    """Find each channel's finite range, and whether the samples are evenly spaced."""
    count = result._samples
    start, end = (float(result._read(["time"], at, at + 1)[0, 0]) for at in (0, count - 1))
    interval = (end - start) / max(count - 1, 1)
    even, seen = interval > 0, 0
    low, high = (np.full(len(channels.analog), limit) for limit in (np.inf, -np.inf))
    for time, values, _ in _blocks(result, channels):
        grid = start + interval * np.arange(seen, seen + len(time))
        even = even and bool(np.abs(time - grid).max() <= 1e-4 * interval)
        seen += len(time)
        finite = np.isfinite(values)
        low = np.minimum(low, values.min(axis=1, where=finite, initial=np.inf))
        high = np.maximum(high, values.max(axis=1, where=finite, initial=-np.inf))
    empty = low > high
    low[empty] = high[empty] = 0.0
    gain = (high / 2 - low / 2) / _FULL_SCALE  # halved first: a diverged run must not overflow
    finest = max((end - start) * 1e6 / _LARGEST_STAMP, 1e-3)
    return _Scaling(
        gain=np.where(gain > 0, gain, 1.0),
        offset=high / 2 + low / 2,
        start=start,
        end=end,
        rate=1 / interval if even else 0.0,
        tick=10.0 ** math.ceil(math.log10(finest)),
    )


def _write_data(result: Result, channels: Channels, scaling: _Scaling, path: Path) -> None:
    status_bytes = 2 * math.ceil(len(channels.status) / 16)
    layout = np.dtype(
        [
            ("number", "<u4"),
            ("stamp", "<u4"),
            ("analog", "<i2", (len(channels.analog),)),
            ("status", "u1", (status_bytes,)),
        ]
    )
    written = 0
    with path.open("wb") as file:
        for time, values, flags in _blocks(result, channels):
            codes = np.rint((values.T - scaling.offset) / scaling.gain)
            bits = np.packbits(flags.T, axis=1, bitorder="little")
            rows = np.zeros(len(time), layout)
            rows["number"] = written + 1 + np.arange(len(time))
            rows["stamp"] = np.rint((time - scaling.start) * 1e6 / scaling.tick)
            rows["analog"] = np.where(
                np.isfinite(codes), codes.clip(-_FULL_SCALE, _FULL_SCALE), _MISSING
            )
            rows["status"][:, : bits.shape[1]] = bits
            file.write(rows.tobytes())
            written += len(time)


def _configuration(result: Result, channels: Channels, scaling: _Scaling) -> list[str]:
    analog, status = channels.analog, channels.status
    names = [*(channel.name for channel in analog), *status]
    labels = dict(zip(names, distinct(map(_field, names), _NAME_LENGTH), strict=True))

    def identity(name: str) -> str:
        phase = name[-1].upper() if name.endswith(("_a", "_b", "_c")) else ""
        return f"{labels[name]},{phase},{_field(name.rpartition('.')[0])[:_NAME_LENGTH]}"

    metadata = result.metadata
    case = PureWindowsPath(str(metadata.get("scenario", {}).get("case", ""))).name
    lines = [
        f"{_field(case)[:_NAME_LENGTH]},fluxsync,1999",
        f"{len(names)},{len(analog)}A,{len(status)}D",
    ]
    for index, channel in enumerate(analog):
        unit = _field(channel.unit)[:_UNIT_LENGTH] or "NONE"
        scale = f"{scaling.gain[index]:.16E},{scaling.offset[index]:.16E}"
        # Values are primary (P), and the transformer's ratio makes the secondary ones per unit.
        limits = f"{-_FULL_SCALE},{_FULL_SCALE},{channel.base:.12G},1,P"
        lines.append(f"{index + 1},{identity(channel.name)},{unit},{scale},0,{limits}")
    for number, name in enumerate(status, 1):
        normally_on = "breaker" in name.rpartition(".")[2]
        lines.append(f"{number},{identity(name)},{normally_on:d}")
    # A simulation has no time of day, so t = 0 is midnight of the day it ran.
    midnight = datetime.fromisoformat(metadata["created"][:10])
    triggered = trigger(result, scaling.start, scaling.end)
    return [
        *lines,
        f"{metadata['frequency']:g}" if "frequency" in metadata else "",
        "1" if scaling.rate else "0",
        f"{scaling.rate:.12g},{result._samples}",
        f"{midnight + timedelta(seconds=scaling.start):%d/%m/%Y,%H:%M:%S.%f}",
        f"{midnight + timedelta(seconds=triggered):%d/%m/%Y,%H:%M:%S.%f}",
        "BINARY",
        f"{scaling.tick:g}",
    ]


def _field(text: str) -> str:
    """The format is ASCII and has no quoting, so a comma would start the next field."""
    return plain_ascii(text).replace(",", "_").strip()
