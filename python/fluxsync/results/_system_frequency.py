"""The frequency of a grid as a whole, from the angles of its units."""

import numpy as np

from fluxsync.results import _traces as traces
from fluxsync.results._angles import unit_angles
from fluxsync.results._reader import Result, holding_open

WINDOW = 0.1  # s, which is whole cycles at 50 and 60 Hz
_UNCOUNTED = ("infeed", "regca1", "source")  # they only follow, or stand for a grid of any size


@holding_open
def frequency_extremes(result: Result) -> tuple[float, float] | None:
    """The lowest and the highest mean over `WINDOW` of the connected units' frequency, in Hz.

    Units count by their rating. None if the record is too short or too coarse, or no unit counts.
    """
    names, described = traces.unit_names(result), result.metadata["units"]
    ratings = np.array(
        [described[name]["mva"] * (described[name]["kind"] not in _UNCOUNTED) for name in names]
    )
    switched = [k for k, name in enumerate(names) if f"{name}.breaker" in result]
    if not ratings.any() or not traces.follows_waves(result):
        return None
    span = max(round(WINDOW / traces.interval(result)), 1)
    reached, recent = np.zeros((len(names), 1)), np.zeros(0)
    lowest, highest = np.inf, -np.inf
    for _, angles, breakers in unit_angles(result, [f"{names[k]}.breaker" for k in switched]):
        weights = np.repeat(ratings[:, None], angles.shape[1], axis=1).astype(float)
        weights[switched] *= breakers > 0.5
        total = weights.sum(axis=0)
        gained = (weights * np.diff(angles, prepend=reached)).sum(axis=0)
        gained = np.divide(gained, total, out=np.zeros_like(total), where=total > 0)
        reached = angles[:, -1:]
        recent = np.concatenate([recent, gained[0 if recent.size else 1 :]])
        sums = np.concatenate([[0.0], np.cumsum(recent)])
        turned = sums[span:] - sums[:-span]
        lowest, highest = turned.min(initial=lowest), turned.max(initial=highest)
        recent = recent[-span:]
    if lowest > highest:
        return None
    nominal, per_degree = (
        traces.nominal_frequency(result),
        1 / (360 * span * traces.interval(result)),
    )
    return float(nominal + per_degree * lowest), float(nominal + per_degree * highest)
