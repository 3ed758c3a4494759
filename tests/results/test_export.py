"""Each format is read back by a reader that shares no code with its writer."""

import csv
import json

import comtrade
import mat4py
import numpy as np
import pytest
import typer
from results.synthetic import balanced, store
from typer.testing import CliRunner

from fluxsync._cli.export import export as export_command
from fluxsync._errors import InputError
from fluxsync.results import export

TIME = np.arange(2500) * 1e-4


@pytest.fixture
def result(tmp_path):
    signals = {
        "wpg1.vdc": 1110 + np.sin(20 * TIME) / 3,
        **balanced("wpg1.v", TIME),
        "wpg1.limiting": (TIME > 0.1) & (TIME < 0.2),
        "wpg2.vdc": 1110.0,
    }
    notes = [(0.1, "bus 5 fault applied")]
    scenario = {"case": "two-area"}
    return store(tmp_path / "run" / "result.h5", TIME, signals, notes=notes, scenario=scenario)


def named(*names):
    return store(None, TIME[:2], {name: number for number, name in enumerate(names)})


def header(path):
    with path.open(encoding="utf-8", newline="") as file:
        return next(csv.reader(file))


def read_comtrade(files):
    return comtrade.load(*map(str, files), use_double_precision=True)


def test_csv_keeps_every_bit(result, tmp_path):
    (path,) = export(tmp_path / "run", tmp_path / "out.CSV")
    assert header(path) == ["time", *result.signals]
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    assert np.array_equal(table.T, [TIME, *(result[name] for name in result)])


def test_csv_names_stay_text(tmp_path):
    result = named("=1+1.p", " @x.p", "a;-b.p", 'Nord, "Süd".p', "a-b.p")
    (path,) = export(result, tmp_path / "out.csv")
    assert header(path) == ["time", "'=1+1.p", "' @x.p", "a;'-b.p", 'Nord, "Süd".p', "a-b.p"]


def test_mat_keeps_every_bit(result, tmp_path):
    (path,) = export(result, tmp_path / "out.mat")
    content = mat4py.loadmat(str(path))
    for name in ["time", *result]:
        assert np.array_equal(np.ravel(content[name.replace(".", "_")]), result[name])
    record = content["fluxsync"]
    assert list(np.ravel(record["units"])[:3]) == ["s", "V", "pu"]
    assert json.loads(record["metadata"]) == result.metadata


def test_mat_variables_are_valid_and_distinct(tmp_path):
    expected = {
        "a.b": "a_b",
        "a b": "a_b_3",
        "a_b.2": "a_b_2",
        "9.p": "x9_p",
        "_u.p": "x_u_p",
        "end": "xend",
        "fluxsync": "fluxsync_2",
        "w" * 70 + ".p": "w" * 63,
        "w" * 70 + ".q": "w" * 61 + "_2",
        "Süd.p": "Sud_p",
    }
    (path,) = export(named(*expected), tmp_path / "out.mat")
    content = mat4py.loadmat(str(path))
    assert [content[variable][0][0] for variable in expected.values()] == list(range(10))
    # mat4py does not decode UTF-8, so the last, accented name is left out here.
    assert list(np.ravel(content["fluxsync"]["names"]))[:-1] == ["time", *expected][:-1]
    assert list(np.ravel(content["fluxsync"]["variables"])) == ["time", *expected.values()]


@pytest.mark.filterwarnings("ignore:.*no per-unit bases")
def test_comtrade_is_exact_to_half_a_code(result, tmp_path):
    files = export(result, tmp_path / "fault.1", "comtrade")
    assert [file.name for file in files] == ["fault.1.cfg", "fault.1.dat"]
    record = read_comtrade(files)
    assert (record.station_name, record.rev_year, record.frequency) == ("two-area", "1999", 60)
    assert record.cfg.sample_rates == [[10000, 2500]]
    assert record.trigger_time == pytest.approx(0.1)
    assert np.allclose(record.time, TIME, rtol=0, atol=1e-9)
    assert record.analog_phases == ["", "A", "B", "C", ""]
    for channel, values in zip(record.cfg.analog_channels, record.analog, strict=True):
        exact = result[channel.name]
        assert np.abs(values - exact).max() <= np.ptp(exact) / 131068 + 1e-12
        assert channel.uu == result.unit(channel.name)
    assert record.status_channel_ids == ["wpg1.limiting"]
    assert np.array_equal(record.status[0], result["wpg1.limiting"])


def test_comtrade_takes_uneven_times_gaps_and_many_flags(tmp_path):
    time = np.array([0, 2.5e-6, 1e-4, 3.0])
    flags = {f"u{n}.limiting": np.arange(4) == n % 3 for n in range(18)}
    signals = {"x": np.array([-1e308, 1e308, np.inf, np.nan]), "y": np.nan, **flags}
    result = store(None, time, signals)
    record = read_comtrade(export(result, tmp_path / "OUT.DAT"))
    assert np.allclose(record.time, time, rtol=0, atol=1e-9)
    assert np.allclose(record.analog[0], [-1e308, 1e308, np.nan, np.nan], equal_nan=True)
    assert np.isnan(record.analog[1]).all()
    assert np.array_equal(record.status, list(flags.values()))
    alone = read_comtrade(export(result, tmp_path / "flag.cfg", signals="u1.limiting"))
    assert list(alone.status[0]) == [0, 1, 0, 0]


def test_comtrade_names_fit_their_field(tmp_path):
    result = named("Nord, Süd\n.p", "w" * 70 + ".p", "w" * 70 + ".q")
    record = read_comtrade(export(result, tmp_path / "out.cfg"))
    assert record.analog_channel_ids == ["Nord_ Sud_.p", "w" * 64, "w" * 62 + "_2"]


def test_signals_come_once_each_in_the_order_asked(result, tmp_path):
    (path,) = export(result, tmp_path / "a.csv", signals=["wpg1.v_c", "time", "*.vdc", "wpg2.*"])
    assert header(path) == ["time", "wpg1.v_c", "wpg1.vdc", "wpg2.vdc"]
    (path,) = export(named("g[1].p", "g1.p"), tmp_path / "b.csv", signals="g[1].p")
    assert header(path) == ["time", "g[1].p"]


@pytest.mark.parametrize(
    ("out", "options", "complaint"),
    [
        ("out.xlsx", {}, "cannot tell the format"),
        ("out", {"format": "cvs"}, "did you mean 'csv'"),
        ("out.mat", {"format": "csv"}, "names a mat file"),
        ("out.csv", {"signals": ["wpg1.vcd"]}, "did you mean 'wpg1.vdc'"),
        ("out.csv", {"signals": []}, "empty"),
        ("run", {"format": "comtrade"}, "is a directory"),
        ("run/result.h5", {"format": "csv", "overwrite": True}, "being exported"),
    ],
)
def test_a_wrong_request_writes_nothing(result, tmp_path, out, options, complaint):
    with pytest.raises(InputError, match=complaint):
        export(result, tmp_path / out, **options)
    assert {path.name for path in tmp_path.rglob("*")} == {"run", "result.h5"}


@pytest.mark.parametrize("name", ["out.csv", "out.mat", "out.cfg", "out.dat"])
def test_an_existing_file_survives_a_refusal_and_a_failure(result, tmp_path, name):
    old = tmp_path / name
    old.write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        export(result, old)
    result.path.unlink()
    with pytest.raises(InputError, match="no result file"):
        export(result, old, overwrite=True)
    assert old.read_text() == "mine"
    assert {path.name for path in tmp_path.iterdir()} == {"run", name}


def test_a_run_without_samples(tmp_path):
    result = store(None, TIME[:0], {"x": 0}, status="failed")
    assert export(result, tmp_path / "out.csv")[0].read_text() == "time,x\n"
    with pytest.raises(InputError, match="no samples"):
        export(result, tmp_path / "out.cfg")


def test_the_command_passes_on_every_option(result, tmp_path):
    app = typer.Typer()
    app.command()(export_command)
    out = tmp_path / "out.txt"
    out.touch()
    options = ["--format", "csv", "--signal", "wpg2.*", "--signal", "wpg1.v_a", "--overwrite"]
    outcome = CliRunner().invoke(app, [str(tmp_path / "run"), "--out", str(out), *options])
    assert (outcome.exit_code, outcome.output) == (0, f"Wrote {out}\n")
    assert header(out) == ["time", "wpg2.vdc", "wpg1.v_a"]
