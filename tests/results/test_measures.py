import numpy as np
import pytest
from results.synthetic import OMEGA, balanced, store

from fluxsync.results import _measures as measures
from fluxsync.results import _traces as traces

TIME = np.arange(3000) * 1e-4  # 166.67 samples a cycle: no cycle ends on a sample
SETTLED = slice(167, None)


def test_offset_and_fundamental_separate_from_harmonics():
    wave = 0.3 + 1.2 * np.cos(OMEGA * TIME + 0.7) + 0.2 * np.sin(5 * OMEGA * TIME)
    offset = measures.dc_component(TIME, wave, 60)
    assert np.isnan(offset[:167]).all()
    assert offset[SETTLED] == pytest.approx(0.3, abs=1e-4)
    phasor = measures.fundamental_phasor(TIME, wave, 60)
    # Interpolating the integral errs by up to step^2 / 8 times the integrand's steepest slope.
    bound = 2 * 60 * 1e-4**2 / 8 * OMEGA * (0.3 + 0.6 * 2 + 0.1 * 4 + 0.1 * 6)
    assert phasor[SETTLED] == pytest.approx(1.2 * np.exp(0.7j), abs=bound)


def test_the_mean_of_a_ramp_lags_half_a_cycle_on_uneven_samples():
    time = np.cumsum(np.random.default_rng(2).uniform(5e-5, 15e-5, 1000))
    mean = measures.cycle_mean(time, np.array([time, -time]), 50)
    assert np.allclose(mean[:, 300:], [time[300:] - 0.01, 0.01 - time[300:]], rtol=0, atol=2e-7)


def test_magnitude_is_the_peak_phase_value_whatever_the_zero_sequence():
    phases = [phase + 0.4 for phase in balanced("v", TIME, 1.03).values()]
    assert measures.three_phase_magnitude(*phases) == pytest.approx(1.03)


def test_means_read_in_blocks_equal_those_of_the_whole_signal():
    power = np.random.default_rng(3).normal(700, 50, len(TIME))
    pieces = list(traces.trend_pieces(store(None, TIME, {"u.p": power}), "u", "p"))
    assert len(pieces) == 3
    whole = measures.cycle_mean(TIME, power, 60)
    assert np.allclose(np.hstack(pieces)[1], whole, rtol=1e-10, equal_nan=True)


def test_decimation_keeps_one_sample_spikes_at_their_times():
    values = np.zeros(len(TIME))
    values[[1203, 1204, 1205, 2999]] = 9, -4, np.nan, 2
    time, kept = traces.decimate([(TIME, values)], 70)
    assert len(kept) < 90
    assert list(zip(time[kept != 0], kept[kept != 0], strict=True)) == [
        (TIME[1203], 9),
        (TIME[1204], -4),
        (TIME[2999], 2),
    ]
