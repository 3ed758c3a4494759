"""Switching, load and source events against the network's phasor solution."""

import numpy as np
import pytest
from assembly.islands import CASE, OMEGA, SECOND_LINE, SPARE_TRANSFORMER, event, phasors, run
from scipy.optimize import curve_fit
from support import phases, space_vector, window

import fluxsync


def test_the_network_starts_at_its_power_flow(network):
    network.assert_matches(run(0.02), 0.02)


def test_a_line_leaves_with_its_charging_and_comes_back(network):
    trip, connect = event("trip", 0.05, **SECOND_LINE), event("connect", 0.5, **SECOND_LINE)
    result = run(1.0, trip, connect, signals=["line2_3_2.i_*"])
    network.assert_matches(result, 1.0)
    network.closed.remove("line2_3_2")
    network.assert_matches(result, 0.5)

    current = phases(result, "line2_3_2.i")
    assert abs(current[:, window(result, 0.07, 0.5)]).max() < 1e-4
    opened = [np.flatnonzero((abs(row) > 1e-4) & (result.time < 0.5))[-1] for row in current]
    assert len(set(opened)) == 3
    assert all(
        abs(row[k]) < 0.07 * abs(row[:400]).max() for row, k in zip(current, opened, strict=True)
    )


def test_a_transformer_that_starts_out_of_service_connects_and_trips(network):
    connect = event("connect", 0.05, within=20, **SPARE_TRANSFORMER)
    result = run(0.8, connect, event("trip", 0.4, line=[2, 1], circuit="2"))
    assert result.events[0][0] == pytest.approx(0.05)  # its 30 degrees are no reason to wait
    network.assert_matches(result, 0.8)
    network.closed.add("transformer1_2_2")
    network.assert_matches(result, 0.4)


@pytest.mark.parametrize("ramp", [0, 0.2])
def test_a_load_changes_and_goes_off_in_full(network, ramp):
    at_one_pu = network.shunts[2] / (80 - 30j)
    more = event("load", 0.02, bus=3, mw=25, mvar=-10, ramp=ramp)
    result = run(2.0, more, event("load", 0.6, bus=3, mw=-105, mvar=-20, ramp=ramp))
    for end, power in ((0.6, 105 - 20j), (2.0, 0)):
        network.shunts[2] = at_one_pu * power
        network.assert_matches(result, end)


def test_phase_jumps_add_up(network):
    jumps = (event("phase_jump", t, unit="grid", degrees=d) for t, d in ((0.02, 25), (0.1, -10)))
    network.emf *= np.exp(1j * np.radians(15))
    network.assert_matches(run(0.5, *jumps), 0.5)


def test_sags_follow_each_other_and_end(network):
    # The later one comes first, so that the earlier one's end could undo it.
    later = event("voltage_sag", 0.4, unit="grid", voltage=0.8, duration=0.4)
    result = run(1.2, later, event("voltage_sag", 0.1, unit="grid", voltage=0.5, duration=0.3))
    initial = network.emf
    for end, voltage in ((0.4, 0.5), (0.8, 0.8), (1.2, 1)):
        network.emf = voltage * initial
        network.assert_matches(result, end)


def test_a_weaker_grid_keeps_its_emf(network):
    network.shunts[0] *= 2.5 / 10
    network.assert_matches(run(0.5, event("grid_strength", 0.02, unit="grid", scr=2.5)), 0.5)


def test_a_frequency_ramp_keeps_its_rate_and_yields_to_a_later_one():
    up = event("frequency_ramp", 0.1, unit="feeder", hz=54, rate=4)
    result = run(1.2, up, event("frequency_ramp", 0.35, unit="feeder", hz=49, rate=5))
    expected = np.interp(result.time, [0.1, 0.35, 0.75], [50, 51, 49])
    np.testing.assert_allclose(result["feeder.frequency"], expected, atol=0.005)
    assert result["feeder.frequency"][-1] == 49
    turned = np.unwrap(np.angle(space_vector(result, "bus12.v")))
    cycles = (turned[-1] - turned[0]) / (2 * np.pi)
    assert cycles == pytest.approx(np.trapezoid(expected, result.time), abs=0.003)


def test_a_series_capacitor_rings_at_the_closed_form_frequency():
    result = run(0.4, event("fault", 0.0, bus=12, duration=1), signals=["line11_12_1.i_*"])
    source = 0.2 * (1 + 20j) / abs(1 + 20j)
    r, x_l, x_c = source.real + 1e-4, source.imag + 0.0005, 0.0505
    decay = OMEGA * r / (2 * x_l)
    ringing = np.sqrt(OMEGA**2 * x_c / x_l - decay**2)

    def fitted(t, decay, ringing, *c):
        free = np.exp(-decay * t) * (c[0] * np.cos(ringing * t) + c[1] * np.sin(ringing * t))
        return free + c[2] * np.cos(OMEGA * t) + c[3] * np.sin(OMEGA * t)

    found, _ = curve_fit(fitted, result.time, result["line11_12_1.i_a"], [5, 150, 1, 1, 1, 1])
    np.testing.assert_allclose(found[:2], [decay, ringing], rtol=0.002)
    flow = fluxsync.powerflow(CASE).voltage
    assert phasors(run(0.02), "bus12.v", 0.02)[0] == pytest.approx(flow[12], abs=1e-4)
