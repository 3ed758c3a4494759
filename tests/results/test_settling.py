"""The verdict on how a run ends, for signals that are known in closed form."""

import numpy as np
import pytest
from results.synthetic import store

from fluxsync.results import _quantities as quantities
from fluxsync.results._figures import overview
from fluxsync.results._number_format import PowerScale, significant
from fluxsync.results._summary import summarize
from fluxsync.results._summary_text import format_summary

FAST = np.arange(10_001) / 10_000
SLOW = np.arange(30_001) / 1000


def unit(time, name="a", p=0.0, v=1.0, hertz=60.0, vdc=1000.0, current=0.5):
    """A unit of 100 MVA at 50 MW, with `p` per unit on top."""
    angles = [2 * np.pi * (hertz * time - k / 3) for k in range(3)]
    signals = {"p": 50 + 100 * p, "q": 0.0, "frequency": hertz, "vdc": vdc}
    for stem, size in (("v", v), ("i", current)):
        signals |= {f"{stem}_{x}": size * np.cos(a) for x, a in zip("abc", angles, strict=True)}
    return {f"{name}.{key}": value for key, value in signals.items()}


def stored(time, signals, events=(), status="complete", parameters=None, **metadata):
    described = {"kind": "battery", "mva": 100, "parameters": parameters or {}}
    units = {name[0]: described for name in signals if name[1] == "."}
    scenario = {"events": list(events)}
    return store(None, time, signals, status, **{"units": units, "scenario": scenario, **metadata})


def settling(*arguments, **options):
    return summarize(stored(*arguments, **options))["settling"]


def wave(time, hertz, amplitude, growth=0.0):
    return amplitude * np.exp(growth * (time - time[-1])) * np.sin(2 * np.pi * hertz * time)


def after(time, moment, value, before):
    return np.where(time < moment, before, value)


@pytest.mark.parametrize("nominal", [50.0, 60.0])
@pytest.mark.parametrize("hertz", [7, 25, 50, 60, 100, 120, 360, 1234, 3000])
def test_a_limit_cycle_is_found_at_any_frequency(hertz, nominal):
    found = settling(FAST, unit(FAST, p=wave(FAST, hertz, 0.05), hertz=nominal), frequency=nominal)
    assert (found["verdict"], found["quantity"]) == ("oscillating", "a.p")
    assert found["frequency"] == pytest.approx(hertz, rel=0.05)
    # Near half the fundamental, the mean over a cycle and the rest each hold a part.
    assert found["size"] == pytest.approx(0.05, rel=0.4 if hertz == 25 else 0.2)


@pytest.mark.parametrize(
    ("time", "hertz", "amplitude", "growth", "verdict"),
    [
        (SLOW, 0.2, 0.03, 0, "oscillating"),
        (SLOW, 0.2, 0.003, 0.03, "oscillating"),
        (SLOW, 0.2, 0.03, -0.03, "settling"),
        (SLOW, 0.2, 0.003, 0, "settled"),
        (SLOW, 0.02, 0.1, 0, "settling"),
        (FAST, 60, 0.05, -1, "settling"),
        (FAST, 800, 0.003, 10, "oscillating"),
        (FAST, 800, 1e-5, -10, "settled"),
    ],
)
def test_growth_is_told_from_decay(time, hertz, amplitude, growth, verdict):
    assert settling(time, unit(time, p=wave(time, hertz, amplitude, growth)))["verdict"] == verdict


def test_a_drift_is_settling_and_its_size_is_given():
    found = settling(FAST, unit(FAST, p=0.08 * FAST))
    assert (found["verdict"], found["size"]) == ("settling", pytest.approx(0.02, rel=0.02))
    assert "in the last 0.5 s" in found["reason"]


@pytest.mark.parametrize("moment", [0.6, 0.8, 0.9, 0.98])
def test_the_ring_of_a_step_that_no_event_tells_of_is_not_a_limit_cycle(moment):
    ring = 0.3 * np.exp(-8 * (FAST - moment)) * np.sin(2 * np.pi * 60 * (FAST - moment))
    assert settling(FAST, unit(FAST, p=after(FAST, moment, ring, 0)))["verdict"] == "settling"


@pytest.mark.parametrize(
    ("key", "before", "inside", "outside", "quantity", "size"),
    [
        ("v", 1.0, 1.09, 1.15, "a.v", 0.05),
        ("v", 1.0, 0.91, 0.85, "a.v", 0.05),
        ("v", 1.12, 1.16, 1.2, "a.v", 0.03),  # the case itself starts high
        ("v", 0.88, 0.84, 0.8, "a.v", 0.03),
        ("hertz", 60.0, 62.5, 66.0, "a.frequency", 0.05),
        ("hertz", 60.0, 57.5, 54.0, "a.frequency", 0.05),
        ("vdc", 1000.0, 1150.0, 1300.0, "a.vdc", 0.1),
        ("vdc", 1000.0, 850.0, 700.0, "a.vdc", 0.1),
        ("current", 0.5, 1.2, 1.5, "a.i", 0.25),
    ],
)
def test_each_limit_of_the_range(key, before, inside, outside, quantity, size):
    def ends_at(value):
        return settling(FAST, unit(FAST, **{key: after(FAST, 0.1, value, before)}))

    assert ends_at(inside)["verdict"] == "settled"
    found = ends_at(outside)
    assert (found["verdict"], found["quantity"]) == ("out_of_range", quantity)
    assert found["size"] == pytest.approx(size, rel=0.01)


def test_a_voltage_on_its_way_back_is_settling():
    rising = after(FAST, 0.1, 0.89 + 0.5 * (FAST - 1), 1)
    assert settling(FAST, unit(FAST, v=rising))["verdict"] == "settling"


def test_only_the_buses_of_a_live_island_count():
    def verdict(section):
        bus = {
            key: x
            for key, x in unit(FAST, "bus7", v=after(FAST, 0.1, 0.6, 1)).items()
            if ".v_" in key
        }
        network = {"sections": {"a": 1}, "buses": {"7": section}, "ties": {}}
        return settling(FAST, unit(FAST) | bus, network=network)["verdict"]

    assert (verdict(1), verdict(7)) == ("out_of_range", "settled")


@pytest.mark.parametrize(
    ("event", "v", "verdict", "words"),
    [
        (
            {"kind": "fault", "bus": 2, "duration": 5},
            0.3,
            "out_of_range",
            "during the fault at bus 2",
        ),
        ({"kind": "fault", "bus": 2, "duration": 5}, 0.97, "settling", "during the fault at bus 2"),
        ({"kind": "fault", "bus": 2, "duration": 0.89}, 1, "settling", "too little"),
        ({"kind": "load", "bus": 2, "ramp": 100}, 1, "settling", "during a ramp"),
        ({"kind": "load", "bus": 2, "ramp": 0.1}, 1, "settled", "last 0.4 s"),
    ],
)
def test_a_run_that_ends_in_a_disturbance_has_not_settled(event, v, verdict, words):
    found = settling(FAST, unit(FAST, v=after(FAST, 0.1, v, 1)), [event | {"time": 0.1}])
    assert found["verdict"] == verdict and words in found["reason"]


def test_a_tripped_unit_gets_a_note_and_no_say():
    runaway = unit(FAST, "b", vdc=1000 + 700 * FAST) | {"b.breaker": FAST < 0.1}
    summary = summarize(stored(FAST, unit(FAST) | runaway))
    assert summary["settling"]["verdict"] == "settled"
    assert "b is disconnected" in summary["notes"][0]
    assert settling(FAST, runaway)["reason"] == "no unit is connected"


def test_the_worst_island_decides():
    network = {"sections": {"a": 1, "b": 2}, "ties": {"line1_2_1.breaker": [1, 2]}}
    signals = unit(FAST) | unit(FAST, "b", p=wave(FAST, 300, 0.1), hertz=59.0)
    summary = summarize(stored(FAST, signals | {"line1_2_1.breaker": 0.0}, network=network))
    verdicts = [(island["units"], island["verdict"]) for island in summary["islands"]]
    assert verdicts == [(["a"], "settled"), (["b"], "oscillating")]
    assert summary["synchronism"]["verdict"] == "kept"
    assert "Settled:  NO, oscillating" in format_summary(summary)


@pytest.mark.parametrize(
    "source",
    [
        {"parameters": {"noise": 0.01}},
        {"events": [{"kind": "set", "time": 0.0, "signal": "a.noise", "value": 0.01}]},
    ],
)
def test_sensor_noise_is_no_oscillation_and_hides_none(source):
    noise = np.random.default_rng(0).normal(0, 0.015, FAST.size)
    for amplitude, oscillates in ((0, False), (0.03, True)):
        signals = unit(FAST, p=noise + wave(FAST, 700, amplitude))
        found = settling(FAST, signals, **source)
        assert (found["verdict"] == "oscillating") == oscillates


def test_a_coarse_record_shows_an_oscillation_and_says_what_it_can_miss():
    time = FAST[::100]
    found = settling(time, unit(time, p=wave(time, 1013, 0.2)))
    assert found["verdict"] == "oscillating" and "alias" in found["reason"]
    assert "can miss" in settling(time, unit(time))["reason"]


def test_runs_with_too_little_to_judge():
    assert settling(FAST[:200], unit(FAST[:200]))["verdict"] == "settling"
    assert settling(FAST[:501], unit(FAST[:501]))["verdict"] == "settled"
    assert settling(FAST, unit(FAST), status="diverged")["verdict"] == "out_of_range"
    assert settling(FAST, unit(FAST, p=after(FAST, 0.9, np.nan, 0)))["verdict"] == "out_of_range"
    assert settling(FAST, {"a.pitch": 1.0})["verdict"] is None


def test_the_overview_shades_a_limit_cycle_in_kilowatts():
    signals = {"a.p": 0.05 + 0.04 * np.sin(2 * np.pi * 720 * FAST)}
    (power,) = overview(stored(FAST, signals, units={"a": {"mva": 0.1}})).axes
    assert power.get_ylabel() == "Active power (kW)"
    shade = power.collections[0].get_paths()[0].get_extents()
    assert (shade.y0, shade.y1, shade.x1) == pytest.approx((10, 90, 1), rel=0.01)
    assert power.get_ylim()[0] < 10 and power.get_ylim()[1] > 90
    (steady,) = overview(stored(FAST, {"a.p": 0.05}, units={"a": {"mva": 0.1}})).axes
    assert "shaded" not in steady.get_xlabel()


def test_numbers_keep_three_digits():
    assert [significant(x) for x in (1110.4, 48.26, 0.8512, 9.996)] == [
        "1110",
        "48.3",
        "0.851",
        "10.0",
    ]
    small, tiny = PowerScale.of([10, 0.1]), PowerScale.of([5e-4])
    assert (small.digits(0.08), small.digits(-0.004567), small.unit("Mvar")) == (
        "80.0",
        "-4.57",
        "kvar",
    )
    assert (tiny.digits(3e-4), tiny.unit("MW")) == ("300.0", "W")


@pytest.mark.parametrize(("cleared", "verdict"), [(0.7, "settling"), (0.5, "oscillating")])
def test_just_after_a_fault_no_oscillation_counts_as_lasting(cleared, verdict):
    fault = {"kind": "fault", "time": cleared - 0.1, "bus": 2, "duration": 0.1}
    assert settling(FAST, unit(FAST, p=wave(FAST, 60, 0.2)), [fault])["verdict"] == verdict


def test_only_the_last_ten_seconds_of_a_long_run_must_be_steady():
    time = np.arange(15_001) / 100
    for moment, verdict in ((138, "settled"), (142, "settling")):
        assert settling(time, {"a.p": after(time, moment, 60, 50)})["verdict"] == verdict


def test_a_record_too_long_for_memory_is_read_in_pieces(monkeypatch):
    monkeypatch.setattr(quantities, "_MOST_SAMPLES", 3000)
    found = settling(FAST, unit(FAST, p=wave(FAST, 360, 0.05)))
    assert (found["size"], found["frequency"]) == pytest.approx((0.05, 360), rel=0.02)
