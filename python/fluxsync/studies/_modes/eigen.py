"""From a linear model to its modes, with the quantities that take part in each."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import linalg, sparse

from fluxsync.studies._linear.model import RESOLUTION, Linear, groups
from fluxsync.studies._modes.mode import Kind, Mode

_LEAST_SHARE = 1e-6


def find_modes(linear: Linear) -> list[Mode]:
    names = linear.loop.names
    found = [
        Mode(0j, "neutral", False, None, {name: 1.0})
        for name, live in zip(names, linear.live, strict=True)
        if not live
    ]
    for matrix, turning, labels, zero_sequence in _sequences(linear):
        found += _modes_of(matrix, turning, labels, zero_sequence, linear.loop.omega)
    return sorted(
        found, key=lambda m: (m.kind == "neutral", m.damping, -m.eigenvalue.real, -m.freq_hz)
    )


def _sequences(linear: Linear) -> Iterator[tuple[np.ndarray, np.ndarray, list[str], bool]]:
    """The model in two parts that do not meet: the plant's zero sequence, and all the rest."""
    live = np.flatnonzero(linear.live)
    block = np.ix_(live, live)
    basis, common = np.eye(live.size), np.zeros(live.size, bool)
    labels = [linear.loop.names[k] for k in live]
    for group in groups(linear.turning[block]):
        for k in group:
            labels[k] = labels[group[0]]
        if group.size == 3 and live[group[0]] < linear.loop.plant_size:
            turning = linear.turning[np.ix_(live[group], live[group])]
            basis[np.ix_(group, group)] = np.linalg.svd(turning)[2].T
            common[group[2]] = True
    change = sparse.csr_array(basis)
    matrix, turning = (change.T @ each[block] @ change for each in (linear.matrix, linear.turning))
    across = abs(matrix) * (common[:, None] != common)
    if (across.max(axis=1) > 1e-6 * (abs(change.T) @ abs(linear.matrix[block])).max(axis=1)).any():
        common[:] = False
    for part, zero_sequence in ((np.flatnonzero(~common), False), (np.flatnonzero(common), True)):
        if part.size:
            inner = np.ix_(part, part)
            yield matrix[inner], turning[inner], [labels[k] for k in part], zero_sequence


def _modes_of(
    matrix: np.ndarray, turning: np.ndarray, labels: list[str], zero_sequence: bool, omega: float
) -> Iterator[Mode]:
    values, right = linalg.eig(matrix)
    right = right.astype(complex)
    left = np.linalg.inv(right)
    _localise(values, right, left)
    names, owners = np.unique(labels, return_inverse=True)
    gather = sparse.csr_array((np.ones(owners.size), (owners, np.arange(owners.size))))
    # Summed over a quantity's phases, participation depends on neither the instant nor the frame.
    whole = gather @ (left.T * right)
    turned = gather @ (left.T * (turning @ right)) / (1j * omega)
    forwards, backwards = abs(whole + turned), abs(whole - turned)  # by the way they turn
    alternating = gather @ abs(turning).sum(axis=1) > omega / 2
    for k, value in enumerate(values.tolist()):
        if value.imag < -RESOLUTION:
            continue
        value = complex(
            *(part * (abs(part) > RESOLUTION) + 0.0 for part in (value.real, value.imag))
        )
        shares = abs(whole[:, k]) / abs(whole[:, k]).sum()
        in_phases = None
        if zero_sequence:
            in_phases = value.imag
        elif shares[alternating].sum() > 0.5:
            ahead = forwards[alternating, k].sum() >= backwards[alternating, k].sum()
            in_phases = abs(value.imag + (omega if ahead else -omega))
        order = [j for j in np.argsort(-shares.round(9), stable=True) if shares[j] > _LEAST_SHARE]
        yield Mode(
            value,
            _kind(value, 0.0 if zero_sequence else omega),
            zero_sequence,
            None if in_phases is None else in_phases * (in_phases > RESOLUTION) / math.tau,
            {str(names[j]): float(shares[j]) for j in order},
        )


def _kind(value: complex, frame_speed: float) -> Kind:
    """A neutral mode has a Floquet multiplier of 1: it is a shift that stays as it is."""
    if value.real:
        return "unstable" if value.real > 0 else "damped"
    at_rest = min(abs(value.imag), abs(value.imag - frame_speed)) <= RESOLUTION
    return "neutral" if at_rest else "undamped"


def _localise(values: np.ndarray, right: np.ndarray, left: np.ndarray) -> None:
    """Any mix of a repeated eigenvalue's vectors is one too. Choose those with a state each."""
    for same in groups(abs(values[:, None] - values) < RESOLUTION):
        if same.size > 1:
            weight = np.sqrt(np.linalg.norm(left[same], axis=0))
            weight /= np.sqrt(np.linalg.norm(right[:, same], axis=1)) + 1e-150
            _, order = linalg.qr((right[:, same] * weight[:, None]).T, mode="r", pivoting=True)
            mix = right[np.ix_(order[: same.size], same)]
            right[:, same] = right[:, same] @ np.linalg.pinv(mix, rcond=0)
            left[same] = mix @ left[same]
