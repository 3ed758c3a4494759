import json

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread
from results.synthetic import OMEGA, balanced, store

from fluxsync.results._figures import close_up, overview
from fluxsync.results._report import write_report
from fluxsync.results._summary import summarize
from fluxsync.results._summary_text import format_summary
from fluxsync.results._zooms import choose_zooms

TIME = np.arange(5001) * 1e-4
FAULT = {"kind": "fault", "time": 0.2, "bus": 5, "duration": 0.05}
FAULTED = (TIME >= 0.2) & (TIME < 0.25)


def two_units(events=(FAULT,), trapped_flux=0.0):
    """A machine far from a fault, and a WPG whose limiter acts twice."""
    signals = {
        **balanced("g1.v", TIME, 1.01 - 0.1 * FAULTED),
        "g1.flux_a": np.sin(OMEGA * TIME) + trapped_flux,
        **balanced("wpg1.v", TIME, 1.03 - 0.8 * FAULTED),
        **balanced("wpg1.il", TIME, 0.8 + 0.7 * FAULTED),
        "wpg1.p": 700 + 90 * np.sin(6 * OMEGA * TIME),
        "wpg1.vdc": np.interp(TIME, [0.2, 0.25, 0.3, 0.4], [1110, 1150, 1090, 1100]),
        "wpg1.limiting": FAULTED | ((TIME >= 0.27) & (TIME < 0.28)),
    }
    return store(
        None,
        TIME,
        signals,
        notes=[(0.2, "bus 5 fault applied")],
        scenario={"case": "two-area", "duration": 0.5, "events": list(events)},
        units={"g1": {"kind": "machine"}, "wpg1": {"kind": "wpg"}},
        compiler="embedded",
    )


def test_the_summary_gives_the_closed_form_figures():
    summary = summarize(two_units())
    wpg = summary["units"]["wpg1"]
    expected = {"p_final": 700, "v_final": 1.03, "il_peak": 1.5, "limiter_takeovers": 2}
    expected |= {"vdc_min": 1090, "vdc_max": 1150, "vdc_final": 1100}
    assert {key: wpg[key] for key in expected} == pytest.approx(expected, rel=1e-4)
    assert wpg["q_final"] is None
    assert summary["units"]["g1"]["vdc_min"] is None
    lines = [" ".join(line.split()) for line in format_summary(summary).splitlines()]
    assert "wpg1 700.0 - 1.030 - 1100.0 1090.0 1150.0 1.50 - 2 wpg" in lines
    assert {"Compiler: embedded", "0.20000 s bus 5 fault applied"} < set(lines)


def test_zooms_go_to_the_most_disturbed_unit():
    never_reached = {"kind": "load", "time": 9.0}
    (zoom,) = choose_zooms(two_units([never_reached, FAULT, {"kind": "trip", "time": 0.25}]))
    assert (zoom.name, zoom.unit) == ("zoom-1", "wpg1")
    assert (zoom.start, zoom.stop) == pytest.approx((0.2 - 2 / 60, 0.25 + 6 / 60))
    start, _ = choose_zooms(two_units(trapped_flux=0.5))
    assert (start.name, start.unit) == ("zoom-start", "g1")


def test_figures_show_means_and_the_limiter_intervals():
    result = two_units()
    vdc, power, voltage = overview(result).axes
    assert vdc.lines[0].get_ydata().max() == pytest.approx(1150)
    assert np.nanmax(np.abs(power.lines[0].get_ydata() - 700)) < 0.1
    assert np.nanmin(voltage.lines[1].get_ydata()) == pytest.approx(0.23)
    shading = close_up(result, choose_zooms(result)[0]).axes[0].collections[0]
    spans = [path.get_extents().intervalx for path in shading.get_paths()]
    assert np.allclose(spans, [(0.2, 0.25), (0.27, 0.28)], rtol=0, atol=1.01e-4)


def test_a_new_report_leaves_no_figure_of_the_old_one(tmp_path):
    (tmp_path / "zoom-3.png").touch()
    (tmp_path / "mine.png").touch()
    result = two_units()
    files = write_report(result, tmp_path)
    assert [f.name for f in files] == ["summary.json", "summary.txt", "overview.png", "zoom-1.png"]
    assert set(tmp_path.iterdir()) == {*files, tmp_path / "mine.png"}
    assert json.loads(files[0].read_text()) == summarize(result)
    assert imread(files[2]).std() > 0.05


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("samples", "figures"), [(0, 0), (1, 0), (3, 2), (400, 2)])
def test_short_and_diverged_runs_with_odd_names_get_a_report(tmp_path, samples, figures):
    name = "_$\\nope{$ 風\x1b"
    time = TIME[:samples]
    blowing_up = np.ones(samples)
    blowing_up[-2:] = [1e308, np.nan][:samples]
    result = store(
        None,
        time,
        {f"{name}.vdc": blowing_up, **balanced(f"{name}.v", time, blowing_up)},
        status="diverged",
        scenario={"case": name, "duration": 1, "events": [{"kind": "x", "time": 0, "unit": name}]},
        units={name: {}},
    )
    with matplotlib.rc_context({"text.usetex": True}):
        files = write_report(result, tmp_path)
    assert len(files) == 2 + figures
    assert json.loads(files[0].read_text())["units"][name]["vdc_final"] is None
    text = files[1].read_text(encoding="utf-8")
    assert "diverged" in text and "\x1b" not in text
