"""Integers and arrays among the parameters and states of a user's block."""

import csv
import re
import textwrap
from pathlib import Path

import numpy as np
import pytest
from scipy import signal
from support import simulate, start

import fluxsync
from fluxsync.scenarios._load import load_scenario
from fluxsync.scenarios._overrides import parse_assignments

HEAD = """\
import cmath
from typing import Annotated, Literal
import numpy as np
from numpy.typing import NDArray
from annotated_types import Gt, Len
from fluxsync.control import Model, Positive, Shape
"""
FILTER = """
class Parameters:
    taps: tuple[float, ...] = (0.5, 0.25, 0.25)
    every: Annotated[int, Gt(0)] = 4
    orders: list[int] = [1, -2]
    gains: Annotated[list[complex], Shape("orders")] = 1 + 1j
    table: np.ndarray = np.array([[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]])
    bins: int = 3
    mode: Literal[0, 1] = 0

class States:
    ring: Annotated[list[float], Shape("taps")]
    head: int
    calls: int = -1
    counts: Annotated[list[int], Shape("bins")]
    bank: Annotated[list[complex], Shape("orders")]
    given: float
    filtered: float
    looked_up: float

def step(unit, p, x, dx):
    x.calls += 1
    x.given = x.ring[x.head] = np.sin(x.calls**2)
    x.filtered = 0.0
    for k in range(len(p.taps)):
        x.filtered += p.taps[k] * x.ring[x.head - k]
    x.head = (x.head + 1) % len(x.ring)
    x.counts[x.calls % p.bins] -= p.every
    x.looked_up = p.table[p.mode, p.orders[0]] + float(min(x.counts.sum(), p.orders[0]))
    dx.bank = 100j * p.orders * x.bank + p.gains

MODEL = Model()
"""


def write(folder, text):
    path = folder / "block.py"
    path.write_text(HEAD + textwrap.dedent(text), encoding="utf-8")
    return path


def place(path, text):
    lines = path.read_text(encoding="utf-8").splitlines()
    return f"block.py, line {next(k for k, line in enumerate(lines, 1) if text in line)}"


@pytest.fixture(scope="module")
def fir(tmp_path_factory):
    return write(tmp_path_factory.mktemp("arrays"), FILTER)


def attached(converter, path, *events, duration=0.01, **keys):
    return converter(duration, *events) | {
        "blocks": {"b": {"model": path, "unit": "wpg1", **keys}},
        "record": {"interval": 5e-5, "signals": ["*.b.*"]},
    }


def assert_filters(result, stem, taps, every=1):
    """The first row of the record is the block's first call."""
    given, filtered = (result[f"{stem}.{name}"][::every] for name in ("given", "filtered"))
    assert np.ptp(given) > 1
    np.testing.assert_allclose(filtered, signal.lfilter(taps, 1, given), atol=1e-12)


@pytest.mark.parametrize("interpreted", [False, True])
def test_a_ring_buffer_filters_and_a_bank_integrates(converter, fir, interpreted):
    result = simulate(attached(converter, fir), interpreted=interpreted)
    assert_filters(result, "wpg1.b", [0.5, 0.25, 0.25])
    assert result["wpg1.b.calls"][-1] == 200
    assert [result[f"wpg1.b.counts[{k}]"][-1] for k in range(3)] == [-268] * 3
    assert result["wpg1.b.looked_up"][-1] == 2 - 3 * 268
    rates = 100j * np.array([1, -2])
    exact = (1 + 1j) * np.expm1(rates * (0.01 + 2.5e-5)) / rates  # the states lie at a midpoint
    np.testing.assert_allclose(result["wpg1.b.bank"][-1], exact, rtol=2e-4)


def test_units_may_have_arrays_of_different_lengths(fir):
    taps = {"wpg1": [0.1, 0.9], "wpg2": [1, 2, 3, 4, 5], "wpg3": [0.3, 0.7], "wpg4": [2, 1]}
    scenario = {"case": "two-area", "duration": 0.002, "model": "averaged"}
    scenario["blocks"] = {"b": {"model": fir, "unit": "all", "taps": np.array([2.0, 1.0])}}
    scenario["units"] = {unit: {"b.taps": taps[unit]} for unit in ("wpg1", "wpg2", "wpg3")}
    scenario["record"] = {"interval": 5e-5, "signals": ["*.b.given", "*.b.filtered", "*.b.taps[1]"]}
    result = simulate(scenario, interpreted=True)
    for unit, own in taps.items():
        assert_filters(result, f"{unit}.b", own)
        assert result[f"{unit}.b.taps[1]"][0] == own[1]
    assert result.metadata["units"]["wpg2"]["parameters"]["b.taps"] == taps["wpg2"]


def test_compiled_arrays_serve_every_lane_of_a_tile(fir):
    scenario = {"case": "two-area", "duration": 0.002, "model": "averaged"}
    scenario["blocks"] = {"b": {"model": fir, "unit": "all"}}
    scenario["units"] = {f"wpg{k}": {"b.taps": [k, 1, -k], "b.every": k} for k in range(1, 5)}
    scenario["record"] = {"interval": 5e-5, "signals": ["*.b.*"]}
    result = simulate(scenario)
    for k in range(1, 5):
        assert_filters(result, f"wpg{k}.b", [k, 1, -k])
        assert result[f"wpg{k}.b.counts"][-1].sum() == -41 * k


def test_a_sampled_block_keeps_its_arrays(converter, fir):
    scenario = attached(converter, fir, sample_period=2e-4, taps=[1, -1, 2, 3], orders=[0])
    result = simulate(scenario, interpreted=True)
    assert_filters(result, "wpg1.b", [1, -1, 2, 3], every=4)
    assert result["wpg1.b.bank[0].imag"][-1] == pytest.approx(50 * 2e-4)


def test_keys_set_whole_arrays_and_their_elements(converter, fir):
    words = ["blocks.b.taps=[1,2,3,4]", "blocks.b.taps[0]=9", "units.wpg1.b.taps[-1]=7"]
    words += ["units.all.b.table[1][2]=0", "blocks.b.gains[1]=2-3j", "blocks.b.every=2.0"]
    setup = load_scenario(attached(converter, fir), parse_assignments(words))
    assert setup.unit("wpg1").control_values == {
        "b.taps": (9, 2, 3, 7),
        "b.table": ((1, 2, 3), (4, 5, 0)),
        "b.gains": (1 + 1j, 2 - 3j),
        "b.every": 2,
    }
    assert not setup.notes


def test_programs_and_events_set_them_in_a_run(converter, fir, tmp_path):
    ramp = {"kind": "set", "time": 0.002, "signal": "wpg1.b.taps", "value": [1.5, 0.25, 0]}
    events = [ramp | {"ramp": 0.004}, ramp | {"signal": "wpg1.b.gains[0]", "value": 2j}]
    with start(attached(converter, fir, *events), tmp_path, interpreted=True) as run:
        run.advance(0.004)
        np.testing.assert_allclose(run["wpg1.b.taps"], [1, 0.25, 0.125])
        assert run["wpg1.b.gains"].tolist() == [2j, 1 + 1j]
        assert run["wpg1.b.calls"] == 80 and isinstance(run["wpg1.b.calls"], int)
        run["wpg1.b.every"], run["wpg1.b.mode"], run["wpg1.b.orders"] = 1, 1, np.array([2, 0])
        run["wpg1.b.table[1][2]"] = 100
        for name, value, words in [
            ("taps", [1, 2], "should have 3 values, but has 2"),
            ("orders[0]", 0.5, "should be a whole number"),
            ("bins", 5, "sets the length of an array"),
            ("ring", [0, 0, 0], "is a result"),
        ]:
            with pytest.raises(fluxsync.InputError, match=words):
                run[f"wpg1.b.{name}"] = value
        run.advance()
    result = fluxsync.open_result(tmp_path)
    assert result["wpg1.b.looked_up"][-1] == 100 - 81 * 4 - 120
    assert not [note for note in result.metadata["notes"] if "no effect" in note]
    fluxsync.export(result, tmp_path / "taps.csv", signals=["wpg1.b.taps"])
    with open(tmp_path / "taps.csv", encoding="utf-8") as file:
        assert [float(cell) for cell in list(csv.reader(file))[-1]] == [0.01, 1.5, 0.25, 0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"every": 2.5}, "every: should be a whole number, but is 2.5"),
        ({"every": True}, "every: should be a whole number, but is True"),
        ({"every": 0}, "every: should be greater than 0"),
        ({"every": 2**60}, "every: should lie within 2**53"),
        ({"every": [1]}, "every: should be a whole number"),
        ({"mode": 2}, "mode: should be one of 0, 1"),
        ({"taps": 0.5}, "taps: should be a list, as in [1, 2], but is 0.5"),
        ({"taps": [1, "a"]}, "taps[1]: should be a valid number"),
        ({"taps": [1, float("nan")]}, "taps[1]: should be a finite number"),
        ({"taps": [[1]]}, "taps[0]: should be a valid number"),
        ({"orders": [1.5]}, "orders[0]: should be a whole number"),
        ({"gains": [1, 2, 3]}, "gains: should have 2 values, as orders sets, but has 3"),
        ({"gains": ["x", 1]}, 'gains[0]: should be a finite number, or text such as "1-2j"'),
        ({"table": [[1, 2], [3]]}, "table: its rows should all have the same length"),
        ({"bins": -1}, "counts: its length must be a whole number from 0 up, but bins gives -1"),
        ({"bins": 10**9}, "the limit is 100,000"),
        ({"taps[3]": 1}, "no such element. taps has 3 values, which are counted from 0"),
        ({"every[0]": 1}, "is a single number"),
    ],
)
def test_a_wrong_value_is_named(converter, fir, keys, words):
    with pytest.raises(fluxsync.InputError, match=re.escape(words)):
        load_scenario(attached(converter, fir, **keys))


def test_an_integer_cannot_ramp(converter, fir):
    event = {"kind": "set", "time": 0, "signal": "wpg1.b.orders", "value": [1, 2], "ramp": 1}
    with pytest.raises(fluxsync.InputError, match="whole steps"):
        start(attached(converter, fir, event))


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("tuple[int, int] = (1, 2)", np.array([1, 2])),
        ("list[Positive] = [1, 2]", np.array([1.0, 2.0])),
        ("tuple = (1.5, 2)", np.array([1.5, 2.0])),
        ("np.ndarray = np.arange(2)", np.array([0, 1])),
        ("NDArray[np.complex128] = np.ones(1)", np.array([1 + 0j])),
        ("list[list[float]] = [[1], [2]]", np.array([[1.0], [2.0]])),
        ("Annotated[np.ndarray, Len(2, 2)] = 3.0", np.array([3.0, 3.0])),
        ("Annotated[list[int], Shape(lambda p: p.n + 1, 'n')] = 7", np.full((2, 1), 7)),
        ("list[float] = []", np.zeros(0)),
        ("complex = 1 - 2j", np.array(1 - 2j)),
    ],
)
def test_the_forms_of_a_field(converter, tmp_path, field, value):
    text = f"class Parameters:\n n: int = 1\n a: {field}\nclass States:\n s: {field}\n"
    path = write(tmp_path, text + "def step(unit, p, x, dx):\n x.s = x.s + p.a\nMODEL = Model()")
    with start(attached(converter, path), interpreted=True) as run:
        np.testing.assert_array_equal(run["wpg1.b.a"], value, strict=True)
        np.testing.assert_array_equal(run["wpg1.b.s"], 2 * value, strict=True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "class Parameters:\n n: int = 1.5",
            "line 8: Parameters.n must have an int as its default",
        ),
        ("class Parameters:\n a: list[str] = []", r"line 8: .* must be float, .* not list\[str\]"),
        ("class Parameters:\n a: list[int] = [0.5]", r"default\[0\]: should be a whole number"),
        ("class States:\n a: list[float]", "line 8: States.a needs a length"),
        ("class States:\n a: Annotated[list, Shape('n')]", "in its Shape: unknown parameter 'n'"),
        (
            "class States:\n a: list = [0.0]\nMODEL = Model(events={'a': lambda u, p, x: 0})",
            "single",
        ),
    ],
)
def test_a_wrong_declaration_is_named(converter, tmp_path, text, words):
    path = write(tmp_path, text + "\ndef step(unit, p, x, dx):\n pass")
    with pytest.raises(fluxsync.InputError, match=words):
        load_scenario(attached(converter, path))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("x.n = 1.0", "n is an int, and cannot hold 1.0"),
        ("x.n = 2**60", "n must stay within"),
        ("dx.n = 1", "n is an integer, and has no rate"),
        ("x.a = np.ones(2)", "a holds ints, and cannot take float64"),
        ("x.a = [1, 2, 3]", r"a has the shape \(2,\), not \(3,\)"),
    ],
)
def test_a_wrong_assignment_names_its_line(converter, tmp_path, line, words):
    states = "class States:\n n: int\n a: tuple[int, int]\n"
    path = write(tmp_path, f"{states}def step(unit, p, x, dx):\n {line}")
    with pytest.raises(fluxsync.InputError, match=f"{place(path, line)}.*{words}"):
        start(attached(converter, path))


@pytest.mark.parametrize(
    ("line", "words"),
    [("x.n = unit.time", "n is an int, and cannot hold a float"), ("dx.n = 1", "n is an integer")],
)
def test_the_compiler_refuses_them_in_a_branch_not_yet_taken(converter, tmp_path, line, words):
    step = f"def step(unit, p, x, dx):\n if unit.time > 1:\n  {line}"
    path = write(tmp_path, f"class States:\n n: int\n{step}")
    with pytest.raises(fluxsync.InputError, match=f"{place(path, line)}.*{words}"):
        start(attached(converter, path))


def test_every_way_of_changing_an_array_of_integers_lasts(converter, tmp_path):
    text = """
    class States:
        a: list[int] = [3, 2, 1, 0]
    def start(unit, p, x):
        alias = x.a
        alias.sort()
        alias += 10
        x.a[1:][0] = -5
        x.a[2:] *= 2
        x.a.copy()[0] = 99
        x.a[0] += alias[1]
    def step(unit, p, x, dx):
        pass
    """
    with start(attached(converter, write(tmp_path, text)), interpreted=True) as run:
        assert run["wpg1.b.a"].tolist() == [5, -5, 24, 26]


def test_an_index_out_of_range_names_its_line_and_harms_nothing(converter, tmp_path):
    text = """
    class States:
        k: int
        a: tuple[float, float, float]
        b: tuple[int, int] = (-1, 2)
    def put(array, k):
        array[k] = 1.0
    def step(unit, p, x, dx):
        x.k += 1
        put(x.a, x.k - 1)
    """
    path = write(tmp_path, text)
    words = rf"index out of range.* in .*{place(path, 'array[k]')}.* at t = 0\.000100 s"
    with start(attached(converter, path)) as run:
        with pytest.raises(fluxsync.SimulationError, match=words):
            run.advance()
        assert run["wpg1.b.a"].tolist() == [1, 1, 1]
        assert run["wpg1.b.b"].tolist() == [-1, 2]
        placed = run._engine.controls.find("wpg1", "b")
        assert run._engine.controls.memory[placed.states.slot("a", placed.x, 3)] == 0


BANK = """
class Parameters:
    rates: list[float] = [30.0, 70.0]
class States:
    lags: Annotated[list[float], Shape("rates")]
    calls: int
    ring: tuple[float, float]
def start(unit, p, x):
    x.lags = unit.vdc
def step(unit, p, x, dx):
    x.calls += 1
    for k in range(len(p.rates)):
        dx.lags[k] = p.rates[k] * (unit.vdc - x.lags[k])
    unit.p_trim = 0.0
MODEL = Model()
"""


def test_modes_has_the_elements_of_arrays_and_no_integers(converter, tmp_path):
    scenario = attached(converter, write(tmp_path, BANK), rates=[30, 70, 111])
    found = fluxsync.modes(scenario, compiler="embedded", max_damping=1)
    for rate in (30, 70, 111):
        assert min(abs(mode.eigenvalue + rate) for mode in found.modes) < 1e-4
    assert any("Integers are not linearised" in note and "b.calls" in note for note in found.notes)


@pytest.mark.parametrize(
    "line", ["x.ring[x.calls % 2] = unit.vdc", "dx.ring[0] = unit.vdc * (x.calls % 40 == 0)"]
)
def test_modes_refuses_a_ring_buffer_and_a_counter_that_acts(converter, tmp_path, line):
    path = write(tmp_path, BANK.replace("unit.p_trim = 0.0", f"unit.p_trim = 0; {line}"))
    with pytest.raises(fluxsync.InputError, match="integers are not linearised"):
        fluxsync.modes(attached(converter, path), compiler="embedded")


def test_a_sampled_shift_register_has_the_poles_of_its_recursion(converter, tmp_path):
    """y[k] = 1.7 y[k-1] - 0.72 y[k-2] has its poles at z = 0.9 and 0.8."""
    text = """
    class States:
        past: tuple[float, float]
    def step(unit, p, x, dx):
        x.past = (1.7 * x.past[0] - 0.72 * x.past[1], x.past[0])
        unit.p_trim = 0.0
    MODEL = Model(sample_period=1e-3)
    """
    scenario = attached(converter, write(tmp_path, text))
    found = fluxsync.modes(scenario, compiler="embedded", max_damping=1)
    for pole in np.log([0.9, 0.8]) / 1e-3:
        assert min(abs(mode.eigenvalue / pole - 1) for mode in found.modes) < 1e-3


def test_the_manuals_filter_runs_on_a_machine(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "blocks.md").read_text(encoding="utf-8")
    (path := tmp_path / "smoothed.py").write_text(re.search(r"(?s)# smoothed.*?(?=```)", manual)[0])
    unit = {"kind": "machine", "stabiliser": {"model": path, "taps": [2.0, 3.0]}}
    scenario = {"case": "single-converter", "duration": 0.055, "units": {"wpg1": unit}}
    scenario["events"] = [{"kind": "setpoint", "time": 0, "unit": "wpg1", "voltage": 1.1}]
    with start(scenario, interpreted=True) as run:
        run.advance()
        newest, past = run["wpg1.stabiliser.newest"], run["wpg1.stabiliser.past"]
        assert past.all()
        assert run["wpg1.stabiliser"] == pytest.approx(2 * past[newest] + 3 * past[newest - 1])


def test_the_trial_steps_find_a_fast_element(converter, tmp_path):
    scenario = attached(converter, write(tmp_path, BANK), rates=[30, 15000], duration=1e-3)
    notes = simulate(scenario, interpreted=True).metadata["notes"]
    assert any("the state lags[1] of block has a time constant of 6.7e-05 s" in n for n in notes)
