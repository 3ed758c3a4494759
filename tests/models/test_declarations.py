"""What Python knows of a Modelica class is what a parser finds in its source."""

import subprocess
import sys

import pytest

from fluxsync import BuildError
from fluxsync.models._library import Parameter, Port, Variable, declarations

BASE = """within FluxSync;
partial model Base
  type Seconds = Real(quantity = "Time", unit = "s", min = 0);
  parameter Seconds lag = 2 "Inherited range";
  input Real gate[3] "Three";
end Base;
"""
ODD = """within FluxSync;
model Odd
  extends Base(lag = 3);
      parameter Real gain( min = 0.01 ,
        max = 1e2 ) = 2 * 5
        "A description that is "
        + "wrapped";
  parameter Real low(min = -1) = -0.5, high = .5 "Two in a row";
  // parameter Real gone(min=0) = 1 "In a comment";
  parameter Real derived(min = 0) = 2*gain;
  final parameter Real fixed(min = 0) = 1;
  input Real wind(unit = "m/s", start = 4) "Divides";
  output Real y = gain*gate[1]/wind;
protected
  parameter Real hidden(min = 0) = 1;
end Odd;
"""


@pytest.fixture
def library(tmp_path, monkeypatch):
    monkeypatch.setenv("FLUXSYNC_CACHE", str(tmp_path / "cache"))
    folder = tmp_path / "FluxSync"
    folder.mkdir()
    for name, text in {
        "package": "package FluxSync end FluxSync;",
        "Base": BASE,
        "Odd": ODD,
    }.items():
        (folder / f"{name}.mo").write_text(text)
    return folder


def test_any_layout_of_the_source_is_read(library):
    found = declarations("Odd", library)
    assert found.parameters == {
        "lag": Parameter(3, 0, None, "s", "Inherited range"),
        "gain": Parameter(10, 0.01, 100, "1", "A description that is wrapped"),
        "low": Parameter(-0.5, -1, None, "1", ""),
        "high": Parameter(0.5, None, None, "1", "Two in a row"),
    }
    assert list(found.ports.items()) == [
        ("gate", Port(True, 3, "1", "Three", 0)),
        ("wind", Port(True, 0, "m/s", "Divides", 4)),
        ("y", Port(False, 0, "1", "", 0)),
    ]


def test_the_variables_of_inner_parts_carry_their_quantity():
    variables = declarations("Units.Machine").variables
    assert variables["stator.i"] == Variable(3, "1", "Phases", "Outward current")
    assert "stator.x" not in variables


def test_a_warm_start_loads_no_parser_and_an_edit_is_noticed(library):
    code = (
        "import pathlib, sys; from fluxsync.models._library import declarations;"
        "found = declarations('Odd', pathlib.Path(sys.argv[1]));"
        "print(found.parameters['lag'].default, 'rumoca' in sys.modules)"
    )

    def read():
        return subprocess.check_output([sys.executable, "-c", code, library], text=True).split()

    declarations("Odd", library)
    assert read() == ["3.0", "False"]
    (library / "Odd.mo").write_text(ODD.replace("lag = 3", "lag = 4"))
    assert read() == ["4.0", "True"]


def test_a_cache_that_cannot_be_written_is_passed_over(library, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    assert declarations("Odd", library).parameters["gain"].default == 10


def test_a_missing_class_is_named(library):
    with pytest.raises(BuildError, match="Absent"):
        declarations("Absent", library)
