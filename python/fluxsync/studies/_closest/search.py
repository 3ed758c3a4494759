"""From random readings to one that no change of a single point improves.

Cheap runs thin out the samples, and the best of the rest climbs. A move is made only on the runs
by which `reproduce` judges.
"""

from collections.abc import Callable, Collection, Iterator, Sequence

from fluxsync.studies._closest.probes import (
    FAULT_SCREEN,
    FULL,
    LOAD_SCREEN,
    Probe,
    Score,
    cheapest,
)
from fluxsync.studies._reproduce.claims import CLAIMS
from fluxsync.studies._reproduce.open_points import DEFAULT_READING, POINTS, Reading
from fluxsync.studies._sweep import design

Tester = Callable[[Sequence[Reading], Sequence[Probe]], list[Score]]

# Of two readings that meet as much, the one nearer to this wins: our defaults, but the paper's law.
PLAINEST: Reading = {**DEFAULT_READING, "law": "bare"}
_KEPT_SHARES = (4, 5)  # one in so many passes the fault's screen, and then the load step's
# The points that act most directly on each statement, which are tried first if it is missed.
_LEVERS = {
    (9, 10, 11): ("fault_ohms", "transformer_r", "law"),
    (1, 2, 3): ("loads", "law"),
    (4, 6, 12): ("wpg3_lacks", "pitch_loops", "exciter_pi", "field_time", "law"),
    (7, 8): ("start_angle",),
    (5,): ("carrier_hz", "transformer_r", "start_angle"),
    (15,): ("dispatch", "loads"),
    (13,): ("loads", "dispatch", "law"),
    (16,): ("ramp", "pitch_loops", "dispatch"),
    (14, 15): ("fault_ohms",),
}
# Claims 5, 7 and 8 turn on the carrier and the angle, which a change of dispatch upsets and the
# other statements hardly feel. So they wait until the rest has climbed.
_OF_THE_GRID = tuple(probe for probe in FULL if not {5, 7, 8} & set(probe.statements))


def sampled(samples: int, seed: int) -> list[Reading]:
    """Random readings. All take the RMS base, which meets whatever the peak base meets."""
    choices = {point.name: {"choices": point.values} for point in POINTS}
    drawn = design.combinations({}, choices, samples, seed, ())
    return [values | {"ten_times": "rated RMS"} for values in drawn]


def neighbours(reading: Reading, names: Collection[str] = DEFAULT_READING) -> list[Reading]:
    """Every reading that differs from this one in a single one of the points `names`."""
    return [
        {**reading, point.name: value}
        for point in POINTS
        for value in point.values
        if point.name in names and value != reading[point.name]
    ]


def rank(score: Score) -> tuple[int, int, int]:
    """Lower is better: the statements missed, the claims among them, and the points changed."""
    claims = sum(number <= len(CLAIMS) for number in score.missed)
    changed = sum(score.reading[name] != value for name, value in PLAINEST.items())
    return len(score.missed), claims, changed


def search(test: Tester, starts: Sequence[Reading]) -> Score:
    """The best reading that is found from `starts`. All its neighbours have had the full runs."""
    readings, probes = list(starts), list[Probe]()
    for screen, share in zip((FAULT_SCREEN, LOAD_SCREEN), _KEPT_SHARES, strict=True):
        probes += screen
        ordered = sorted(test(readings, probes), key=_promise)
        readings = [score.reading for score in ordered[: max(len(ordered) // share, 1)]]
    best = min(test(readings, _OF_THE_GRID), key=_promise)
    while better := _mended(test, best, _OF_THE_GRID):
        best = better
    (best,) = test([best.reading], FULL)
    while better := _mended(test, best, FULL):
        best = better
    while better := _plainer(test, best) or _any_better(test, best):
        best = better
    return best


def _promise(score: Score) -> tuple[int, float]:
    return len(score.missed), round(score.shortfall, 6)


def _mended(test: Tester, best: Score, probes: Sequence[Probe]) -> Score | None:
    """A reading that misses less, found by moving the levers of a statement that is missed."""
    for statements, levers in _LEVERS.items():
        wanted = set(statements) & set(best.missed)
        for hopeful in _towards(test, best, wanted, levers) if wanted else ():
            (score,) = test([hopeful], probes)
            if rank(score)[:2] < rank(best)[:2]:
                return score
    return None


def _towards(
    test: Tester, best: Score, wanted: set[int], levers: Collection[str]
) -> Iterator[Reading]:
    """Readings that gain a wanted statement on cheap runs, and lose none there.

    Some statements need two points to move, so the neighbour that comes nearest is searched too.
    """
    start = best.reading
    for _ in range(2):
        sound: list[Score] = []
        for lever in levers:
            around = test(neighbours(start, [lever]), cheapest(wanted))
            kept = [score for score in around if set(score.missed) <= set(best.missed)]
            yield from (score.reading for score in kept if wanted - set(score.missed))
            sound += kept
        if not (short := [score for score in sound if wanted <= set(score.missed)]):
            return
        start = min(short, key=lambda score: score.distance(wanted)).reading


def _plainer(test: Tester, best: Score) -> Score | None:
    """The reading with each point put back that it does not need."""
    found = best
    for name, value in PLAINEST.items():
        if found.reading[name] != value:
            found = min(found, *test([{**found.reading, name: value}], FULL), key=rank)
    return None if found is best else found


def _any_better(test: Tester, best: Score) -> Score | None:
    found = min(best, *test(neighbours(best.reading), FULL), key=rank)
    return None if found is best else found
