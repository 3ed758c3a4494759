"""The modes belong to a control law, and not to the way in which its file keeps its states."""

import math

import pytest

import fluxsync
from fluxsync.models._catalogue import block_names

# A flux-forming law on a power droop. The fields in braces say how it keeps its states.
LAW = """
import cmath
import math

class States:
    angle: float
    size: float
    {states}

def start(unit, p, x):
    flux = -1j * unit.v
    x.size, x.angle = cmath.polar((unit.e + 0.2 * unit.il + flux) / (1 + 1j))
    {start}

def step(unit, p, x, dx):
    slip = 0.02 * unit.omega * (unit.p_ref - unit.p)
    {angle}
    {flux}
    unit.e = (1 + 1j) * cmath.rect(x.size, angle) - flux - 0.2 * unit.il
    {last}
"""
PLAIN = {
    "states": "flux: complex",
    "start": "x.flux = flux",
    "angle": "dx.angle = slip; angle = unit.omega * unit.time + x.angle",
    "flux": "dx.flux = unit.omega * unit.v; flux = x.flux",
    "last": "",
}
STYLES = {
    "absolute angle": {"angle": "dx.angle = unit.omega + slip; angle = x.angle"},
    "wrapped and written": {
        "angle": "angle = x.angle; x.angle = (angle + unit.step * (unit.omega + slip)) % math.tau"
    },
    "conjugate": {
        "start": "x.flux = flux.conjugate()",
        "flux": "dx.flux = unit.omega * unit.v.conjugate(); flux = x.flux.conjugate()",
    },
    "two floats": {
        "states": "beta: float; alpha: float",
        "start": "x.alpha, x.beta = flux.real, flux.imag",
        "flux": "dx.alpha, dx.beta = unit.omega * unit.v.real, unit.omega * unit.v.imag; "
        "flux = complex(x.alpha, x.beta)",
    },
    "three phases": {
        "states": "a: float; b: float; c: float",
        "start": "x.a, x.b, x.c = [(flux * cmath.rect(1, -k * math.tau / 3)).real "
        "for k in range(3)]",
        "flux": "t = cmath.rect(1, math.tau / 3); flux = 2 / 3 * (x.a + t * x.b + t * t * x.c); "
        "dx.a, dx.b, dx.c = [unit.omega * (unit.v / t**k).real for k in range(3)]",
    },
    "latch": {
        "states": "flux: complex; tripped: float",
        "last": "x.tripped = 1.0 if abs(unit.il) > 2 else 0.0",
    },
}


def modes(**unit):
    scenario = {"case": "single-converter", "duration": 1, "units": {"wpg1": unit}}
    return fluxsync.modes(scenario, compiler="embedded")


def of_law(folder, **changes):
    (folder / "law.py").write_text(LAW.format(**PLAIN | changes))
    return modes(control=str(folder / "law.py"))


def moving(found):
    values = [mode.eigenvalue for mode in found.modes if mode.kind != "neutral"]
    return sorted(values, key=abs)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return of_law(tmp_path_factory.mktemp("plain"))


@pytest.mark.parametrize("style", STYLES)
def test_any_way_of_keeping_the_states_gives_the_same_modes(tmp_path, plain, style):
    assert moving(of_law(tmp_path, **STYLES[style])) == pytest.approx(moving(plain), rel=1e-5)


def test_a_start_beside_the_steady_state_is_settled_and_noted(tmp_path, plain):
    found = of_law(tmp_path, last="", start="x.flux = flux; x.angle += 0.1")
    assert moving(found) == pytest.approx(moving(plain), rel=1e-4)
    assert "wpg1.law.angle has moved most" in found.notes[0] and not plain.notes


def test_a_space_vector_that_rests_at_zero_still_turns(tmp_path):
    """The filter sees only a deviation, so no steady waveform tells of its frame."""
    deviation = "dx.offset = 7 * (unit.v - 1j * x.flux - x.offset)"
    found = of_law(
        tmp_path,
        states="flux: complex; offset: complex",
        last=deviation + "; unit.e += 1e-9 * x.offset",
    )
    (mode,) = (m for m in found.modes if m.participation.get("wpg1.law.offset", 0) > 0.9)
    assert mode.eigenvalue == pytest.approx(-7 + 120j * math.pi, rel=1e-6)


def test_a_free_oscillator_is_undamped_and_not_neutral(tmp_path):
    found = of_law(
        tmp_path, states="flux: complex; a: float; b: float", last="dx.a = 9 * x.b; dx.b = -9 * x.a"
    )
    assert not found.stable
    assert found.least_damped().kind == "undamped"
    assert found.least_damped().eigenvalue == pytest.approx(9j)


def test_equal_lags_in_a_row_keep_their_pole_and_their_names(tmp_path, plain):
    """Their eigenvalue is repeated with a single eigenvector."""
    lags = "dx.a = -5 * x.a; dx.b = 5 * (x.a - x.b); dx.c = 5 * (x.b - x.c)"
    found = of_law(tmp_path, states="flux: complex; a: float; b: float; c: float", last=lags)
    own = [mode for mode in found.modes if abs(mode.eigenvalue + 5) < 1e-3]
    assert len(own) == 3
    assert {name for mode in own for name in mode.participation} == {f"wpg1.law.{k}" for k in "abc"}
    others = [value for value in moving(found) if abs(value + 5) > 1e-3]
    assert others == pytest.approx(moving(plain))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"last": "unit.e -= 0.1 * (unit.v - 1j * flux).real"}, "three phases alike"),
        ({"last": "unit.e += 0.02"}, "three phases alike"),
        (
            {"last": "unit.p_ref += 1e-3 * (unit.p_ref - unit.p)"},
            r"law\.py of wpg1 carries a value",
        ),
        ({"last": "dx.size = 1 + x.size**2"}, r"wpg1\.law\.size is not steady"),
    ],
)
def test_what_cannot_be_linearised_is_refused(tmp_path, changes, message):
    with pytest.raises(fluxsync.InputError, match=message):
        of_law(tmp_path, **changes)


@pytest.mark.parametrize("control", block_names("law"))
def test_a_limiter_at_rest_and_the_start_angle_change_nothing(control):
    scenario = {"case": "single-converter", "duration": 1, "control": control}
    turned = scenario | {"limiter": "lbfc", "start_angle": 137, "model": "averaged"}
    first, second = (fluxsync.modes(each, compiler="embedded") for each in (scenario, turned))
    assert moving(second) == pytest.approx(moving(first), rel=1e-5)


def test_what_is_left_out_is_noted():
    found = modes(remanence=[1, -1, 0], connected=False, kind="battery", noise=0.01)
    assert "starts dead" in found.notes[0] and "noise" in found.notes[1]
    assert moving(found) == pytest.approx(moving(modes(connected=False, kind="battery")))


def test_an_operating_point_on_a_limit_is_noted():
    (note,) = modes(kind="machine", mw=100, rs=0).notes
    assert "limit" in note and "wpg1.machine_governor" in note


def test_units_that_are_simplified_alike_share_a_note():
    overrides = {"units.all.noise": 0.01, "units.wpg4.noise": 0}
    (note,) = fluxsync.modes("load-step", overrides=overrides, compiler="embedded").notes
    assert note == "Each of units wpg1, wpg2, wpg3 is taken without its sensors' noise."
