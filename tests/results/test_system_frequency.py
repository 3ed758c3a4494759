"""The frequency of a whole grid, from records in closed form."""

import numpy as np
import pytest
from results.synthetic import store

from fluxsync.results._system_frequency import WINDOW, frequency_extremes

UNITS = {"a": {"kind": "machine", "mva": 300}, "b": {"kind": "machine", "mva": 100}}


def test_units_count_by_rating_and_the_window_averages(tmp_path):
    time = np.arange(0, 200, 1e-3)  # which is read in several blocks
    dip, swing = 0.5 * np.sin(2 * np.pi * time), np.cos(9 * time)
    signals = {"a.frequency": 60 - dip + swing, "b.frequency": 60 - dip - 3 * swing}
    found = frequency_extremes(store(tmp_path / "r.h5", time, signals, units=UNITS))
    depth = 0.5 * np.sinc(WINDOW)
    assert found == pytest.approx((60 - depth, 60 + depth), abs=1e-5)


def test_a_tripped_unit_and_a_follower_do_not_count(tmp_path):
    time = np.arange(0, 2, 1e-3)
    signals = {"a.frequency": 59.5, "b.frequency": 59.5 + 5 * np.maximum(time - 1, 0)}
    signals |= {"b.breaker": 1.0 * (time < 1), "c.frequency": 50}
    units = UNITS | {"c": {"kind": "regca1", "mva": 1000}}
    found = frequency_extremes(store(tmp_path / "r.h5", time, signals, units=units))
    assert found == pytest.approx((59.5, 59.5), abs=1e-9)


def test_a_record_shorter_than_the_window_has_no_extremes(tmp_path):
    signals = {"a.frequency": 60, "b.frequency": 60}
    result = store(tmp_path / "r.h5", np.arange(0, 0.09, 1e-3), signals, units=UNITS)
    assert frequency_extremes(result) is None
