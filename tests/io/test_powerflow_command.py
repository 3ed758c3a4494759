import csv
import io

import typer
from pytest import approx
from typer.testing import CliRunner

from fluxsync import powerflow
from fluxsync._cli.powerflow import powerflow as command


def run(*arguments):
    app = typer.Typer()
    app.command()(command)
    result = CliRunner().invoke(app, [str(argument) for argument in arguments])
    assert result.exit_code == 0
    return result


def test_csv_holds_the_published_solution():
    rows = list(csv.reader(io.StringIO(run("two-area", "--csv").stdout)))
    assert rows[0] == ["bus", "vm", "va_deg"]
    assert len(rows) == 12
    assert [float(field) for field in rows[9]] == approx([9, 0.97137, -25.352], rel=2e-5)


def test_notes_stay_out_of_the_csv_and_limits_are_off_by_default(sample):
    path = sample("ring.m").save()
    result = run(path, "--csv")
    assert "60 Hz is assumed" in result.stderr
    assert len(result.stdout.splitlines()) == 5
    assert "\n2,1.03000000," in result.stdout
    limited = powerflow(path, reactive_limits=True)
    assert limited.power["wpg2"] == approx(130 + 20j)
    assert f"\n2,{abs(limited.voltage[2]):.8f}," in run(path, "--csv", "--reactive-limits").stdout


def test_a_small_grid_is_printed_in_kilowatts(sample):
    *_, head, row = run(sample("ohms_kw.m").save()).stdout.splitlines()
    assert head.split()[1:3] == ["kW", "kvar"]
    assert float(row.split()[1]) == approx(900 + 0.5 * (900**2 + 300**2) / 10948**2 * 1e3, abs=0.01)


def test_the_table_shows_names_as_plain_text(sample):
    table = run(sample("ring.toml").save(("Town", r"[red]Town\u001b[2J"))).stdout
    assert "Mühle" in table
    assert "[red]Town [2J" in table
    assert "wpg1 (wpg, slack)" in table
