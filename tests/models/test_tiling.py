"""Devices with different blocks still share the calls of those that they have in common."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from fluxsync._engine.records import LANES
from fluxsync._engine.tiling import Tiling
from fluxsync.scenarios._load import load_scenario

VARIANTS = [
    {"kind": "machine"},
    {"kind": "machine", "exciter": "none"},
    {"kind": "machine", "hold_mvar": True, "governor.sample_period": 0.01},
    {"kind": "source"},
    {"kind": "battery", "control": "vsg"},
    {"kind": "battery", "control": "vsg", "hold_mvar": True},
    {"limiter": "lbfc"},
    {"delay": 1e-4},
    {},
]


def test_a_limiter_on_one_unit_does_not_split_the_other_blocks():
    setup = load_scenario({"case": "two-area", "duration": 1}, {"units.wpg2.limiter": "lbfc"})
    rows = [(row[0].block.name, len(row)) for row in Tiling(setup.devices).rows]
    assert rows[:4] == [("sensors", 4), ("nfscm", 4), ("lbfc", 1), ("pwm", 4)]


@settings(max_examples=25, deadline=None, database=None)
@given(st.lists(st.sampled_from(VARIANTS), min_size=10, max_size=10))
def test_any_mixture_keeps_each_order_and_no_two_records_overlap(variants):
    units = {f"wpg{number}": keys for number, keys in enumerate(variants, 1)}
    devices = load_scenario({"case": "ieee39", "duration": 1, "units": units}).devices
    tiling = Tiling(devices)
    slots = [tiling.layouts[name].slots(base) for name, base in tiling.bases.items()]
    for row in tiling.rows:
        name, first = row[0].device.name, row[0]
        lane = tiling.bases[name] % LANES
        records = (
            (tiling.layouts[name], [tiling.bases[placed.device.name] for placed in row]),
            (first.parameters, [placed.p for placed in row]),
            (first.states, [placed.x for placed in row]),
            (first.states, [placed.dx for placed in row]),
        )
        for number, (layout, starts) in enumerate(records):
            tile = starts[0] - lane
            assert tile % LANES == 0
            assert starts == [tile + layout.start_of(lane + k) for k in range(len(row))]
            slots += map(layout.slots, starts if number else ())
    assert np.bincount(np.concatenate(slots), minlength=tiling.size).max() == 1
    for device in devices:
        ran = [placed.block for row in tiling.rows for placed in row if placed.device is device]
        assert ran == list(device.blocks)
