"""Users' own laws as exports, and what `build-controller` refuses."""

import math
import shutil
import textwrap
import zipfile
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest
from exported_controllers import FORMS, RATE, Failed, Fmu, Library, built, loaded, steady_inputs
from fmpy.validation import validate_fmu
from hosts import needs_zig
from support import simulate

import fluxsync
from fluxsync import InputError
from fluxsync._cli import main
from fluxsync._errors import Note
from fluxsync._export.controller import controller_of
from fluxsync._export.variables import Variables
from fluxsync.control import Shape

FMU, LIBRARY = FORMS
EXAMPLE = Path(__file__).parents[2] / "examples" / "power_synchronization.py"
TEXT = 'a "quote" \\ <b>&amp; ??/ */ %s %n #r1# ü'
LAW = f"""
from typing import Annotated, Literal

from fluxsync.control import Model, Shape, StartError, StateSignal, Unit


class Ported(Unit):
    bias: float = 0.25  # from a plant controller
    order: complex


class Parameters:
    taps: Annotated[list[float], Shape("count")] = [0.5, 0.25, 0.25]  # {TEXT}
    count: int = 3
    mode: Literal[1, 2, 5] = 1
    frequency: float = 2.0  # clashes with a port, Hz
    double: complex = 1j
    low: float = 0.0
    high: float = 1.0


class States:
    past: Annotated[list[float], Shape("count")]
    calls: int
    timer: float
    expired: float


def start(unit, p, x):
    if unit.vdc < 0.5:
        raise StartError(f"needs {{1 - unit.vdc:.1f}} pu more.")
    x.past[:] = unit.vdc


def step(unit, p, x, dx):
    x.past[x.calls % p.count] = unit.vdc
    x.calls += 1
    total = unit.bias
    for k in range(p.count + (p.mode == 5)):
        total += p.taps[k] * x.past[k]
    unit.e = total * p.mode
    unit.order = p.double * unit.p_ref
    unit.frequency = p.frequency
    dx.timer = 1.0
    x.expired = x.calls >= 4


def expire(unit, p, x):
    unit.p_ref = 0.75
    return {TEXT!r}


MODEL = Model(
    device=Ported,
    sample_period=1e-3,
    ordered=[("low", "high")],
    events={{"expired": expire}},
    signals=[StateSignal("elapsed", "timer", "ms", {TEXT!r}, scale=1e3)],
)
"""


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    file = folder / '2 <odd> & "law".py'
    file.write_text(LAW, encoding="utf-8")
    return {form: fluxsync.build_controller(file, folder / f"2 ö{form}") for form in FORMS}


def started(path, **values):
    controller = loaded(path)
    controller.set(steady_inputs(0) | {"bias": 0.25, "p_ref": 0.5} | values)
    controller.initialise()
    return controller


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_arrays_integers_ports_signals_and_events_are_exported(own, form):
    law = started(own[form], taps_1=1.0, mode=2, control_frequency=3, double_re=2)
    assert law.inputs[9:] == ["vdc", "p_ref", "bias"]
    assert law.outputs[6:] == ["p_ref_out", "frequency", "order_re", "order_im", "elapsed"]
    assert law.sample()["e_a"] == 2 * (0.25 + 1.75)
    law.set({"vdc": 2})
    second = law.sample()
    assert second["e_a"] == 2 * (0.25 + 0.5 + 2 + 0.25)
    assert [second[n] for n in law.outputs[6:]] == [0.5, 3, 1, 0.5, pytest.approx(2)]
    law.sample()
    assert law.said == []
    assert law.sample()["p_ref_out"] == 0.75
    assert law.sample()["order_im"] == 0.75  # the event's value stays while the input does
    assert [text.replace("##", "#") for text in law.said] == [TEXT]
    law.set({"p_ref": 0.125})
    assert law.sample()["order_im"] == 0.125


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"count": 4}, "count is 4, but must be 3. Export the controller again"),
        ({"mode": 3}, "mode is 3, but must be one of 1, 2, 5."),
        ({"low": 1}, "low is 1, but must be below high, which is 1."),
        ({"vdc": 0.25}, '"law": needs 0.8 pu more.'),
        ({"mode": 5}, r'an error of indexing .* in 2 <odd> & "law".py, line 40\.$'),
    ],
)
def test_a_users_failure_is_named(own, form, values, message):
    with pytest.raises(Failed, match=message):
        started(own[form], **values).sample()


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_loaded_back_it_has_its_ports_signals_and_events(own, form):
    def run(control):
        signals = ["wpg1.e_a", "wpg1.elapsed", "wpg1.p_ref"]
        unit = {"control": str(control), "model": "averaged", "control.mode": 2}
        scenario = {"case": "single-converter", "duration": 0.008, "units": {"wpg1": unit}}
        result = simulate(scenario | {"record": {"signals": signals}})
        return np.array([result[name][-1] for name in signals])

    (source,) = own[form].parent.glob("*.py")
    np.testing.assert_allclose(run(own[form]), run(source), rtol=1e-6)


@pytest.mark.slow
def test_users_text_stays_text(own):
    assert validate_fmu(str(own[FMU])) == []
    described = f"A{TEXT[1:]} (taps[2])"
    assert Fmu(own[FMU]).variables["taps_2"].description == described
    assert Fmu(own[FMU]).variables["mode"].type == "Integer"
    library = Library(own[LIBRARY])
    assert library.settings["taps_2"].Description.decode() == described
    assert library.settings["control_frequency"].Unit == b"Hz"
    assert library.info.FixedStepBaseSampleTime == 1e-3
    assert b"<b>" not in zipfile.ZipFile(own[FMU]).read("documentation/index.html")
    assert str(own[LIBRARY].parent).encode() not in own[LIBRARY].read_bytes()
    with pytest.raises(Failed, match="a whole number"):
        Library(own[LIBRARY], mode=1.5).initialise()


@pytest.mark.slow
def test_a_start_that_needs_python_is_refused_or_frozen(tmp_path):
    text = """
        import scipy.optimize

        class Parameters:
            target: float = 2.0
            gain: float = 1.0

        class States:
            root: float

        def start(unit, p, x):
            x.root = scipy.optimize.brentq(lambda r: r * r - p.target * abs(unit.v), 0, 9)

        def step(unit, p, x, dx):
            unit.e = p.gain * x.root
    """
    file, out = tmp_path / "law.py", tmp_path / f"law{LIBRARY}"
    file.write_text(textwrap.dedent(text).lstrip())
    with pytest.raises(InputError, match=r"law\.py, line 11: Numba cannot .* --frozen-start"):
        fluxsync.build_controller(file, out, sample_hz=RATE)
    assert not out.exists()
    with pytest.warns(Note, match="frozen at v = 1"):
        fluxsync.build_controller(file, out, sample_hz=RATE, frozen_start=True)
    assert Library(out, gain=2).sample()["e_a"] == pytest.approx(2 * math.sqrt(2))
    assert Library(out, initial_root=3).sample()["e_a"] == 3
    with pytest.raises(Failed, match="target is 3, but must be 2"):
        Library(out, target=3).initialise()


@pytest.mark.slow
def test_a_class_is_a_law_and_its_arrays_take_the_given_length(tmp_path):
    class Average:
        class Parameters:
            weights: Annotated[list[float], Shape("count")] = 1.0
            count: int = 2

        def step(unit, p, x, dx):
            unit.e = np.sum(p.weights) * unit.v

    out = tmp_path / f"average{LIBRARY}"
    fluxsync.build_controller(Average, out, sample_hz=RATE, overrides={"count": 5})
    assert started(out, weights_4=3).sample()["e_a"] == pytest.approx(7)


def test_the_command_takes_a_limiter_and_parameters(tmp_path, capsys):
    out = tmp_path / f"law{LIBRARY}"
    sets = ["gamma=1.5", "control.K_I=4", "f_nominal=50", "v_dc=1200", "sample_delay=1"]
    words = ["NFSCM", "--limiter", "lbfc", "--sample-hz", "5000", "--out", str(out)]
    with pytest.raises(SystemExit, match="0"):
        main(["build-controller", *words, *(word for each in sets for word in ("--set", each))])
    printed = capsys.readouterr()
    assert f"Wrote {out}" in printed.out and "adds no delay" in printed.err
    values = Library(out).values
    assert [values[key] for key in ("gamma", "k_i", "f_nominal", "outer_delay")] == [1.5, 4, 50, 1]
    assert values["dc_ratio"] == pytest.approx(1200 / (575 * math.sqrt(2 / 3)))


@needs_zig
@pytest.mark.slow
def test_a_library_for_two_platforms_is_two_files(tmp_path):
    path = fluxsync.build_controller(
        EXAMPLE, tmp_path / "law.dll", sample_hz=RATE, platform="linux64,win64"
    )
    assert path.read_bytes()[:2] == b"MZ"
    assert path.with_suffix(".so").read_bytes()[:4] == b"\x7fELF"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"law": "drop"}, "unknown law 'drop'; did you mean 'droop'"),
        ({"law": "lbfc"}, "unknown law 'lbfc'"),
        ({"law": "missing.py"}, "there is no controller file"),
        ({"law": "vendor.dll"}, "is compiled already"),
        ({"law": 5}, "law: should be text"),
        ({"limiter": "lfbc"}, "unknown limiter 'lfbc'"),
        ({"sample_hz": None}, "no sample rate of its own"),
        ({"sample_hz": 0}, "sample_hz"),
        ({"sample_hz": math.nan}, "sample_hz"),
        ({"sample_hz": 100}, "no more than 2 samples in a cycle"),
        ({"out": "law.c"}, "must end in .fmu, or in .so or .dll"),
        ({"out": 6120}, "Give the rate as sample_hz"),
        pytest.param({"out": "law.so", "platform": "win64"}, "end in .dll", marks=needs_zig),
        ({"platform": "amiga"}, "unknown platform"),
        ({"overrides": {"k_flx": 1}}, "unknown parameter 'k_flx'; did you mean 'k_flux'"),
        ({"overrides": {"gamma": 1}}, "unknown parameter 'gamma'"),
        ({"overrides": {"k_flux": -1}}, "k_flux"),
        ({"overrides": {"x_filter": "big"}}, "x_filter"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        fluxsync.build_controller(**{"law": "nfscm", "sample_hz": RATE, **arguments})
    assert not list(tmp_path.iterdir())


def test_a_key_sets_the_laws_parameter_and_the_exports_own_of_that_name(tmp_path):
    file = tmp_path / "law.py"
    parameters = "class Parameters:\n    x_filter: float = 0.2\n    sample_hz: float = 1.0\n"
    file.write_text(f"{parameters}def step(unit, p, x, dx):\n    unit.e = unit.v\n")
    controller = controller_of(file, None, RATE, {"x_filter": 0.1, "sample_hz": 5})
    values = {each.name: each.start for each in Variables(controller).parameters}
    assert (values["x_filter"], values["control_x_filter"], values["sample_hz"]) == (0.1, 0.1, 5)


def test_an_existing_file_is_kept(tmp_path):
    out = shutil.copy(built("nfscm", "lbfc", FMU), tmp_path)
    with pytest.raises(InputError, match="exists"):
        fluxsync.build_controller("droop", out, sample_hz=RATE)
    assert "nfscm" in Fmu(out).description.description
