"""An exported FMU away from Python: in a C host, and rebuilt from the sources that it carries."""

import shutil
import subprocess
from math import exp
from pathlib import Path
from typing import NamedTuple

import fmpy
import pytest
from fmpy.build import build_platform_binary
from hosts import EVERY_PLATFORM, build_host, run_host

import fluxsync
from fluxsync._compilers import native, toolchain

SOURCE = """
model M
  parameter Real k = 1;
  input Real u;
  output Real x(start = 1, fixed = true);
  discrete Real n(start = 0, fixed = true);
equation
  der(x) = u - k*x;
  when x < 0.5 then n = time; end when;
end M;
"""


class Export(NamedTuple):
    fmu: Path
    name: str
    for_host: tuple[str, ...]  # a state, an input, a parameter, and a variable that cannot be set


@pytest.fixture(scope="module", params=["whole text", "linked grid"])
def exported(request, build, tmp_path_factory):
    if request.param == "whole text":
        return Export(build(SOURCE, portable=True).fmu, "M", tuple("xukn"))
    file = tmp_path_factory.mktemp("grid") / "plant.fmu"
    fluxsync.build("ieee9", file, overrides={"units.all.kind": "machine"}, compiler="embedded")
    variables = fmpy.read_model_description(file).modelVariables
    state = next(v.name for v in variables if v.initial == "exact" and v.causality == "local")
    return Export(file, "Plant", (state, "bus5_fault[1]", "bus5.b", "bus5_v[1]"))


@pytest.fixture
def unzipped(exported, tmp_path):
    shutil.unpack_archive(exported.fmu, tmp_path / "fmu", "zip")
    return tmp_path / "fmu"


def decays(directory):
    result = fmpy.simulate_fmu(str(directory), stop_time=1, output_interval=0.5)
    return result["x"][-1] == pytest.approx(exp(-1))


@pytest.mark.parametrize("platform", EVERY_PLATFORM)
def test_an_independent_host_finds_the_standard_kept(exported, unzipped, tmp_path, platform):
    headers = [unzipped / "sources" / "fmi"]
    host = build_host(platform, Path(__file__).with_name("host.c"), tmp_path, include=headers)
    description = fmpy.read_model_description(unzipped)
    references = {v.name: v.valueReference for v in description.modelVariables}
    numbers = [description.numberOfContinuousStates, description.numberOfEventIndicators]
    numbers += [references[name] for name in exported.for_host]
    library = unzipped / platform.binary_path(exported.name)
    if not platform.is_host:
        sources = sorted((unzipped / "sources").glob("*.c"))
        native.shared_library(platform, library, sources, include=headers)
    done = run_host(host, library, description.guid, *numbers)
    assert done.returncode == 0, done.stdout
    assert done.stdout.endswith(" 0 failures\n")


@pytest.mark.skipif(not shutil.which("cmake"), reason="FMPy rebuilds with cmake, which is missing")
def test_fmpy_rebuilds_the_binary(exported, unzipped):
    shutil.rmtree(unzipped / "binaries")
    build_platform_binary(unzipped)
    rebuilt, ours = (
        fmpy.simulate_fmu(str(each), stop_time=0.01, output_interval=0.005).tolist()
        for each in (unzipped, exported.fmu)
    )
    assert rebuilt[-1] != rebuilt[0]
    assert rebuilt[-1] == pytest.approx(ours[-1], abs=1e-6)


def test_the_sources_are_clean_c99_with_prefixed_names(exported, unzipped, tmp_path):
    """Linking statically, as a real-time target does, finds the FMI names behind the prefix."""
    header = unzipped / "sources" / "fmi" / "fmi2Functions.h"  # FMPy's ignores the prefix
    header.write_bytes(
        header.read_bytes()
        + b"\n#undef fmi2FullName\n#define JOIN(a, b) a##b\n#define EXPAND(a, b) JOIN(a, b)\n"
        + b"#define fmi2FullName(name) EXPAND(FMI2_FUNCTION_PREFIX, name)\n"
    )
    main, version = tmp_path / "main.c", f"{exported.name}_fmi2GetVersion"
    main.write_text(f"const char *{version}(void); int main(void) {{ return *{version}(); }}\n")
    files = sorted((unzipped / "sources").glob("*.c"))
    flags = ["-std=c99", "-pedantic", "-Wall", "-Werror", f"-I{header.parent}"]
    program = tmp_path / "static.exe"
    subprocess.run([*toolchain.find(), *flags, main, *files, "-o", program, "-lm"], check=True)
    assert subprocess.run([program]).returncode == ord("2")


@pytest.mark.slow
def test_the_compiler_from_pip_is_enough(build, monkeypatch, tmp_path):
    pytest.importorskip("ziglang", reason="ziglang, of the extra cc, is not installed")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    for portable in (False, True):
        built = build(SOURCE, portable=portable)
        assert "ziglang" in built.version
        assert decays(built.directory)
