"""Machines, switched branches, series capacitors, infeeds and stars under both compilers."""

import numpy as np
import pytest
from assembly import starts
from assembly.islands import SECOND_LINE, SPARE_TRANSFORMER, event, scenario
from compilers.openmodelica.plants import needs_omc
from support import simulate

EVENTS = (
    event("trip", 0.02, **SECOND_LINE),
    event("connect", 0.1, **SECOND_LINE),
    event("connect", 0.05, **SPARE_TRANSFORMER),
    *(event("fault", 0.15, bus=bus, duration=0.05, phases="ab") for bus in (3, 12, 41)),
)
STAR_EVENTS = [event("fault", 0.02, bus=3, duration=0.05), event("trip", 0.15, line=[2, 4])]


@needs_omc
@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [scenario(0.4, *EVENTS), starts.scenario("star_leg.raw", 0.2, events=STAR_EVENTS)],
    ids=["islands", "star"],
)
def test_openmodelica_and_the_embedded_compiler_give_the_same_waveforms(source):
    ours, theirs = (simulate(source, compiler=name) for name in ("embedded", "openmodelica"))
    for name in ours.signals:
        scale = max(1, abs(ours[name]).max())
        np.testing.assert_allclose(theirs[name], ours[name], atol=1e-6 * scale, err_msg=name)
