"""Which values the runs get, and how they are typed and stored."""

import csv

import numpy as np
import pytest
from scipy import stats

import fluxsync
from fluxsync.studies._sweep import design, table
from fluxsync.studies._sweep.plan import fingerprint, plan


def values(vary=None, sample=None, samples=None, seed=0, fixed=()):
    return design.combinations(vary or {}, sample or {}, samples, seed, fixed)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,2.5, 1e-3,.5,-4", [1, 2.5, 0.001, 0.5, -4]),
        ("nfscm, my law.py,true", ["nfscm", "my law.py", True]),
        ("[1,-1,1],[0, 0, 0]", [[1, -1, 1], [0, 0, 0]]),
        ("'a,b.py',\"c,[.py\",it's.py,o'd.py", ["a,b.py", "c,[.py", "it's.py", "o'd.py"]),
        ("{mw=1,mvar=2},{mw=3}", [{"mw": 1, "mvar": 2}, {"mw": 3}]),
        (r"C:\laws\new.py,é.py", [r"C:\laws\new.py", "é.py"]),
    ],
)
def test_values_are_cut_at_commas_outside_lists_and_quotes(text, expected):
    assert design.parse_vary([f"key={text}"]) == {"key": expected}


@pytest.mark.parametrize("words", [["key"], ["=1"], ["key="], ["key=1,,2"], ["k=1", "K=2"]])
def test_malformed_words_are_refused(words):
    with pytest.raises(fluxsync.InputError):
        design.parse_vary(words)


def test_a_grid_holds_every_combination_and_shares_its_samples():
    runs = values({"a": np.array([1, 2]), "b": iter("xy")}, {"c": (0, 1)}, samples=2)
    assert [(run["a"], run["b"]) for run in runs[::2]] == [(1, "x"), (1, "y"), (2, "x"), (2, "y")]
    assert type(runs[0]["a"]) is int
    assert [run["c"] for run in runs] == [runs[0]["c"], runs[1]["c"]] * 4


def test_samples_are_uniform_independent_and_repeatable():
    laws = design.parse_sample(["a=-3:-1", "b=-3:-1", "c=4,x"])
    runs = values(sample=laws, samples=2000, seed=7)
    a, b, c = ([run[key] for run in runs] for key in "abc")
    assert stats.kstest(a, stats.uniform(-3, 2).cdf).pvalue > 0.001
    assert stats.pearsonr(a, b).pvalue > 0.001
    assert stats.binomtest(c.count(4), 2000).pvalue > 0.001
    assert set(c) == {4, "x"}
    assert [run["b"] for run in values(sample={"b": (-3, -1)}, samples=5, seed=7)] == b[:5]
    assert values(sample=laws, samples=5, seed=8) != runs[:5]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "nothing to sweep"),
        ({"vary": {"a": "text"}}, "give a list"),
        ({"vary": {"a": []}}, "from 1 to"),
        ({"vary": {"a": range(10**12)}}, "20,000"),
        ({"vary": {"a": range(200), "b": range(101)}}, "20,200 runs; the limit is 20,000"),
        ({"vary": {"a": [1]}, "samples": 3}, "go together"),
        ({"vary": {"events[1].time": [1]}, "fixed": ["events.1.time"]}, "given twice"),
        ({"sample": {"a": (0, 1)}}, "go together"),
        ({"sample": {"a": (0, 1)}, "samples": 0}, "from 1 up"),
        ({"sample": {"a": (1, 1)}, "samples": 1}, "two rising numbers"),
        ({"sample": {"a": (0, np.inf)}, "samples": 1}, "two rising numbers"),
    ],
)
def test_a_wrong_design_is_refused(arguments, message):
    with pytest.raises(fluxsync.InputError, match=message):
        values(**arguments)


def test_text_in_the_table_is_never_a_formula_and_numbers_stay_numbers(tmp_path):
    row = {"=unit.p": -1.5, "a": "@SUM(A1)", "b": "x;-2+3", "c": [1, -1], "d": None, "e": True}
    table.write_csv(tmp_path / "t.csv", list(row), [row])
    header, cells = csv.reader((tmp_path / "t.csv").read_text().splitlines())
    assert header[0] == "'=unit.p"
    assert cells == ["-1.5", "'@SUM(A1)", "x;'-2+3", "[1, -1]", "", "true"]


def test_keys_for_all_loads_and_for_one_bus_can_be_swept_together():
    shares = ([{"loads.all.constant_power": share}] for share in (0.2, 0.4))
    assert len({fingerprint(plan("energize-fault", {}, values)) for values in shares}) == 2
