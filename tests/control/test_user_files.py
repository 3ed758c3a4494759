"""A controller in a file of the user's own."""

import multiprocessing
import re
import runpy
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
from support import simulate, start

import fluxsync
from fluxsync.scenarios._load import load_scenario
from fluxsync.scenarios._unit_keys import NEWER_KEYS

EXAMPLES = Path(__file__).parents[2] / "examples"
LAW = """\
import cmath
{head}
class Parameters:
    Mark: float = 0.0
{parameters}
class States:
    source: complex
{states}
def start(unit, p, x):
    x.source = unit.e
    {start}
def step(unit, p, x, dx):
    unit.e = x.source * cmath.exp(1j * unit.omega * unit.time)
    {step}
"""
SHOWS_HELPER = {"head": "import helper", "step": "unit.frequency = helper.value()"}
HELPER = "VALUE = {}\ndef value():\n    return VALUE\n"


def write(folder, name="law.py", **parts):
    """A fixed voltage source. Tests show what their own lines compute as its frequency."""
    blank = dict.fromkeys(("head", "parameters", "states", "start", "step"), "")
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(LAW.format(**blank | parts), encoding="utf-8")
    return folder / name


def line_of(path, text):
    lines = path.read_text(encoding="utf-8").splitlines()
    number = next(k for k, line in enumerate(lines, 1) if text in line)
    return f"{path.name}, line {number}"


@pytest.fixture
def shown(converter):
    def run(path, interpreted=False, **keys):
        result = simulate(converter(0.002, control=path, **keys), interpreted=interpreted)
        return result["wpg1.frequency"][-1]

    return run


def test_the_example_follows_its_droop(capsys, monkeypatch):
    monkeypatch.setattr("fluxsync._compilers.COMPILERS", ("embedded",))  # the quicker to build
    runpy.run_path(str(EXAMPLES / "custom_controller.py"))
    printed = re.findall(r": (\S+) MW at (\S+) Hz", capsys.readouterr().out)
    gains = [0.05, float("inf"), 0.05, 0.025]
    assert [float(mw) for mw, _ in printed] == pytest.approx([50 + 0.5 / k for k in gains], abs=0.2)
    assert {hz for _, hz in printed} == {"59.70"}


def test_interpreted_is_the_same(converter, assert_same_both_ways):
    jump = {"kind": "phase_jump", "time": 0.01, "unit": "grid", "degrees": 10}
    assert_same_both_ways(converter(0.05, jump, control=EXAMPLES / "power_synchronization.py"))


def test_a_scenario_finds_the_file_from_its_own_folder(tmp_path):
    folder = tmp_path / "étude 1"
    write(folder, "My Law.v2.py", step="unit.frequency = p.Mark")
    (folder / "s.toml").write_text(
        'case = "single-converter"\nduration = 1\nmodel = "averaged"\n'
        'control = "My Law.v2.py"\n[units.wpg1]\nMark = 3\n'
    )
    with start(folder / "s.toml") as sim:
        sim.advance(0.001)
        assert sim["wpg1.frequency"] == 3
        sim["wpg1.mark"] = 4
        sim.advance(0.001)
        assert sim["wpg1.frequency"] == 4


def test_a_state_starts_at_its_default_and_is_integrated(tmp_path, shown):
    step = "dx.clock = 1000.0; unit.frequency = x.clock"
    law = write(tmp_path, states="    clock: float = 5.0", step=step)
    assert shown(law, interpreted=True) == pytest.approx(5 + 1000 * (0.002 - 25e-6))


def test_states_can_be_recorded(tmp_path, converter):
    law = write(tmp_path, states="    mark: complex = 3 + 4j", step="dx.mark = 1000j")
    scenario = converter(0.002, control=law) | {"record": {"signals": ["wpg1.law.*"]}}
    result = simulate(scenario, interpreted=True)
    assert result["wpg1.law.mark.real"] == pytest.approx(3)
    assert result["wpg1.law.mark.imag"] == pytest.approx(4 + 1000 * result.time, abs=0.03)


def test_a_limiter_file_for_all_units_keeps_its_letter_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    setup = load_scenario("load-step", {"limiter": write(tmp_path, "Cap.py").name})
    assert "Cap" in [block.name for block in setup.unit("wpg2").blocks]


def test_a_limiter_can_be_a_file(tmp_path, converter):
    limiter = tmp_path / "Limiter.py"
    limiter.write_text("def step(unit, p, x, dx):\n    unit.limiting = abs(unit.il) > 0.1\n")
    assert simulate(converter(0.002, limiter=limiter))["wpg1.limiting"].all()


def test_edits_are_noticed_and_namesakes_kept_apart(tmp_path, shown):
    search_path = list(sys.path)
    first, second = (write(tmp_path / folder, **SHOWS_HELPER) for folder in "ab")
    first.with_name("helper.py").write_text(HELPER.format(1))
    second.with_name("helper.py").write_text(HELPER.format(2))
    assert (shown(first), shown(second), shown(first)) == (1, 2, 1)
    first.with_name("helper.py").write_text(HELPER.format(3))
    assert shown(first) == 3
    first.write_text(first.read_text().replace("= helper", "=-helper"))
    assert shown(first) == -3
    assert sys.path == search_path
    assert not {"law", "helper"} & sys.modules.keys()
    assert {path.name for path in tmp_path.rglob("*")} == {"a", "b", "law.py", "helper.py"}


def test_a_spawned_process_sees_an_edit_through_the_cache(tmp_path, converter, shown):
    law = write(tmp_path, **SHOWS_HELPER)
    law.with_name("helper.py").write_text(HELPER.format(1))
    assert shown(law) == 1
    law.with_name("helper.py").write_text(HELPER.format(2))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        job = pool.submit(
            fluxsync.run,
            converter(0.002, control=law),
            tmp_path / "out",
            compiler="embedded",
            figures=False,
        )
        assert job.result()["wpg1.frequency"][-1] == 2


def test_helpers_of_every_kind_work_both_ways(tmp_path, shown):
    (tmp_path / "kit").mkdir()
    (tmp_path / "kit" / "__init__.py").write_text("from . import table\n")
    (tmp_path / "kit" / "table.py").write_text(
        "import numpy as np\nfrom .scale import *\nPOINTS = np.array([1.0, 2.0])\n"
        "def look_up(k):\n    return doubled(POINTS[k])\n"
    )
    (tmp_path / "kit" / "scale.py").write_text(
        "def times(k):\n    return lambda value: k * value\ndoubled = times(2)\n"
    )
    head = (
        "import kit.table\nfrom numba import njit\n"
        "@njit(cache=True)\ndef jitted(unit):\n    return kit.table.look_up(1) + 0 * unit.vdc\n"
    )
    law = write(tmp_path, head=head, step="unit.frequency = jitted(unit)")
    law.write_text("from __future__ import annotations\n" + law.read_text(), encoding="utf-8-sig")
    assert shown(law) == shown(law, interpreted=True) == 4
    assert not list(tmp_path.rglob("__pycache__"))


@pytest.mark.parametrize(
    ("parts", "culprit", "message"),
    [
        ({"step": "if True print"}, "print", "syntax error"),
        ({"head": "return 1"}, "return", "syntax error"),
        ({"head": "ratio = 1 / 0"}, "ratio", "ZeroDivisionError"),
        ({"head": "raise SystemExit"}, "raise", "SystemExit"),
        ({"head": "import no_such_helper"}, "no_such", "No module named"),
        ({"step": "\ndef step(unit, p, x): pass"}, "pass", r"def step\(unit, p, x, dx\)"),
        ({"step": "\ndef start(unit): pass"}, "pass", r"def start\(unit, p, x\)"),
        ({"step": "yield"}, "def step", "plain function"),
        ({"parameters": "    gain: float"}, "gain", "needs a default"),
        ({"parameters": "    gain = 1.0"}, "gain", "needs an annotation"),
        ({"parameters": "    gain: str = 'a'"}, "gain", "must be float, .* not str"),
        ({"parameters": "    gain: float = None"}, "gain", "finite float"),
        ({"parameters": "    mark: float = 1.0"}, "Mark", "only in letter case"),
        ({"states": "    past: list"}, "past", "needs a length"),
        ({"states": "    angle = 0.0"}, "angle", "needs an annotation"),
        ({"step": "if p.Mark: unit.e = unit.vdcc"}, "vdcc", "did you mean 'vdc'"),
        ({"step": "dx.sorce = 0"}, "sorce", "unknown state 'sorce'; did you mean 'source'"),
        (
            {"head": "def aid(q): return q.mark", "start": "aid(p)"},
            "q.mark",
            "unknown parameter 'mark'; did you mean 'Mark'",
        ),
    ],
)
def test_a_wrong_file_is_refused_with_its_line(tmp_path, converter, parts, culprit, message):
    law = write(tmp_path, **parts)
    with pytest.raises(fluxsync.InputError, match=f"{line_of(law, culprit)}: .*{message}"):
        load_scenario(converter(1, control=law))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "law.py"),
        (b"", "needs a function `def step"),
        (b"step = 3", "needs a function `def step"),
        (b"\x00\x01\x02", "law.py"),
        (b"# caf\xe9\nname = '\xe9'", "law.py"),
        ("x = 1".encode("utf-16"), "UTF-16"),
        (b"def step(a, b, c, d): pass\nclass States:\n x: 'Real'", "NameError"),
        (
            b"from fluxsync.control import Positive\ndef step(a, b, c, d): pass\n"
            b"class Parameters:\n k: Positive = -1",
            "the default of k: should be greater than 0",
        ),
    ],
)
def test_what_is_no_controller_is_refused(tmp_path, converter, content, message):
    if content is not None:
        (tmp_path / "law.py").write_bytes(content)
    with pytest.raises(fluxsync.InputError, match=message):
        load_scenario(converter(1, control=tmp_path / "law.py"))


def test_no_parameter_may_take_the_name_of_a_key_or_a_signal(tmp_path, converter):
    with start(converter(0.001, control=write(tmp_path), limiter="lbfc")) as sim:
        signals = {name[5:] for name in sim.signals if name.startswith("wpg1.")} - {"Mark"}
    names = {name for name in signals if name.isidentifier()} - NEWER_KEYS
    for name in ("e_a", "e_b", "e_c"):  # newer signals, which an older file's parameter hides
        names.remove(name)
        law = write(tmp_path, parameters=f"    {name}: float = 7.0")
        with start(converter(0.001, control=law), interpreted=True) as sim:
            assert sim[f"wpg1.{name}"] == 7
    for name in sorted(names | {"mva", "model", "X_Filter", "delay", "carrier_hz"}):
        law = write(tmp_path, parameters=f"    {name}: float = 1.0")
        with pytest.raises(fluxsync.InputError, match=f"'{name}' clashes with"):
            load_scenario(converter(1, control=law, limiter="lbfc"))


def test_a_parameter_keeps_a_name_that_became_a_key_after_the_first_release(tmp_path):
    law = tmp_path / "law.py"
    law.write_text(
        "class Parameters:\n    hold_mvar: float = 1.0\n\n"
        "def step(unit, p, x, dx):\n    unit.e = p.hold_mvar * unit.v\n"
    )
    units = {"wpg1": {"control": law, "hold_mvar": 0.5}}
    unit = load_scenario({"case": "single-converter", "duration": 1, "units": units}).unit("wpg1")
    assert unit.control_values["hold_mvar"] == 0.5 and not unit.holds_mvar


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"start": "x.source = 1 / p.Mark  # here"}, "ZeroDivisionError"),
        ({"step": "unit.frequency = unit.v  # here"}, "frequency is a float"),
    ],
)
def test_a_fault_at_time_zero_is_bad_input(tmp_path, shown, parts, message):
    law = write(tmp_path, **parts)
    with pytest.raises(fluxsync.InputError, match=f"{line_of(law, 'here')}: .*{message}"):
        shown(law)


def test_a_returned_voltage_is_not_silently_dropped(tmp_path, shown):
    with pytest.raises(fluxsync.InputError, match=r"step returns .* `unit\.e = "):
        shown(write(tmp_path, step="return unit.e"))


@pytest.mark.parametrize(
    ("head", "step", "reason"),
    [
        ("GAINS = {'a': 7}", "unit.frequency = GAINS['a']  # here", "GAINS"),
        ("def aid(v):\n    return float(repr(v)[:0] + '7')  # here", "unit.frequency = aid(1)", ""),
        ("", "import math  # here\n    unit.frequency = math.sqrt(49)", "opcode"),
        ("from scipy import signal", "unit.frequency = 7 * float(signal.square(1))  # here", ""),
        ("import numpy as np", "unit.frequency = np.clip(9.0, 0, 7)  # here", "min.max"),
        ("from fractions import Fraction as F", "unit.frequency = float(F(7))  # here", "'F'"),
    ],
)
def test_what_numba_refuses_is_located_and_runs_interpreted(tmp_path, shown, head, step, reason):
    law = write(tmp_path, head=head, step=step)
    message = f"{line_of(law, 'here')}: Numba .*{reason}.* --interpreted or interpreted=True"
    with pytest.raises(fluxsync.InputError, match=message) as caught:
        shown(law)
    assert len(str(caught.value)) < 500
    assert shown(law, interpreted=True) == 7


def test_an_exception_during_the_run_names_its_line_when_interpreted(tmp_path, shown):
    law = write(tmp_path, step="if unit.time > 0.001: raise ValueError('too late')")
    with pytest.raises(fluxsync.SimulationError, match="run it interpreted"):
        shown(law)
    with pytest.raises(fluxsync.SimulationError, match=f"too late.*{line_of(law, 'too late')}"):
        shown(law, interpreted=True)


@pytest.mark.parametrize("key", ["control", "limiter"])
def test_a_case_cannot_name_a_file(tmp_path, converter, key):
    law = write(tmp_path, head="open(__file__ + '.ran', 'w').close()")
    case = tmp_path / "case.toml"
    case.write_text(
        f"base = 'single-converter'\n[generators.wpg1]\nsettings = {{ {key} = '{law}' }}\n"
    )
    with pytest.raises(fluxsync.InputError, match="a case cannot name a controller file"):
        load_scenario(converter(1) | {"case": case})
    assert not list(tmp_path.glob("*.ran"))


def test_opening_a_result_runs_no_controller(tmp_path, converter):
    law = write(tmp_path)
    simulate(converter(0.002, control=law), tmp_path / "out", figures=False, interpreted=True)
    write(tmp_path, head="open(__file__ + '.ran', 'w').close()")
    assert fluxsync.open_result(tmp_path / "out")["wpg1.p"][-1] == pytest.approx(50, abs=0.1)
    assert not list(tmp_path.glob("*.ran"))


def test_the_command_line_exits_with_2_and_no_traceback(tmp_path):
    write(tmp_path, step="unit.ee = 0")
    command = [sys.executable, "-m", "fluxsync", "run", "load-step", "--set", "control=law.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    assert "law.py, line 14" in " ".join(done.stderr.split())
    assert "Traceback" not in done.stderr
