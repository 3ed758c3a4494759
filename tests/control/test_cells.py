"""Blocks that are written in a notebook's cell or in a script, and have no file of their own."""

import json
import re
import subprocess
import sys
import textwrap
from types import SimpleNamespace

import numpy as np
import pytest
from support import simulate

import fluxsync
from fluxsync.control._cells import as_choice
from fluxsync.scenarios._load import load_scenario
from fluxsync.studies._sweep.plan import fingerprint, plan

InteractiveShell = pytest.importorskip("IPython.core.interactiveshell").InteractiveShell

HELPERS = """
import math
import numpy as np
from fluxsync.control import Model, Positive, Shape, unit_vector
OFFSET = 0.25
def shifted(hertz):
    return hertz + OFFSET
"""
LAW = """
class Fixed:
    class Parameters:
        gain: Positive = 1.0
        weights: tuple[float, ...] = (1.0, 2.0)

    class States:
        source: complex
        calls: int

    def start(unit, p, x):
        x.source = unit.e

    def step(unit, p, x, dx):
        x.calls += 1
        unit.e = x.source * unit_vector(unit.omega * unit.time)
        unit.frequency = shifted(60 * p.gain) + 0 * p.weights[0]
"""


@pytest.fixture
def notebook(converter, tmp_path, monkeypatch):
    """A real IPython shell, whose first cell holds the helpers."""
    from traitlets.config import Config

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell takes it
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))

    def cell(text):
        shell.run_cell(textwrap.dedent(text).strip(), store_history=True).raise_error()
        return SimpleNamespace(**shell.user_ns)

    def shown(law, interpreted=True, **keys):
        result = simulate(converter(0.002, control=law, **keys), interpreted=interpreted)
        return result["wpg1.frequency"][-1]

    cell(HELPERS)
    yield SimpleNamespace(cell=cell, shown=shown)
    shell.atexit_operations = lambda: None
    InteractiveShell.clear_instance()


def test_every_edit_takes_effect_in_compiled_code(notebook):
    law = notebook.cell(LAW).Fixed
    assert notebook.shown(law, interpreted=False) == 60.25
    notebook.cell("OFFSET = 0.5")
    assert notebook.shown(law, interpreted=False, gain=0.5) == 30.5
    notebook.cell("import numba\n@numba.njit\ndef shifted(hertz):\n    return hertz - OFFSET")
    assert notebook.shown(law, interpreted=False) == 59.5
    assert notebook.shown(notebook.cell(LAW.replace("60 *", "61 *")).Fixed) == 60.5


def test_running_a_cell_again_changes_nothing(notebook, converter):
    def marks(law):
        runs = plan(converter(0.002, control=law), {}, [{"units.wpg1.gain": 2}])
        block = load_scenario(converter(0.002, control=law)).unit("wpg1").block("control")
        return as_choice(law), fingerprint(runs), block

    assert marks(notebook.cell(LAW).Fixed) == marks(notebook.cell("# a remark\n" + LAW).Fixed)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("p.gain)", "p.gian)", r"Cell In\[2\], line 16: unknown parameter 'gian'"),
        ("Positive = 1.0", "str = 'a'", r"Cell In\[2\], line 3: Parameters.gain must be float"),
        ("= unit.e\n", "= 1 / 0\n", r"Cell In\[2\], line 11: starting wpg1 raised ZeroDivision"),
        ("shifted(60 * p.gain)", "shifted(None)", r"Cell In\[1\], line 6: .*TypeError"),
        ("shifted(", "missing(", r"Cell In\[2\], line 16: .*name 'missing' is not defined"),
        ("shifted(", "start(", r"Cell In\[2\], line 16: start is not defined.* Fixed.start"),
        ("step(unit", "step(self, unit", r"Cell In\[2\], line 13: step must take the arguments"),
        ("x.calls += 1", "x.calls = len({}.keys().mapping)", r"Cell In\[2\], line 14: Numba"),
        ("weights[0]", "weights[x.calls]", r"index out of range.* in Cell In\[2\], line 16"),
        ("def step(", "def stop(", "Fixed is no block: it needs a function `def step"),
    ],
)
def test_an_error_names_the_line_of_its_cell(notebook, old, new, words):
    law = notebook.cell(LAW.replace(old, new)).Fixed
    with pytest.raises(fluxsync.FluxSyncError, match=words):
        notebook.shown(law, interpreted=False)


def test_a_block_reaches_whatever_python_would(notebook, tmp_path, monkeypatch):
    (tmp_path / "cell_neighbour.py").write_text("OFFSET = 100\ndef value():\n    return OFFSET\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    notebook.cell(LAW)
    names = notebook.cell(
        """
        import cell_neighbour, dataclasses, enum, typing
        class Mode(enum.IntEnum):
            LOW, HIGH = 1, 2
        class Pair(typing.NamedTuple):
            a: float
            b: float = math.inf
        @dataclasses.dataclass
        class Design:
            size: float
            def doubled(self):
                return 2 * self.size
        PAIR, DESIGN, TABLE = Pair(3.0), Design(4.0), np.array([[5, 6]])
        half, third = (lambda u: u / 2), (lambda u: u / 3)

        def made(OFFSET):
            class Law(Fixed):
                SCALE = 1000
                class Parameters(Fixed.Parameters):
                    gain = DESIGN.doubled()
                    mode: Mode = Mode.HIGH
                def extra(u, by=OFFSET):
                    '''A docstring
                    of two lines.'''
                    return u * Law.SCALE + by
                def start(unit, p, x):
                    Fixed.start(unit, p, x)
                    p.gain += DESIGN.doubled()
                @staticmethod
                def step(unit, p, x, dx):
                    Fixed.step(unit, p, x, dx)
                    unit.frequency += (Law.extra(p.mode == Mode.HIGH) + OFFSET + third(PAIR.a)
                        + min(TABLE[0, 1], PAIR.b) + cell_neighbour.value())
            return Law
        """
    )
    assert notebook.shown(names.made(7)) == 60 * 16 + 0.25 + 1007 + 7 + 1 + 6 + 100
    (tmp_path / "cell_neighbour.py").write_text("OFFSET = 100\ndef value():\n    return -OFFSET\n")
    monkeypatch.delitem(__import__("linecache").cache, str(tmp_path / "cell_neighbour.py"))
    with pytest.raises(fluxsync.InputError, match="has changed since value was defined"):
        as_choice(names.made(7))


def test_a_class_may_be_attached_with_ports_and_events(notebook, converter):
    names = notebook.cell(
        """
        from typing import Annotated
        from fluxsync.control import Unit
        class Timer:
            class Ports(Unit):
                level: float = 2.0
            class Parameters:
                n: int = 3
            class States:
                seen: Annotated[list[int], Shape(lambda p: 2 * p.n)]
                due: bool
            def step(unit, p, x, dx):
                x.seen[-1] += 1
                x.due = x.seen[-1] > 10 * unit.level
            MODEL = Model(device=Ports, events={"due": lambda unit, p, x: f"saw {x.seen}"})
        """
    )
    scenario = converter(0.002) | {"blocks": {"t": {"model": names.Timer, "unit": "wpg1", "n": 1}}}
    assert [text for _, text in simulate(scenario, interpreted=True).events] == [
        "wpg1.t saw [ 0 21]"
    ]


def test_the_notebook_itself_may_be_the_block(notebook):
    notebook.cell(textwrap.dedent(LAW.replace("class Fixed:", "")))
    assert notebook.shown(sys.modules["__main__"]) == 60.25


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LAW + "law = Fixed()", "give the class itself"),
        ("exec('def law(unit, p, x, dx): pass')", "the source of law cannot be read"),
        ("G = (k for k in ())\ndef law(unit, p, x, dx): G", "a generator, which cannot be copied"),
    ],
)
def test_what_cannot_be_a_block_is_refused(notebook, text, words):
    with pytest.raises(fluxsync.InputError, match=words):
        notebook.shown(notebook.cell(text).law)


def test_the_studies_take_a_class(notebook, converter, tmp_path):
    law = notebook.cell(LAW).Fixed
    scenario = converter(0.01, control=law)
    assert fluxsync.modes(scenario, compiler="embedded").modes
    vary = {"units.wpg1.weights": [[1, 2]], "units.wpg1.gain": [1.01, 1.02]}
    rows = fluxsync.sweep(scenario, vary=vary, workers=1, compiler="embedded")
    assert [row["wpg1.frequency_max"] for row in rows] == pytest.approx([60.85, 61.45])


def test_a_worker_without_the_notebook_gets_its_code(notebook, converter, tmp_path, monkeypatch):
    (run,) = plan(converter(0.002), {}, [{"control": as_choice(notebook.cell(LAW).Fixed)}])
    monkeypatch.setattr("fluxsync.control._cells._TEXTS", {})
    monkeypatch.setattr("fluxsync.studies._sweep.bundle._is_unchanged_here", lambda file: False)
    result = simulate(run.bundle.unpack(tmp_path), interpreted=True)
    assert result["wpg1.frequency"][-1] == 60.25
    assert "hertz + OFFSET" in result.metadata["scenario"]["sources"][0]


def test_the_stored_scenario_of_a_script_runs_again_elsewhere(converter, tmp_path):
    scenario = json.dumps(converter(0.002))
    script = f"""{HELPERS}{LAW}
import fluxsync
scenario = {scenario}
fluxsync.run(scenario, "out", overrides={{"control": Fixed}}, compiler="embedded", interpreted=True)
"""
    (tmp_path / "script.py").write_text(script.replace("0.25", "0.125"))
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)
    (tmp_path / "script.py").unlink()
    first = fluxsync.open_result(tmp_path / "out")
    stored = first.metadata["scenario"]
    assert re.fullmatch(r"cell-\w+/Fixed\.py", stored["control"])
    with pytest.raises(fluxsync.InputError, match="Fixed was defined in another process"):
        load_scenario(stored | {"sources": []})
    again = simulate(stored, interpreted=True)
    assert again["wpg1.frequency"][-1] == 60.125
    np.testing.assert_array_equal(again["wpg1.il_a"], first["wpg1.il_a"])
