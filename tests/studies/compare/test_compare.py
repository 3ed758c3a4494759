"""The comparison: one column end to end, and its tables from rows made by hand."""

import csv
import io
import math

import numpy as np
import pytest
from matplotlib.image import imread

import fluxsync
from fluxsync._cli import main
from fluxsync.results._output import save
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._compare import figure, forms, measures, study, tables

FULL = 800 / 889
# A voltage source on a 5 % droop, which leaves the rest to the circuit.
LAW = """
import cmath

class States:
    angle: float
    length: float

def start(unit, p, x):
    x.length, x.angle = cmath.polar(unit.e)

def step(unit, p, x, dx):
    dx.angle = 0.05 * unit.omega * (unit.p_ref - unit.p)
    unit.frequency = (unit.omega + dx.angle) / (2 * cmath.pi)
    unit.e = cmath.rect(x.length, unit.omega * unit.time + x.angle)
"""


def row(control, **cells):
    verdicts = dict.fromkeys(tables.TESTS, True)
    given = {"control": control, "limiter": "lbfc", "notes": {}, **verdicts, **cells}
    return dict.fromkeys(tables.COLUMNS) | given


def test_a_users_file_gets_a_whole_column(tmp_path, capsys):
    law, out = tmp_path / "my law.py", tmp_path / "out"
    law.write_text(LAW)
    settings = ["step=5e-5", "limiter=virtual-impedance", "units.wpg1.r_filter=0.05"]
    arguments = ["compare", "--control", str(law), "--out", str(out), "--compiler", "embedded"]
    with pytest.raises(SystemExit) as stop:
        main([*arguments, *(word for setting in settings for word in ("--set", setting))])
    assert stop.value.code == 0
    assert capsys.readouterr().out.startswith((out / "compare.md").read_text())
    with (out / "compare.csv").open() as file:
        (found,) = csv.DictReader(file)
    assert imread(out / "compare.png").std() > 0.05
    assert (found["control"], found["notes"]) == (str(law), "")
    assert found["frequency_ramp"] == found["phase_jump"] == "True"
    assert "3" in found["stable_scr_half"].split()

    # The bridge keeps its voltage. Behind the filter and the transformer, a bolted fault draws
    # that over their impedance, and half a cycle later the offset that has not decayed adds to it.
    impedance = 0.05 + 0.3j
    angle = math.asin(0.15 * FULL)
    current = complex(math.sin(angle), math.cos(angle) - 1) / 0.15
    bridge = abs(1 + (0.05 + 0.15j) * (current + 0.0675j))
    steady = bridge / abs(impedance)
    offset = math.exp(-math.pi * impedance.real / impedance.imag)
    assert steady < float(found["fault_peak_unlimited"]) < 1.05 * steady * (1 + offset)
    assert float(found["fault_peak"]) < float(found["fault_peak_unlimited"])
    # In the fault the droop turns at a steady rate. It is lost once it has crossed all the angles
    # at which the healthy circuit would take more than its set-point. Poles clear up to 8 ms late.
    outer = 0.15j + (1 + 6j) / math.sqrt(37) / (3 * FULL)
    flow = (bridge * np.exp(1j * np.radians(np.arange(0, 360, 0.1))) - 1) / (outer + 0.05 + 0.15j)
    degrees = 0.1 * np.count_nonzero(((1 + outer * flow) * flow.conj()).real > FULL)
    critical = degrees / (0.05 * FULL * 60 * 360)
    assert float(found["clearing_unlimited_lost"]) == pytest.approx(critical, abs=0.015)
    # Full voltage on a core at 4/3 pu takes it to 10/3, which is 2.13 beyond the knee.
    assert 2 < float(found["inrush"]) == float(found["inrush_unknown"]) < 2.13 / (0.15 + 0.2)


def test_a_law_that_cannot_energize_has_no_inrush_to_boast_of():
    cells = measures.inrush(study._subject("gfl", {}), "embedded")
    assert cells == {"inrush": None, "inrush_unknown": None}
    assert tables.current(row("gfl", **cells), "inrush") == "stays dead"


def test_keys_of_the_limiter_stay_behind_when_it_is_taken_out():
    subject = study._subject("vsg", {"units.wpg1.gamma": 1.5, "units.wpg1.droop": 0.04})
    settings = measures._changed(subject, subject.step, limiter="none").settings
    assert "gamma" not in settings
    assert settings["droop"] == 0.04


def test_rivals_take_their_strongest_form_unless_another_is_asked_for():
    laws, strongest = ["nfscm", "vsg", "gfl"], forms.STRONGEST_FORMS
    assert dict(forms.columns(laws, "strongest")) == {law: strongest.get(law) for law in laws}
    assert forms.columns(laws, "plain") == [("nfscm", None), ("vsg", "plain"), ("gfl", "plain")]
    assert forms.columns(laws[1:], ["Held"]) == [("vsg", "held"), ("gfl", strongest["gfl"])]
    assert [form for _, form in forms.columns(["dvoc"], "all")] == list(forms.FORMS["dvoc"])
    rows = [row("vsg", form="plain"), row("vsg", form="held"), row("a/law.py")]
    assert tables.labels(rows) == ["vsg, plain", "vsg, held", "law.py"]


@pytest.mark.parametrize("key", ["virtual_inductance", "control.virtual_inductance"])
def test_a_key_that_is_set_overrules_the_form_even_with_its_default(key):
    subject = study._subject("vsg", {f"units.wpg1.{key}": 0}, "cascaded")
    unit = load_scenario(measures._on_grid(subject, 3, 1)).unit("tested")
    law = unit.block("control")
    assert (unit.value(law, "virtual_inductance"), unit.value(law, "inner_loops")) == (0, True)


@pytest.mark.slow
@pytest.mark.parametrize("law", forms.FORMS)
def test_the_form_that_is_called_strongest_wins_by_the_rule(law):
    rows = fluxsync.compare([law], form="all", compiler="embedded")
    assert max(rows, key=forms.strength)["form"] == forms.STRONGEST_FORMS[law]


def test_gaps_in_the_stable_ratios_are_shown():
    assert tables.spans([1.1, 1.25, 2.0, 10.0, 20.0]) == [(1.1, 1.25), (2, 2), (10, 20)]
    text = tables.markdown([row("a", stable_scr_half=[1.1, 1.25, 2.0], stable_scr_full=[])])
    assert "1.1 to 1.25, 2" in text
    assert "| none" in text


def test_names_stay_text_and_missing_figures_say_why(tmp_path):
    rows = [row("=a|<b>$x^$.py", notes={"Inrush": "it *diverged*"}), row("vsg", clearing_kept=2)]
    lines = tables.markdown(rows).splitlines()
    assert r"=a\|\<b\>\$x^\$.py" in lines[0]
    assert lines[-1].endswith(r"Inrush: it \*diverged\*")
    assert "over 2" in next(line for line in lines if "Critical" in line)
    assert tables.current(rows[0], "inrush") == "no figure"
    first, _ = csv.DictReader(io.StringIO(tables.compare_csv(rows)))
    assert first["control"].startswith("'=")
    save(lambda: figure.draw(rows), tmp_path / "figure.png")
    assert imread(tmp_path / "figure.png").std() > 0.05


def test_files_of_one_name_are_told_apart_by_their_folders():
    assert tables.labels([row("a/law.py"), row("vsg")]) == ["law.py", "vsg"]
    assert tables.labels([row("a/law.py"), row("b/law.py")]) == ["a/law.py", "b/law.py"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"controls": ["vsg", "drop"]}, "did you mean 'droop'"),
        ({"controls": ["missing.py"]}, "missing.py"),
        ({"form": "cascade"}, "did you mean 'cascaded'"),
        ({"form": []}, "no form"),
        ({"controls": ["vsg"], "form": "supporting"}, "which is for gfl"),
        ({"controls": []}, "no control law"),
        ({"overrides": {"units.wpg1.control": "vsg"}}, "choose them with --control"),
    ],
)
def test_bad_input_is_refused_before_any_run(arguments, message):
    with pytest.raises(fluxsync.InputError, match=message):
        fluxsync.compare(**arguments)


def test_an_earlier_comparison_is_not_overwritten(tmp_path):
    (tmp_path / "compare.md").write_text("mine")
    with pytest.raises(fluxsync.InputError, match="--overwrite"):
        fluxsync.compare(["vsg"], tmp_path)
    assert (tmp_path / "compare.md").read_text() == "mine"
