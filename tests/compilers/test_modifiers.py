"""A modifier reaches its variable however it is spelt, or it is refused."""

import pytest

from fluxsync import _paths
from fluxsync._compilers.embedded.flatten import flatten
from fluxsync._compilers.embedded.modifiers import nested
from fluxsync._errors import BuildError

CLASSES = """
model A parameter Real k = 1, j = 2; Real x(start = 3, fixed = true);
equation der(x) = -k*j*x; end A;
model B A a; A c; A d[2]; end B;
model C B b(a.k = 9); end C;
model E = B(a.k = 13);
"""


def test_dotted_modifiers_reach_their_variables(build, start):
    declarations = """
      extends B(c.j = 4);
      B one(a.k = 5, c(k = 6), a.x.start = 7, c.j = max(8, 1) "Why", d.k = {10, 11}),
        two(final a.k = 12);
      C three(b.a.j = 14);
      E four;
    """
    model = start(build(f"{CLASSES} model M {declarations} end M;"))
    values = {"c.j": 4, "one.a.k": 5, "one.c.k": 6, "one.a.x": 7, "one.c.j": 8, "one.a.j": 2}
    values |= {"one.d[2].k": 11, "two.a.k": 12, "three.b.a.k": 9, "three.b.a.j": 14, "four.a.k": 13}
    assert {name: model[name] for name in values} == values
    assert model.variables["two.a.k"].causality == "calculatedParameter"


def test_a_dotted_modifier_reaches_one_breaker_of_a_line(build, start):
    source = """
    model M
      FluxSync.Network.Bus near, far;
      FluxSync.Network.SwitchedLine l(poles_n.r_open=7e6);
    equation
      connect(l.p, near.p); connect(l.n, far.p); l.breaker = 1;
      near.fault = zeros(3); near.fault_g = 0; near.fault_grounded = 0;
      far.fault = zeros(3); far.fault_g = 0; far.fault_grounded = 0;
    end M;
    """
    model = start(build(source))
    assert (model["l.poles_n.r_open"], model["l.poles_p.r_open"]) == (7e6, 1e5)


def test_dotted_modifiers_in_the_library_count_too(tmp_path):
    (library := tmp_path / "FluxSync").mkdir()
    (library / "package.mo").write_text(f"package FluxSync {CLASSES} end FluxSync;")
    flat = flatten("model M FluxSync.C c; end M;", "M", library)
    assert [d.binding.value for d in flat.declarations if d.name == "c.b.a.k"] == [9]


def test_calls_strings_and_comments_are_left_alone():
    source = """model M "a b(c.d = 1)" // a b(c.d = 1)
      Real x(start = g(P.f(k = 1))) = g(P.f(k = 2)) annotation(a(b.c = 1));
    equation
      g(P.f(k = 3)) = if g(P.f(k = 4)) > 0 and g(P.f(k = 5)) then 1 else g(P.f(k = 6));
      connect(a.p, b.p);
    end M;"""
    assert nested(source) == source
    example = (_paths.library_dir() / "Examples" / "TwoArea.mo").read_text(encoding="utf-8")
    assert nested(example) == example


def test_a_redeclaration_is_mended_inside():
    assert nested("B b(redeclare A a(x.start = 1));") == "B b(redeclare A a(x(start = 1)));"


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        ("B b(a.kk = 7);", "b.a has no element kk"),
        ("C c(b(aa(k = 7)));", "c.b has no element aa"),
        ("B b(a.k = 7, a(k = 8));", "gives k two values"),
        ("B b(each d.k = 7);", "each before the dotted modifier d.k"),
        ("B b(final a(k = 7), a.j = 8);", "only one of two modifiers of a"),
        ("B b(a.k = 7,\n a.j = 8);\n Real x y;", "(?s)unexpected.*M.mo:9:"),
        ("B b(a.k = 7;", "unexpected"),
    ],
)
def test_a_modifier_that_would_be_lost_is_refused(build, declaration, message):
    with pytest.raises(BuildError, match=message):
        build(f"{CLASSES} model M {declaration} end M;")
