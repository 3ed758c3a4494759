"""In a user's file, a construct means what the language says, or it is refused by its line.

The expected values follow from the Modelica specification, and OpenModelica must give them too.
"""

import re

import fmpy
import pytest

import fluxsync
from fluxsync._compilers import openmodelica
from fluxsync._errors import Note

needs_omc = pytest.mark.skipif(not openmodelica.available(), reason=openmodelica.hint())
# All on one line, so that a test's own text starts on line 2.
CLASSES = (
    "model A parameter Real a(min = 0) = 1, b = 2; Real y = a + b*time; "
    "protected parameter Real secret = 0; end A; "
    "model B parameter Real a = 10, b = 20; Real y = a - b*time; end B; "
    "model C replaceable A x(a = 4); end C; "
)
SOUND = """
package Data
  constant Real c = 7;
  partial model Base
    replaceable model Kind = A;
    replaceable A swapped(a = 4);
    replaceable A kept(a = 3) constrainedby A(b = 6);
    Kind kind;
    C nested;
    Real scaled = c*time;
  end Base;
end Data;
model Middle = Data.Base(nested.x.a = 5, nested.x(b = 3));
model M
  extends Middle(redeclare B swapped(b = 1), redeclare model Kind = A(a = 8), nested(x(a = 6)));
  import Data.{c};
  Real state, alias(start = 4), held(start = 1, fixed = true);
  Integer edges(start = 0, fixed = true), changes(start = 0, fixed = true);
  Boolean window = time > 0.25 and time < 0.75;
  Real quotient = div(-c*time, 2), rest = rem(-c*time, 2);
  Real sloped = semiLinear(time - 2, 2, 3), actual = homotopy(time, 5);
  Real spaced[3] = linspace(0, time, 3);
equation
  alias = -state;
  der(state) = 1;
  when time > 0.5 then held = 3; end when;
  when edge(window) then edges = pre(edges) + 1; end when;
  when change(window) then changes = pre(changes) + 1; end when;
  assert(time < 5, "It is " + String(time));
end M;
"""
AT_ONE_SECOND = {
    **{"swapped.y": 3, "kept.y": 9, "kind.y": 10, "nested.x.y": 9, "scaled": 7, "state": -3},
    **{"held": 3, "edges": 1, "changes": 2, "quotient": -3, "rest": -1, "sloped": -3},
    **{"actual": 1, "spaced[2]": 0.5},
}


def build(folder, text, compiler="embedded"):
    (folder / "M.mo").write_text(f"{CLASSES}\n{text}", encoding="utf-8")
    return fluxsync.build(folder / "M.mo", folder / "M.fmu", compiler=compiler, model="M")


@pytest.mark.parametrize("compiler", ["embedded", pytest.param("openmodelica", marks=needs_omc)])
def test_constructs_mean_what_the_language_says(tmp_path, compiler):
    fmu = build(tmp_path, SOUND, compiler)
    result = fmpy.simulate_fmu(fmu, stop_time=1, output_interval=0.1, output=AT_ONE_SECOND)
    assert {name: result[name][-1] for name in AT_ONE_SECOND} == pytest.approx(AT_ONE_SECOND)


# In each of these the fault is on the text's second line.
MISTAKES = {
    "model M\n Real x = 1\n Real y = 2; end M;": "expected `;` after `1`, but found `Real`",
    "model M\n A x(a = 1; end M;": "expected `,` or `)`",
    "model M\n Real x = 1 + ; end M;": "expected an expression",
    "model M\n Real x = 0,5; end M;": "expected a name",
    "model M\n Real x = 2 \u2212 1; end M;": "may stand only in a string",
    'model M\n Real x = 1 "one;\n end M;': "string is never closed",
    "model M\n A x annotation(Placement(); end M;": "expected `)`",
    "model M\n end N;": "expected the name `M` from line 2",
    "model M Real x; equation\n x; end M;": "expected `=`",
    "model M A x;\n A x; end M;": "x is declared twice",
    "model M extends C;\n A x(a = 2); end M;": "x is already inherited",
    "model M\n A x(a = 1, a = 2); end M;": "a is given two values",
    "model M\n FluxSync.Network.Lin x; end M;": "FluxSync.Network 'Lin'; did you mean 'Line'",
    "model M Real y = 1; equation\n connect(load.p, y); end M;": "unknown name 'load'",
    "model M A x;\n Real y = x.z; end M;": "unknown element of x 'z'",
    "model M\n extends A(c = 1); end M;": "unknown element of A 'c'",
    "model M\n extends C(x.c = 1); end M;": "unknown element of A 'c'",
    "model D\n extends A(c = 1); end D; model M D d; end M;": "unknown element of A 'c'",
    "model M\n A x(y(strat = 1)); end M;": "did you mean 'start'",
    "model M\n A x(secret = 1); end M;": "secret is protected",
    "model D A x(final a = 1); end D; model M\n extends D(x.a = 2); end M;": "a is final",
    "model D A x; end D; model M\n extends D(redeclare B x); end M;": "replaceable component",
    "\nmodel M extends M; end M;": "M extends itself",
    "model M import Z = FluxSync.Gone;\n Z z; end M;": "imports FluxSync.Gone, which is unknown",
}
REFUSED = {
    "model M\n Modelica.Blocks.Sources.Step s; end M;": "Standard Library, which Modelica.Blocks",
    "model M import Modelica.Units.SI;\n SI.Time t = time; end M;": "Modelica.Units.SI.Time",
    "model M import Modelica.Constants.*;\n Real x = pi; end M;": "Library, where pi may be",
    "model M\n C c(redeclare B x); end M;": "this redeclaration",
    "model D\n extends C(redeclare B x); end D; model M D d; end M;": "this redeclaration",
    "model M extends C;\n redeclare B x; end M;": "this redeclaration",
    "model D\n replaceable A x constrainedby A(b = 6); end D; model M D d; end M;": "constrainedby",
    "model D model T = A; T x; end D; model M\n D d(T(a = 4)); end M;": "modifiers of a class",
    "model M parameter Real k = 2;\n A x[2](a = fill(k, 2)); end M;": "function of parameters",
    "function sin output Real y = 7; end sin; model M\n Real y = sin(); end M;": "built-in sin",
    "model M\n A x if false; end M;": "conditional components",
    "model M\n extends C(break x); end M;": "`break`",
    "model M Real y; algorithm\n y := 1; end M;": "algorithm sections",
    "model M Real y; equation der(y)=1; when y>1 then\n reinit(y, 0); end when; end M;": "reinit",
    "model M Real y; equation\n if true then when time > 1 then y = 1; end when; end if; end M;": (
        "when-clause inside an if-equation"
    ),
    "model M Real x = time;\n A part(a = x); end M;": "part.a depends on the variable x",
    "model M Real y = 1;\n Real z; equation z^3 + z = time; end M;": "nonlinear equations",
    "model M Real y = 1;\n Real z = true; end M;": "type mismatch",
    "model M FluxSync.Network.Bus bus(fault = {0, 0, 0}, fault_g = 1, fault_grounded = 1);\n"
    "FluxSync.Network.Load load(b = 0); equation connect(load.p, bus.p); end M;": (
        "no equation gives load.g a value"
    ),
}


@pytest.mark.parametrize("text", [*MISTAKES, *REFUSED], ids=[*MISTAKES.values(), *REFUSED.values()])
def test_a_fault_is_named_by_its_file_and_line(tmp_path, text):
    kind = fluxsync.InputError if text in MISTAKES else fluxsync.BuildError
    with pytest.raises(kind, match=rf"M\.mo, line 3: .*{re.escape((MISTAKES | REFUSED)[text])}"):
        build(tmp_path, text)
    assert not (tmp_path / "M.fmu").exists()


def test_what_may_surprise_gets_a_note(tmp_path):
    text = "model M A x(a = -1);\n Real y = if time > 0.5 then 1 else 2; end M;"
    with pytest.warns(Note) as notes:
        build(tmp_path, text)
    limit, event = (str(note.message) for note in notes)
    assert "line 2: a is -1, and so beyond its min of 0" in limit
    assert "line 3: an if-condition raises no event" in event


@needs_omc
def test_openmodelica_names_the_users_line_and_stays_the_choice(tmp_path):
    with pytest.raises(fluxsync.BuildError, match=r"M\.mo, line 4: Error: Variable gone not found"):
        build(tmp_path, "model M // A comment\n\n Real y = gone; end M;", "auto")
    assert fluxsync._compilers.choose("auto", portable=True).name == "openmodelica"


@needs_omc
def test_a_standard_library_that_openmodelica_lacks_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENMODELICALIBRARY", str(tmp_path))
    with pytest.raises(fluxsync.BuildError, match="Standard Library, which OpenModelica does not"):
        build(tmp_path, "model M Real y = Modelica.Constants.pi; end M;", "auto")
