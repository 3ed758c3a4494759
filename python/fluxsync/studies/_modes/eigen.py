"""From a linear model to its modes: all at once if it is small, or else by a sparse search."""

import math

import numpy as np
from scipy import linalg
from threadpoolctl import threadpool_limits

from fluxsync.studies._linear import RESOLUTION, Linear
from fluxsync.studies._modes.krylov import Eigenpairs
from fluxsync.studies._modes.mode import Mode, Modes, Region
from fluxsync.studies._modes.participation import SUBSYNCHRONOUS, described
from fluxsync.studies._modes.parts import Part, parts
from fluxsync.studies._modes.search import search

LARGE = 2000  # live states; all modes of a grid with more would take many seconds
_SMALL_PART = 200  # states, hardly more than the search would take vectors
_DAMPING_IF_LARGE = 0.2

_INCOMPLETE = (
    "The search and an independent count of the modes disagree, so modes may be missing, unstable "
    "ones included. Try a narrower band; a band from 0 to inf with a max_damping of 1 finds all "
    "modes with a dense solver."
)


def default_region(linear: Linear) -> Region:
    if linear.live.sum() <= LARGE:
        return Region()
    return Region(0.0, SUBSYNCHRONOUS * linear.plant.frequency, _DAMPING_IF_LARGE)


def find_modes(linear: Linear, region: Region) -> Modes:
    """The modes in the region, and every unstable one."""
    found = [
        Mode(0j, "neutral", False, None, {name: 1.0}, "neutral")
        for name, live in zip(linear.loop.names, linear.live, strict=True)
        if not live and name not in linear.optional
    ]
    complete, all_at_once = True, region.is_everything or linear.live.sum() <= LARGE
    for part in parts(linear):
        if all_at_once or len(part.names) <= _SMALL_PART:
            found += described(part, _all_eigenpairs(part))
        else:
            complete &= _search(part, region, found)
    wanted = [mode for mode in found if mode.kind == "unstable" or _lies_in(region, mode)]
    wanted.sort(key=lambda m: (m.kind == "neutral", m.damping, -m.eigenvalue.real, -m.freq_hz))
    notes = linear.notes if complete else (_INCOMPLETE, *linear.notes)
    return Modes(tuple(wanted), notes, linear.case_notes, region, complete)


def _all_eigenpairs(part: Part) -> Eigenpairs:
    values, right = linalg.eig(part.matrix.toarray())
    right = right.astype(complex)
    return Eigenpairs(values, right, np.linalg.inv(right))


def _search(part: Part, region: Region, found: list[Mode]) -> bool:
    """Add to `found` tile by tile, so that few eigenvectors are held at a time."""
    # The products are small and many, so threads only wait for each other, for most of the time.
    with threadpool_limits(1, "blas"):
        return search(part.matrix, region, lambda pairs: found.extend(described(part, pairs)))


def _lies_in(region: Region, mode: Mode) -> bool:
    slack = RESOLUTION / math.tau
    in_band = region.lower_hz - slack <= mode.freq_hz <= region.upper_hz + slack
    return in_band and mode.damping <= region.max_damping
