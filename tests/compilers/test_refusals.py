"""What the embedded compiler cannot translate is refused by name."""

import pytest

from fluxsync._errors import BuildError

STATE = "Real x(start = 1, fixed = true);"


def model(declarations, equations="", before=""):
    return f"{before} model M {declarations} equation {equations} end M;"


def function(body, locals_=""):
    text = f"function f input Real u; output Real y; {locals_} algorithm {body} end f;"
    return model("Real z = f(time);", before=text)


NESTED = """
model Filter parameter Real r = 1; end Filter;
model Part Filter filter; Real x = filter.r; end Part;
model Unit Filter filter; Part part(filter(r = 7)); end Unit;
"""

REFUSED = {
    "nonlinear equations.* z": model("Real z;", "z^3 + z = time;"),
    "nonlinear equations.* w": model("Real w;", "w + noEvent(if w > 0 then 1 else 2) = time;"),
    "nonlinear equations.* s": model("Real s;", "s + sign(s) = time;"),
    "reinit": model(STATE, "der(x) = 1; when x > 2 then reinit(x, 0); end when;"),
    r"sample\(": model("discrete Real d;", "when sample(0, 1) then d = time; end when;"),
    r"initial\(": model("discrete Real d;", "when initial() then d = 1; end when;"),
    "time that can vary": model("Real d;", "d = delay(time, time/2, 1.0);"),
    r"pre\(\) of .*continuous": model(
        STATE + "discrete Real d;", "der(x) = 1; when x > 2 then d = pre(x); end when;"
    ),
    "follows time other than through": model("Integer n = integer(time);"),
    "algorithm sections": "model M Real y; algorithm y := time; end M;",
    "fixed = false": "model M parameter Real p(fixed = false); initial equation p = 1; end M;",
    "conditional components": model(
        "parameter Real r = 2; A a if r > 1;", before="model A Real x = time; end A;"
    ),
    "enumeration": model("parameter E e = E.a; Real x = 1;", before="type E = enumeration(a, b);"),
    "states tied to time, inputs": model("input Real u; Real x, i;", "x = u; i = der(x);"),
    "nonlinear constraints": model("Real a, b, i;", "der(a) = i; der(b) = 1 - i; a = b^2;"),
    "while": function("y := u; while y > 1 loop y := y/2; end while;"),
    "element by element": model(
        "Real z[2] = f({time, 1});",
        before="function f input Real u; output Real y; algorithm y := u; end f;",
    ),
    "nested modifier of unit.filter.r": model("Unit unit(filter(r = 5));", before=NESTED),
    "singular": model("Real a, b;", "a + b = time; 2*a + 2*b = 1;"),
    "(?s)rumoca could not compile M.*nowhere": model("Real x = nowhere;"),
    "(?s)rumoca could not compile M.*unbalanced": model("Real a, b;", "a = 1;"),
    "(?s)unexpected.*M.mo:2:": "model M\n Real x end M;",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusal_names_its_cause(build, message):
    with pytest.raises(BuildError, match=message):
        build(REFUSED[message])
