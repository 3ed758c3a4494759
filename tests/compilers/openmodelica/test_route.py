"""Finding omc, talking to it as root and as an ordinary user, and reporting what it says."""

import json
import logging
import os
import shutil
import subprocess
import tempfile

import fmpy
import pytest
from compilers.openmodelica.ordinary_user import ordinary_user
from compilers.openmodelica.plants import built, needs_omc
from fmpy.validation import validate_fmu

from fluxsync._compilers import compile_model, openmodelica
from fluxsync._compilers.openmodelica import installation
from fluxsync._errors import BuildError

AWKWARD = "a 'b' \"c\" é $(touch injected) `touch injected`;& \\x *"
DECAY = """
model Decay "Décroissance"
  output Real x(start=1, fixed=true);
equation
  // The library's functions bring its file names into the C sources. This one is 1 at no load.
  der(x) = -FluxSync.pi*x*FluxSync.Functions.regulation(max(0, -x));
end Decay;
"""


@pytest.fixture
def as_user():
    """Run Python code without privileges, in an empty working directory, for its printed value."""
    with ordinary_user() as (python, folder):

        def run(code):
            printed = python("-c", code)
            assert set(os.listdir(folder)) <= {"cache"}
            return json.loads(printed)

        yield run


def test_a_wrong_home_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("OPENMODELICAHOME", str(tmp_path))
    assert not openmodelica.available()
    with pytest.raises(BuildError, match=r"OPENMODELICAHOME is .* no bin/omc"):
        compile_model(DECAY, "Decay", "openmodelica")


@needs_omc
def test_omc_is_found_through_a_link_on_the_path(monkeypatch, tmp_path):
    omc = installation.omc()
    (tmp_path / omc.name).symlink_to(omc)
    monkeypatch.delenv("OPENMODELICAHOME", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert installation.omc() == omc


@needs_omc
def test_a_warm_hit_starts_no_process(monkeypatch):
    cold = built("openmodelica")
    monkeypatch.delattr(subprocess, "Popen")
    warm = built("auto")
    assert (warm.cached, warm.fmu, warm.compiler) == (True, cold.fmu, "openmodelica")
    assert warm.version.startswith("OpenModelica ")


@needs_omc
@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("model M Real x equation end M;", r"source\.mo:1:.*Missing token"),
        ("model M FluxSync.Network.Lime l; end M;", r"FluxSync\.Network\.Lime not found"),
        ("model M Real x, y; equation der(x) = 1; end M;", "under-determined"),
        ("model Other end Other;", "Class M not found"),
        ('model M Real x = "é\\\\"; end M;', 'x = "é'),
    ],
)
def test_the_compilers_own_words_are_shown(text, said, monkeypatch, tmp_path):
    monkeypatch.setenv("FLUXSYNC_CACHE", str(tmp_path))
    with pytest.raises(BuildError, match=said):
        compile_model(text, "M", "openmodelica")


@needs_omc
def test_awkward_paths_stay_text_and_nothing_is_left_behind(monkeypatch, tmp_path, caplog):
    caplog.set_level(logging.INFO, "fluxsync.progress")
    folder = tmp_path / AWKWARD
    for name in ("cache", "temp", "work"):
        (folder / name).mkdir(parents=True)
    library = shutil.copytree(openmodelica._paths.library_dir(), folder / "FluxSync")
    monkeypatch.setattr(openmodelica._paths, "library_dir", lambda: library)
    monkeypatch.setattr(tempfile, "tempdir", str(folder / "temp"))
    monkeypatch.setenv("FLUXSYNC_CACHE", str(folder / "cache"))
    monkeypatch.setenv("CC", shutil.which("gcc") or "")  # the other tests prefer Clang
    monkeypatch.chdir(folder / "work")
    build = compile_model(DECAY, "Decay", "openmodelica")
    assert "is translating the model" in caplog.text and "C files: 0 of " in caplog.text
    assert not [*(folder / "work").iterdir(), *(folder / "temp").iterdir()]
    assert not list(tmp_path.rglob("injected"))
    assert validate_fmu(str(build.fmu)) == []
    assert fmpy.read_model_description(build.fmu).description == "Décroissance"
    result = fmpy.simulate_fmu(
        build.directory, stop_time=1, fmi_type="ModelExchange", relative_tolerance=1e-9
    )
    assert result["x"][-1] == pytest.approx(0.0432139183, rel=1e-6)  # exp(-pi)


@needs_omc
def test_an_ordinary_user_builds_through_ompython(as_user):
    serves, problems, end, refusal = as_user(f"""
import json, fmpy, fmpy.validation
from fluxsync._compilers import compile_model
from fluxsync._compilers.openmodelica import session
from fluxsync._errors import BuildError
build = compile_model({DECAY!r}, "Decay", "openmodelica")
end = fmpy.simulate_fmu(build.directory, stop_time=1, step_size=1e-4, output_interval=1e-4)["x"][-1]
try:
    compile_model('model M Real x = "é"; end M;', "M", "openmodelica")
except BuildError as error:
    refusal = str(error)
print(json.dumps([session.serves(), fmpy.validation.validate_fmu(str(build.fmu)), end, refusal]))
""")
    assert (serves, problems) == (True, [])
    assert end == pytest.approx(0.0432139183, rel=1e-3)
    assert 'x = "é"' in refusal


@needs_omc
@pytest.mark.skipif(os.name == "nt", reason="reads the port file with a POSIX shell")
def test_the_server_listens_on_loopback_and_its_death_is_an_error(as_user):
    address, refusal = as_user("""
import json, pathlib, tempfile
from fluxsync._compilers.openmodelica import session
from fluxsync._errors import BuildError
with tempfile.TemporaryDirectory() as folder:
    commands = ['system("cat openmodelica.*.port.* > address")', 'readFile("address")']
    address = session.run(commands, pathlib.Path(folder))[1].value
    try:
        session.run(["exit(3)"], pathlib.Path(folder))
    except BuildError as error:
        print(json.dumps([address, str(error)]))
""")
    assert address.startswith('"tcp://127.0.0.1:')
    assert "omc ended before it answered" in refusal
