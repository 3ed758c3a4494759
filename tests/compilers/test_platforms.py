"""Exports for Windows and for older Linux systems."""

import importlib.util
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from hosts import WINDOWS, build_host, needs_wine, needs_zig, run_host

import fluxsync
from fluxsync._compilers import choice, openmodelica, toolchain
from fluxsync._compilers.platforms import HOST, parse_platforms

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it compares Windows with Linux")
STEP = 50e-6
BOTH = "linux64,win64"


def export(folder, case, **options):
    file = fluxsync.build(case, folder / "plant.fmu", compiler="embedded", **options)
    shutil.unpack_archive(file, folder / "fmu", "zip")
    return folder / "fmu"


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    overrides = {"units.all.kind": "machine"}
    return export(tmp_path_factory.mktemp("grid"), "ieee9", overrides=overrides, platform=BOTH)


def traces(unzipped, inputs):
    """Every output by name, on Linux and on Windows, under `inputs` that have a value a step."""
    description = fmpy.read_model_description(unzipped)
    references = {v.name: v.valueReference for v in description.modelVariables}
    outputs = [v.name for v in description.modelVariables if v.causality == "output"]
    head = [
        f"{len(names)} {' '.join(str(references[n]) for n in names)}" for names in (inputs, outputs)
    ]
    table = unzipped / "inputs.txt"
    np.savetxt(table, np.column_stack([*inputs.values()]), header="\n".join(head), comments="")
    for platform in (HOST, WINDOWS):
        code = Path(__file__).with_name("trace.c")
        host = build_host(platform, code, unzipped, include=[unzipped / "sources" / "fmi"])
        library = unzipped / platform.binary_path("Plant")
        done = run_host(host, library, description.guid, STEP, table)
        assert done.returncode == 0, done.stderr
        yield dict(zip(outputs, np.loadtxt(done.stdout.splitlines()).T, strict=True))


def largest_difference(linux, windows):
    """As a share of each output's peak. The two C libraries round sin and exp differently."""
    return max(abs(windows[k] - linux[k]).max() / max(1, abs(linux[k]).max()) for k in linux)


@needs_wine
def test_windows_follows_linux_through_a_fault(grid):
    time = STEP * np.arange(4000)
    struck = (time > 0.02) & (time < 0.1)
    linux, windows = traces(grid, {f"bus5_fault[{k}]": struck for k in (1, 2, 3)})
    voltage = abs(windows["bus5_v[1]"])
    assert voltage[(time > 0.03) & struck].max() < 0.01
    assert voltage[time > 0.15].max() > 0.8
    assert largest_difference(linux, windows) < 1e-9


@needs_wine
@pytest.mark.slow
def test_a_unit_on_windows_follows_linux_through_a_dip(tmp_path):
    unzipped = export(tmp_path, "two-area", unit="wpg1", platform=BOTH)
    starts = {v.name: v.start for v in fmpy.read_model_description(unzipped).modelVariables}
    time, turns = STEP * np.arange(2000), np.exp(2j * np.pi / 3 * np.arange(3))
    inputs = {}
    for stem, middle, scale in (("wpg1_gate", 0.5, 1), ("grid_v", 0, 1 - 0.3 * (time > 0.05))):
        vector = 2 / 3 * turns @ [float(starts[f"{stem}[{k}]"]) for k in (1, 2, 3)]
        turning = scale * vector * np.exp(2j * np.pi * 60 * (time + STEP / 2))
        inputs |= {f"{stem}[{k + 1}]": middle + (turning / turns[k]).real for k in range(3)}
    linux, windows = traces(unzipped, inputs)
    current = abs(windows["grid_i[1]"])
    assert current[time > 0.05].max() > 1.2 * current[time < 0.05].max()
    assert largest_difference(linux, windows) < 1e-9


@needs_zig
@pytest.mark.skipif(not shutil.which("objdump"), reason="objdump is not installed")
def test_the_dll_needs_only_windows_and_offers_only_fmi(grid):
    listing = subprocess.check_output(
        ["objdump", "-p", grid / WINDOWS.binary_path("Plant")], text=True
    )
    needed = re.findall(r"DLL Name: (\S+)", listing)
    assert needed
    assert all(name == "KERNEL32.dll" or name.startswith("api-ms-win-crt-") for name in needed)
    table = listing.partition("[Ordinal/Name Pointer] Table")[2].partition("\n\n")[0]
    header = (grid / "sources" / "fmi" / "fmi2Functions.h").read_text()
    standard = set(re.findall(r"FMI2_Export\s+(fmi2\w+)TYPE", header))
    assert {line.split()[-1] for line in table.strip().splitlines()} == standard


@needs_zig
def test_an_fmu_has_the_binaries_that_were_asked_for_and_no_others(build):
    source = "model M output Real x(start = 1, fixed = true); equation der(x) = -x; end M;"
    fmu = build(source, portable=True, platforms=parse_platforms("win64")).fmu
    with zipfile.ZipFile(fmu) as archive:
        assert [n for n in archive.namelist() if "binaries" in n] == ["binaries/win64/M.dll"]


def test_a_linux_binary_asks_for_no_recent_glibc(build):
    source = "model M output Real y = exp(time) + log(1 + time) + (1 + time)^time; end M;"
    built = build(source, portable=True)
    binary = (built.directory / HOST.binary_path("M")).read_bytes()
    oldest = int(toolchain.OLDEST_GLIBC.partition(".")[2])
    assert all(int(minor) <= oldest for minor in re.findall(rb"GLIBC_2\.(\d+)", binary))
    result = fmpy.simulate_fmu(str(built.directory), stop_time=1, output_interval=0.5)
    assert result["y"][-1] == pytest.approx(np.e + np.log(2) + 2, rel=1e-15)


@needs_zig
def test_platforms_are_read_as_people_write_them():
    for spelling in (BOTH, "Win64, linux64,", ["win64", "linux64", "win64"]):
        assert [each.name for each in parse_platforms(spelling)] == ["linux64", "win64"]
    assert parse_platforms(None) == (HOST,)


@pytest.mark.parametrize(
    ("platform", "out", "message"),
    [
        ("windows64", "a.fmu", "unknown platform 'windows64'; did you mean 'win64'"),
        (",", "a.fmu", "no platform is named. Choices: linux64, win64"),
        (64, "a.fmu", "platform must be names"),
        ("win64", "a.mo", "Modelica text holds no binary"),
    ],
)
def test_a_wrong_platform_is_refused_before_the_case_is_read(tmp_path, platform, out, message):
    with pytest.raises(fluxsync.InputError, match=message):
        fluxsync.build("no such case", tmp_path / out, platform=platform)


def test_a_missing_cross_compiler_is_named_before_the_case_is_read(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    assert importlib.util.find_spec("ziglang") is None
    with pytest.raises(fluxsync.BuildError, match=r"win64 needs .* -m pip install ziglang"):
        fluxsync.build("no such case", tmp_path / "a.fmu", platform="win64")


@pytest.mark.skipif(not openmodelica.available(), reason="OpenModelica is not installed")
@pytest.mark.parametrize("compiler", ["auto", "openmodelica"])
def test_openmodelica_leaves_windows_to_the_embedded_compiler(compiler):
    chosen = choice.choose(compiler, portable=True, platforms=[HOST, WINDOWS])
    assert chosen.name == "embedded"
    assert "embedded compiler was used for win64" in chosen.note
