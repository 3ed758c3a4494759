"""From eigenpairs to modes, with the quantities that take part in each."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import linalg, sparse

from fluxsync.studies._linear import RESOLUTION
from fluxsync.studies._linear.groups import groups
from fluxsync.studies._modes.krylov import Eigenpairs
from fluxsync.studies._modes.mode import Group, Kind, Mode
from fluxsync.studies._modes.parts import Part

SUBSYNCHRONOUS = 0.9  # of the nominal frequency; above it lie the DC offsets in the phases
_LEAST_SHARE = 1e-6


def described(part: Part, pairs: Eigenpairs) -> Iterator[Mode]:
    """A mode for each eigenvalue that has no negative frequency."""
    values, right, left = _localised(pairs)
    omega, generator = part.omega, part.rotation_generator
    names, owners = np.unique(part.names, return_inverse=True)
    by_quantity = sparse.csr_array((np.ones(owners.size), (owners, np.arange(owners.size))))
    is_ac = by_quantity @ abs(generator).sum(axis=1) > omega / 2
    for k, value in enumerate(values.tolist()):
        if value.imag < -RESOLUTION:
            continue
        value = complex(_resolved(value.real), _resolved(value.imag))
        # Summed over a quantity's phases, participation depends on neither instant nor frame.
        factors = by_quantity @ (left[k] * right[:, k])
        shares = abs(factors) / abs(factors).sum()
        in_phases = None
        if part.zero_sequence:
            in_phases = value.imag
        elif shares[is_ac].sum() > 0.5:
            rotated = by_quantity @ (left[k] * (generator @ right[:, k])) / (1j * omega)
            positive, negative = (abs(factors + sign * rotated)[is_ac].sum() for sign in (1, -1))
            in_phases = abs(value.imag + (omega if positive >= negative else -omega))
        order = np.argsort(-shares.round(9), stable=True)
        order = order[shares[order] > _LEAST_SHARE]
        kind = _kind(value, 0.0 if part.zero_sequence else omega)
        subsynchronous = not part.zero_sequence and value.imag < SUBSYNCHRONOUS * omega
        yield Mode(
            value,
            kind,
            part.zero_sequence,
            None if in_phases is None else _resolved(in_phases) / math.tau,
            dict(zip(names[order].tolist(), shares[order].tolist(), strict=True)),
            _group(value, kind, in_phases is not None, subsynchronous),
        )


def _resolved(rate: float) -> float:
    return rate if abs(rate) > RESOLUTION else 0.0


def _kind(value: complex, frame_speed: float) -> Kind:
    """A neutral mode has a Floquet multiplier of 1: it is a shift that stays as it is."""
    if value.real:
        return "unstable" if value.real > 0 else "damped"
    at_rest = min(abs(value.imag), abs(value.imag - frame_speed)) <= RESOLUTION
    return "neutral" if at_rest else "undamped"


def _group(value: complex, kind: Kind, mostly_ac: bool, subsynchronous: bool) -> Group:
    if kind != "damped":
        return "neutral" if kind == "neutral" else "not stable"
    if not value.imag:
        return "decay"
    if not mostly_ac:
        return "swing/control"
    return "subsynchronous" if subsynchronous else "network"


def _localised(pairs: Eigenpairs) -> Eigenpairs:
    """Any mix of a repeated eigenvalue's vectors is one too. Choose those with a state each."""
    values, right, left = pairs
    for same in groups(abs(values[:, None] - values) < RESOLUTION):
        if same.size > 1:
            weight = np.sqrt(np.linalg.norm(left[same], axis=0))
            weight /= np.sqrt(np.linalg.norm(right[:, same], axis=1)) + 1e-150
            _, order = linalg.qr((right[:, same] * weight[:, None]).T, mode="r", pivoting=True)
            mix = right[np.ix_(order[: same.size], same)]
            right[:, same] = right[:, same] @ np.linalg.pinv(mix, rcond=0)
            left[same] = mix @ left[same]
    return pairs
