"""Undisturbed, the switched four-farm grid stays at Kundur's published power flow."""

import numpy as np
import pytest
from support import TWO_AREA_VOLTAGE, UNITS, mean, simulate, space_vector, two_area, window

# Kundur, Power System Stability and Control, Example 12.6, as solved by MATPOWER's case11kundur.
POWER = {"wpg1": 700 + 185.0j, "wpg2": 700 + 234.6j, "wpg3": 719.09 + 176.0j, "wpg4": 700 + 202.05j}
CYCLES = [(0.0, 0.05), (1.95, 2.0)]


@pytest.fixture(scope="module", params=["nfscm", "avscm"])
def result(request):
    return simulate(two_area(2.0, control=request.param, record={"interval": 2.5e-5}))


def test_dc_voltages_stay_within_3_volts(result):
    for unit in UNITS:
        assert abs(result[f"{unit}.vdc"] - 1110).max() < 3


@pytest.mark.parametrize("span", CYCLES)
def test_active_power_is_the_published_one(result, span):
    for unit, power in POWER.items():
        assert mean(result, f"{unit}.p", *span) == pytest.approx(power.real, rel=0.01)


@pytest.mark.parametrize("unit", POWER)
@pytest.mark.parametrize("span", CYCLES)
def test_reactive_power_is_the_published_one(result, span, unit, request):
    q = mean(result, f"{unit}.q", *span)
    # A regression bound, checked before the mark so that the known miss cannot grow unseen.
    assert q == pytest.approx(POWER[unit].imag, abs=0.01 * abs(POWER[unit]))
    if (unit, result.metadata["units"][unit]["control"]) == ("wpg2", "avscm"):
        reason = "under AVSCM a PWM sideband on the fundamental leaves WPG2's Q 1.1 % high"
        request.applymarker(pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason))
    assert q == pytest.approx(POWER[unit].imag, rel=0.01)


@pytest.mark.parametrize("span", CYCLES)
def test_voltages_are_the_published_ones(result, span):
    frame = np.exp(-2j * np.pi * 60 * result.time)
    phasors = {
        bus: (space_vector(result, f"bus{bus}.v") * frame)[window(result, *span)].mean()
        for bus in TWO_AREA_VOLTAGE
    }
    for bus, (magnitude, angle) in TWO_AREA_VOLTAGE.items():
        delta_lag = 0 if bus <= 4 else 30  # of bus 3, the reference, behind the 230 kV buses
        assert abs(phasors[bus]) == pytest.approx(magnitude, rel=0.002)
        assert np.angle(phasors[bus] / phasors[3], deg=True) == pytest.approx(
            angle + delta_lag, abs=0.1
        )


def test_machines_and_storage_start_at_rest():
    names = ["speed", "rotor_speed", "pitch", "stator_flux", "field_voltage", "p_in", "vdc"]
    record = {"signals": [f"wpg*.{name}" for name in [*names, "p_storage"]]}
    result = simulate(two_area(1.0, model="averaged", step=1e-5, record=record))
    for unit in UNITS:
        for name in names:
            values = result[f"{unit}.{name}"]
            assert np.ptp(values) < 2e-5 * values[0], name
        assert result[f"{unit}.stator_flux"][0] == pytest.approx(1, abs=1e-6)
        assert abs(result[f"{unit}.p_storage"]).max() < 0.05


def test_a_unit_can_be_averaged_among_switched_ones():
    scenario = two_area(0.02, units={"wpg2": {"model": "averaged"}})
    result = simulate(scenario, overrides={"record.signals": ["wpg?.gate_a"]})
    switched, averaged = result["wpg1.gate_a"], result["wpg2.gate_a"]
    assert np.isin(switched, (0, 1)).mean() > 0.9
    assert averaged.min() > 0.05 and averaged.max() < 0.95


@pytest.mark.parametrize("step", [5e-6, 2.5e-6])
def test_an_even_carrier_ratio_gives_avscm_a_real_dc_current(step):
    def offset(control, carrier):
        units = {"all": {"carrier_hz": carrier}}
        result = simulate(two_area(0.4, step=step, control=control, units=units))
        return abs(space_vector(result, "wpg3.i")[window(result, 0.35, 0.4)].mean())

    assert offset("avscm", 3000) > 0.02
    assert offset("avscm", 3060) < 0.001
    assert offset("nfscm", 3000) < 0.001
