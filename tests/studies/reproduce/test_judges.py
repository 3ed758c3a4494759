"""Each judge on waveforms whose figures are known in closed form."""

import numpy as np
import pytest
from pytest import approx

from fluxsync.studies._reproduce import judges
from fluxsync.studies._reproduce.charts import Panel, curves, share_scales, thinned
from fluxsync.studies._reproduce.waves import UNITS, Waves, swing

EVENT = 1.0
FIVE_CYCLES = 5 / 60


def clock(duration, per_cycle=60):
    return np.arange(round(duration * 60 * per_cycle) + 1) / (60 * per_cycle)


def stepped(t, before, after, until=np.inf):
    return np.where((t > EVENT + 1e-9) & (t <= EVENT + until + 1e-9), after, float(before))


def three_phase(stem, t, size, offset=0.0):
    waves = size * np.cos(2 * np.pi * (60 * t - np.arange(3)[:, None] / 3))
    waves += np.array([[1], [-0.5], [-0.5]]) * offset
    return {f"{stem}_{phase}": wave for phase, wave in zip("abc", waves, strict=True)}


def each_unit(signal, values):
    return {f"{unit}.{signal}": value for unit, value in zip(UNITS, values, strict=True)}


def check(judge, runs, expected, missed):
    """The judge measures the `expected` figures, and exactly those at `missed` break a bound."""
    values = judge.measure(*runs)
    assert values == approx(expected, rel=0.01, abs=1e-4)
    pairs = enumerate(zip(judge.figures, values, strict=True))
    assert [k for k, (figure, value) in pairs if not figure.admits(value)] == missed


@pytest.mark.parametrize(
    ("fall", "rises", "missed"),
    [
        (0.03, (20, 30, 90, 110), []),
        (0.03, (-5, 30, 90, 110), [1]),
        (-0.01, (20, 30, 90, 110), [0]),
    ],
)
def test_load_sharing(fall, rises, missed):
    t = clock(4)
    signals = three_phase("bus9.v", t, stepped(t, 0.97, 0.97 - fall))
    signals |= each_unit("p", [stepped(t, 700, 700 + rise) for rise in rises])
    expected = fall, min(rises), sum(rises), rises[0]
    check(judges.load_sharing, [Waves(t, signals, EVENT)], expected, missed)


@pytest.mark.parametrize(
    ("near", "far", "share", "missed"),
    [(100, 10, 10, []), (100, 80, 80, [1]), (20, 0, 0, [0]), (0, 0, np.inf, [0, 1])],
)
def test_inertial_response(near, far, share, missed):
    t = clock(2)
    late = np.where(t > EVENT + 0.1, 200, 0)  # primary regulation, which must not count
    signals = {"wpg3.p": stepped(t, 719, 719 + near), "wpg1.p": stepped(t, 700, 700 + far) + late}
    check(judges.inertial_response, [Waves(t, signals, EVENT)], (near, share, far), missed)


@pytest.mark.parametrize(("near", "far", "missed"), [(12, 3, []), (3, 12, [0])])
def test_dc_dips(near, far, missed):
    t = clock(4)
    signals = {
        "wpg3.vdc": stepped(t, 1110, 1110 - near, until=0.3),
        "wpg1.vdc": stepped(t, 1105, 1105 - far),
    }
    check(judges.dc_dips, [Waves(t, signals, EVENT)], (near - far, near, far), missed)


@pytest.mark.parametrize(
    ("ringing", "stored", "missed"), [(0.05, 100, []), (1.0, 100, [1]), (0.05, 40, [2])]
)
def test_settling(ringing, stored, missed):
    t = clock(20, per_cycle=12)
    level = stepped(t, 1110, 1106)
    rings = level + stepped(t, 0, ringing) * np.sin(2 * np.pi * 0.5 * t)
    signals = each_unit("vdc", [level, level, rings, level])
    signals |= each_unit("p", [stepped(t, 700, 800)] * 4)
    signals |= each_unit("p_storage", [stepped(t, 0, stored)] * 4)
    expected = 4, 100 * 2 * ringing / 4, stored, 400
    check(judges.settling, [Waves(t, signals, EVENT)], expected, missed)


@pytest.mark.parametrize(
    ("avscm", "nfscm", "missed"), [(0.05, 0, []), (0, 0, [0]), (-0.05, 0.02, [1])]
)
def test_dc_component(avscm, nfscm, missed):
    t = clock(2)
    runs = [
        Waves(t, three_phase("wpg3.i", t, stepped(t, 0.8, 0.9), stepped(t, 0, offset)), EVENT)
        for offset in (avscm, nfscm)
    ]
    check(judges.dc_component, runs, (abs(avscm), nfscm, 0, abs(avscm)), missed)


@pytest.mark.parametrize(("amplitude", "missed"), [(2, []), (15, [0])])
def test_oscillation_ignores_ripple(amplitude, missed):
    t = clock(30, per_cycle=12)
    quiet = 700 + 50 * np.sin(2 * np.pi * 120 * t)
    signals = each_unit("p", [quiet, quiet, quiet + amplitude * np.sin(np.pi * t), quiet])
    check(judges.oscillation, [Waves(t, signals, EVENT)], (2 * amplitude,) * 2, missed)


def test_a_drift_or_one_overshoot_is_no_swing():
    t = np.linspace(0, 10, 1000)
    assert swing(100 * t) == 0
    assert swing(100 * t * np.exp(-t)) == 0


@pytest.mark.parametrize(
    ("peak", "offset", "inrush_missed", "no_inrush_missed"),
    [(4, 0.8, [], [0, 1]), (0.4, 0, [0, 1], []), (0.4, 0.33, [0], [1])],
)
def test_energizing(peak, offset, inrush_missed, no_inrush_missed):
    t = clock(0.1)
    early = np.where(t < 0.02, 1, 0)  # an offset that is soon gone does not count
    signals = three_phase("wpg1.i", t, peak) | three_phase("wpg1.flux", t, 1, offset + early)
    check(judges.inrush, [Waves(t, signals)], (peak, offset), inrush_missed)
    check(judges.no_inrush, [Waves(t, signals)], (peak, offset), no_inrush_missed)


@pytest.mark.parametrize(
    ("judge", "change", "expected", "missed"),
    [
        (judges.fault_current, -30, (7, 30, -30), [0]),
        (judges.fault_current_over_rms, -30, (7 * 2**0.5, 30, -30), []),
        (judges.fault_current_over_rms, 30, (7 * 2**0.5, -30, 30), [1]),
    ],
)
def test_fault_current(judge, change, expected, missed):
    t = clock(1.3)
    signals = three_phase("wpg1.i", t, stepped(t, 0.8, 3.5), stepped(t, 0, -3.5))
    signals["wpg1.vdc"] = stepped(t, 1110, 1110 + change)
    check(judge, [Waves(t, signals, EVENT)], expected, missed)


def limited_fault(peak, held, power, limiting=1):
    t = clock(1.3)
    current = np.where(stepped(t, 0, 1, until=0.001), peak, stepped(t, 0.8, held, FIVE_CYCLES))
    signals = three_phase("wpg1.il", t, 0, current) | {
        "wpg1.p": stepped(t, 700, 0.6 * power, FIVE_CYCLES),
        "wpg1.q": stepped(t, 185, -0.8 * power, FIVE_CYCLES),
        "wpg1.vdc": stepped(t, 1110, 1160),
        "wpg1.limiting": stepped(t, 0, limiting, FIVE_CYCLES),
    }
    return Waves(t, signals, EVENT)


@pytest.mark.parametrize(
    ("peak", "held", "power", "missed"),
    [(1.76, 0.31, 5, []), (2.5, 0.31, 5, [0]), (1.76, 0.5, 5, [1]), (1.76, 0.31, 50, [2])],
)
def test_funnel(peak, held, power, missed):
    check(judges.funnel, [limited_fault(peak, held, power)], (peak, held, power, 50, 1), missed)


def test_a_limiter_that_never_acts_misses():
    values = judges.funnel.measure(limited_fault(1.76, 0.3, 0, limiting=0))
    assert not judges.funnel.figures[0].admits(values[0])
    assert values[-1] == 0


@pytest.mark.parametrize(
    ("slip_hz", "apart", "stuck", "missed"),
    [(0.05, 1, 0, []), (1.0, 1, 0, [2]), (0.05, 20, 0, [3]), (0.05, 1, 1, [4])],
)
def test_recovery(slip_hz, apart, stuck, missed):
    t = clock(3)
    signals = three_phase("wpg1.v", t, stepped(t, 1, 0.1, FIVE_CYCLES))
    signals |= three_phase("wpg2.v", t, stepped(t, 1, 0.7, FIVE_CYCLES))
    common = stepped(t, 60, 59.5)  # all units slowing together is no loss of step
    signals |= each_unit("frequency", [common + stepped(t, 0, slip_hz, until=1), *[common] * 3])
    signals |= each_unit("vdc", [stepped(t, 1110, 1108 + k * apart) for k in (0, 0, 1, 0)])
    signals |= {"wpg2.q": stepped(t, 200, 900), "wpg1.limiting": stepped(t, 0, stuck)}
    expected = 0.6, 700, 360 * slip_hz, apart, 100 * stuck
    check(judges.recovery, [Waves(t, signals, EVENT)], expected, missed)


@pytest.mark.parametrize(
    ("ringing", "slip_hz", "missed"), [(0.25, 0.03, []), (5, 0.03, [1]), (0.25, 1.0, [2])]
)
def test_grid_strength(ringing, slip_hz, missed):
    t = clock(6, per_cycle=12)
    hertz = {"wpg1.frequency": stepped(t, 60, 60 + slip_hz, until=1)}
    weak = Waves(t, {"wpg1.p": stepped(t, 50, 30, until=1), **hertz}, EVENT)
    power = 50 + stepped(t, 0, ringing) * np.sin(2 * np.pi * t)
    strong = Waves(t, {"wpg1.p": power, **hertz}, EVENT)
    check(judges.grid_strength, [weak, strong], (0, 2 * ringing, 360 * slip_hz), missed)


@pytest.mark.parametrize(("each", "missed"), [(100, []), (33, [0]), (115, [0])])
def test_added_output(each, missed):
    t = clock(12, per_cycle=2)
    run = Waves(t, each_unit("p", [stepped(t, 700, 700 + each)] * 4), EVENT)
    check(judges.added_output, [run], (4 * each,), missed)


@pytest.mark.parametrize(
    ("change", "decline_missed", "increase_missed"),
    [(-100, [], [0]), (5, [0], [0]), (100, [0], []), (400, [0], [0])],
)
def test_changes_of_power_in_the_fault(change, decline_missed, increase_missed):
    t = clock(1.3)
    signals = dict.fromkeys(("wpg1.q", "wpg2.p"), stepped(t, 500, 500 + change, FIVE_CYCLES))
    signals |= {"wpg1.p": stepped(t, 700, 20), "wpg2.vdc": stepped(t, 1110, 1105)}
    run = Waves(t, signals, EVENT)
    check(judges.reactive_decline, [run], (change, -680), decline_missed)
    check(judges.mild_increase, [run], (change, 5), increase_missed)


@pytest.mark.parametrize(("power", "missed"), [(665, []), (490, [0]), (840, [0])])
def test_loading(power, missed):
    t = clock(1.3)
    signals = {"wpg1.p": stepped(t, power, 0), "wpg1.p_ref": stepped(t, 700, 700)}
    check(judges.loading, [Waves(t, signals, EVENT)], (power / 7, power), missed)


def test_paired_panels_get_one_scale_and_others_keep_theirs():
    sizes = {"small": (0, 1), "large": (-5, 0.5), "alone": (7, 8)}
    panels = [
        Panel(name, curves({name: ((0, 1), ends)}, "", ""), scale="" if name == "alone" else "i")
        for name, ends in sizes.items()
    ]
    share_scales(panels)
    small, large, alone = (panel.axes.get_ylim() for panel in panels)
    assert small == large and small[0] <= -5 and 1 <= small[1] < 7
    assert alone[0] > 6


def test_thinning_keeps_a_peak_one_sample_wide():
    t = np.arange(100_000.0)
    values = np.zeros_like(t)
    values[[12_345, 54_321]] = 3, -2
    times, kept = thinned(t, values)
    assert len(times) < 2000
    assert (times[kept.argmax()], kept.max(), times[kept.argmin()], kept.min()) == (
        12_345,
        3,
        54_321,
        -2,
    )
