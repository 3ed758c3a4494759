"""The public `closest_reading` function."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from fluxsync.studies._sweep.table import SweepRow


def closest_reading(
    out: str | os.PathLike[str] | None = None,
    *,
    samples: int = 60,
    seed: int = 0,
    compiler: str = "auto",
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> list[SweepRow]:
    """Search what Liu et al., arXiv 2401.16871, leave open for the reading that meets the most.

    Returns a row for each reading tried, the best first: the value of each open point, how many
    statements were `tested` and `met`, the numbers of those `missed`, and their figures.

    Args:
        out: The folder for summary.csv, and for the journal from which a search resumes.
        samples: How many random readings the search starts from.
        seed: The same seed gives the same search.
        compiler: "auto", "openmodelica" or "embedded".
        workers: How many local processes to use; by default one for each core.
        scheduler: The address of a Dask scheduler, to use in place of local processes.
        overwrite: Discard the runs that are in `out`, and start afresh.
        progress: Called with the number of runs ended and the number known to be needed so far.
    """
    from fluxsync.studies._closest import probes, search, table
    from fluxsync.studies._reproduce.open_points import Reading
    from fluxsync.studies._sweep import folder
    from fluxsync.studies._sweep.rounds import rounds
    from fluxsync.studies._sweep.table import write_csv

    starts = search.sampled(samples, seed)
    place = None if out is None else Path(out)
    tried: dict[tuple[object, ...], probes.Score] = {}
    with rounds(
        "closest reading",
        place,
        compiler=compiler,
        workers=workers,
        scheduler=scheduler,
        overwrite=overwrite,
        progress=progress,
    ) as sweep:

        def test(readings: Sequence[Reading], tests: Sequence[probes.Probe]) -> list[probes.Score]:
            found = probes.scores(sweep, readings, tests)
            for score in found:
                values = tuple(score.reading.values())
                tried[values] = max(score, tried.get(values, score), key=lambda s: len(s.figures))
            return found

        rows = table.rows_of(search.search(test, starts), tried.values())
        if place is not None:
            write_csv(place / folder.TABLE, list(rows[0]), rows)
    return rows
