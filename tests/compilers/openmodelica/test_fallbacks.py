"""An OpenModelica that does not work as expected costs speed at most, and the user is told why."""

import shlex
import shutil
import sys

import fmpy
import pytest
from compilers.openmodelica.plants import needs_omc
from compilers.wrappers import UNDEFINED_SYMBOL, script, wrapped_compiler

import fluxsync
from fluxsync._compilers import choose, compile_model, toolchain

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="wraps tools in a shell")

DECAY = "model M output Real x(start=1, fixed=true); equation der(x) = -x; end M;"
SHORT_RUN = {"case": "single-converter", "duration": 0.01, "model": "averaged"}
# The usual build alone compiles this file.
IN_USUAL_BUILD = 'case "$*" in *fluxsync-unload.c.o*-lm*) {};; esac'


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FLUXSYNC_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def broken_omc(tmp_path, monkeypatch):
    """An installation that lacks a shared library. It adds a line to the file for each start."""
    starts, home = tmp_path / "starts", tmp_path / "home"
    complaint = "omc: error while loading shared libraries: libomcgc.so"
    script(home / "bin" / "omc", f"echo >> {shlex.quote(str(starts))}; echo {complaint}; exit 127")
    for helper in ("make", "zip"):
        if not shutil.which(helper):
            pytest.skip(f"without {helper}, OpenModelica is never tried")
    monkeypatch.setenv("OPENMODELICAHOME", str(home))
    return starts


def end_value(build, **options):
    return fmpy.simulate_fmu(build.directory, stop_time=1, **options)["x"][-1]


def test_auto_runs_on_the_embedded_compiler_and_says_why(broken_omc, caplog):
    for _ in range(2):
        result = fluxsync.run(SHORT_RUN)
        assert result.metadata["compiler"] == "embedded"
        (note,) = (note for note in result.metadata["notes"] if "OpenModelica" in note)
        assert "libomcgc.so" in note
    assert note in caplog.text
    assert broken_omc.read_text() == "\n"  # the second run did not try it again
    assert choose("auto").name == "embedded"
    with pytest.raises(fluxsync.BuildError, match=r"libomcgc\.so"):
        fluxsync.run(SHORT_RUN, compiler="openmodelica")


def test_a_model_that_neither_compiles_is_not_held_against_openmodelica(broken_omc):
    with pytest.raises(fluxsync.BuildError, match=r"(?s)libomcgc.*failed too.*while loops"):
        compile_model("model M algorithm while true loop end while; end M;", "M")
    assert choose("auto").name == "openmodelica"


def test_auto_spares_a_large_grid_the_wait_for_openmodelica(broken_omc, tmp_path, caplog):
    assert choose("auto", variables=10_000) == ("openmodelica", "")
    name, note = choose("auto", variables=10_001)
    assert name == "embedded" and "2 CPU minutes to build a plant of 10,001 variables" in note
    assert choose("openmodelica", variables=10_001) == ("openmodelica", "")

    units = "".join(f'g{k} = {{ bus = 1, mva = 10, kind = "machine" }}\n' for k in range(120))
    slack = 'grid = { bus = 1, mva = 100, kind = "source", role = "slack" }'
    (case := tmp_path / "many.toml").write_text(
        f"buses = [{{ number = 1 }}]\n[generators]\n{units}{slack}"
    )
    result = fluxsync.run({"case": case, "duration": 1e-3}, interpreted=True)
    assert any("CPU minutes" in note for note in result.metadata["notes"])
    fluxsync.build(case, tmp_path / "many.fmu")
    assert "CPU minutes" in caplog.text and not broken_omc.exists()


def test_the_doctor_names_a_broken_installation(broken_omc):
    report = fluxsync.doctor()
    assert "libomcgc.so" in report
    assert "auto takes    embedded" in report


def test_auto_names_a_home_that_holds_no_omc(monkeypatch, tmp_path):
    monkeypatch.setenv("OPENMODELICAHOME", str(tmp_path))
    name, note = choose("auto")
    assert name == "embedded" and "has no bin/omc" in note


@needs_omc
@pytest.mark.usefixtures("own_cache")
@pytest.mark.parametrize("portable", [False, True], ids=["run", "export"])
def test_omcs_own_build_stands_in_for_a_binary_that_does_not_load(portable, tmp_path, monkeypatch):
    (tmp_path / "extra.c").write_text(UNDEFINED_SYMBOL)
    spoil = f'set -- "$@" {shlex.quote(str(tmp_path / "extra.c"))}'
    monkeypatch.setenv("CC", wrapped_compiler(tmp_path, IN_USUAL_BUILD.format(spoil)))
    for cached in (False, True):
        build = compile_model(DECAY, "M", portable=portable)
        assert (build.compiler, build.cached) == ("openmodelica", cached)
        (note,) = build.notes
        assert "own build" in note and "absent" in note
        assert ("20 us" in note) == portable
    kind = "CoSimulation" if portable else "ModelExchange"
    assert end_value(build, fmi_type=kind) == pytest.approx(0.367879, rel=1e-3)


@needs_omc
@pytest.mark.usefixtures("own_cache")
def test_a_failure_is_remembered_until_openmodelica_works_again(tmp_path, monkeypatch):
    fault = tmp_path / "fault"
    fault.touch()
    refusal = f'[ -e {shlex.quote(str(fault))} ] && {{ echo "error: no threads"; exit 1; }}'
    only_omcs = f'case "$*" in *OMC_FMI_RUNTIME*) {refusal};; esac'
    monkeypatch.setenv("CC", wrapped_compiler(tmp_path, only_omcs))
    build = compile_model(DECAY, "M")
    assert build.compiler == "embedded" and "no threads" in build.notes[0]
    assert end_value(build) == pytest.approx(0.367879, rel=1e-3)
    fault.unlink()
    assert choose("auto").name == "embedded"
    assert compile_model(DECAY, "M", "openmodelica").notes == ()
    assert choose("auto") == ("openmodelica", "")


@needs_omc
@pytest.mark.usefixtures("own_cache")
@pytest.mark.parametrize("compiler", ["gcc", "clang", "ziglang"])
def test_each_c_compiler_is_enough_without_cmake(compiler, tmp_path, monkeypatch):
    if compiler == "ziglang":
        pytest.importorskip("ziglang", reason="ziglang, of the extra cc, is not installed")
        monkeypatch.setenv("CC", shlex.join(toolchain.ZIG))
    else:
        monkeypatch.setenv("CC", shutil.which(compiler) or pytest.skip(f"{compiler} is missing"))
    script(tmp_path / "bin" / "cmake", "exit 127")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=":")
    for kind, portable in (("ModelExchange", False), ("CoSimulation", True)):
        build = compile_model(DECAY, "M", portable=portable)
        assert (build.compiler, build.notes) == ("openmodelica", ())
        assert end_value(build, fmi_type=kind) == pytest.approx(0.367879, rel=1e-3)
