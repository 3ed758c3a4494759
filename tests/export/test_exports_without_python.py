"""Exported controllers in C programs, on Linux and under wine, against those loaded here."""

import ctypes
import os
import shutil
import subprocess
from pathlib import Path

import fmpy
import numpy as np
import pytest
from exported_controllers import LAWS, RATE, Library, built, dip_inputs, driven
from hosts import EVERY_PLATFORM, WINDOWS, build_host, needs_wine, run_host

import fluxsync
from fluxsync import _cigre as cigre
from fluxsync._compilers.platforms import HOST

RUNTIME = Path(fluxsync.__file__).parent / "_export" / "runtime"
HOST_CODE = Path(__file__).with_name("library_host.c")
OUTSIDE = Path(os.environ.get("FLUXSYNC_CIGRE_HEADERS", "none"), "IEEE_Cigre_DLLInterface.h")
ROUNDING = 1e-12  # the C libraries of the two systems may round differently
on_each_platform = [
    pytest.param(*each.values, id=each.id, marks=[*each.marks, *[pytest.mark.slow] * bool(number)])
    for number, each in enumerate(EVERY_PLATFORM)
]


def expected_and_inputs(law, limiter):
    library = Library(built(law, limiter, HOST.suffix))
    rows = [{name: library.values[name] for name in library.inputs} | row for row in dip_inputs()]
    return driven(library, rows), library.outputs, [list(row.values()) for row in rows]


def check_library(host, platform, law="nfscm", limiter="lbfc"):
    expected, names, inputs = expected_and_inputs(law, limiter)
    np.savetxt(table := host.with_name("inputs.txt"), inputs)
    done = run_host(host, built(law, limiter, platform.suffix), table)
    assert done.returncode == 0, done.stderr
    heading, *rows = done.stdout.splitlines()
    assert heading.split() == ["#", "export", f"{1 / RATE:.17g}", "1", *names]
    np.testing.assert_allclose(np.loadtxt(rows), expected, rtol=ROUNDING, atol=ROUNDING)


@pytest.mark.parametrize("platform", on_each_platform)
def test_a_c_program_runs_the_library(tmp_path, platform):
    check_library(build_host(platform, HOST_CODE, tmp_path, include=[RUNTIME]), platform)


@needs_wine
@pytest.mark.slow
def test_every_law_gives_the_same_on_windows(tmp_path):
    host = build_host(WINDOWS, HOST_CODE, tmp_path, include=[RUNTIME])
    for law in LAWS:
        check_library(host, WINDOWS, law, "virtual-impedance")


@pytest.mark.parametrize("platform", on_each_platform)
def test_a_c_program_runs_the_fmu(tmp_path, platform):
    expected, _, inputs = expected_and_inputs("nfscm", "lbfc")
    chosen = None if platform.is_host else f"{HOST.name},{platform.name}"
    folder = Path(fmpy.extract(built("nfscm", "lbfc", ".fmu", chosen), tmp_path / "fmu"))
    description = fmpy.read_model_description(folder)
    head = []
    for causality in ("input", "output"):
        own = [v.valueReference for v in description.modelVariables if v.causality == causality]
        head.append(" ".join(map(str, [len(own), *own])))
    np.savetxt(table := tmp_path / "inputs.txt", inputs, header="\n".join(head), comments="")
    code = Path(__file__).parents[1] / "compilers" / "trace.c"
    host = build_host(platform, code, tmp_path, include=[Path(fmpy.__file__).with_name("c-code")])
    binary = folder / platform.binary_path("export")
    done = run_host(host, binary, description.guid, repr(1 / RATE), table)
    assert done.returncode == 0, done.stderr
    actual = np.loadtxt(done.stdout.splitlines())
    np.testing.assert_allclose(actual, expected, rtol=ROUNDING, atol=ROUNDING)


@pytest.mark.skipif(not OUTSIDE.is_file(), reason="FLUXSYNC_CIGRE_HEADERS names no folder of them")
@pytest.mark.parametrize("platform", on_each_platform)
def test_a_host_on_the_interfaces_own_header_runs_it(tmp_path, platform):
    code = tmp_path / "outside.c"
    code.write_text(f"#define OUTSIDE_HEADER\n{HOST_CODE.read_text()}")
    check_library(build_host(platform, code, tmp_path, include=[OUTSIDE.parent]), platform)


def test_our_header_lays_the_structures_out_as_the_loader_does(tmp_path):
    kinds = (cigre.Signal, cigre.Parameter, cigre.ModelInfo, cigre.Instance)
    sizes = {f"sizeof({kind.__name__})": ctypes.sizeof(kind) for kind in kinds}
    for kind in kinds:
        members = (name for name, _ in kind._fields_)
        sizes |= {f"offsetof({kind.__name__}, {m})": getattr(kind, m).offset for m in members}
    lines = "".join(f'printf("%d\\n", (int){each});' for each in sizes)
    code = tmp_path / "layout.c"
    includes = '#include <stddef.h>\n#include <stdio.h>\n#include "cigre.h"\n'
    code.write_text(f"{includes}int main(void) {{{lines}}}")
    printed = run_host(build_host(HOST, code, tmp_path, include=[RUNTIME])).stdout
    assert list(map(int, printed.split())) == list(sizes.values())


@pytest.mark.skipif(HOST.suffix != ".so" or not shutil.which("readelf"), reason="it needs readelf")
def test_the_library_needs_only_the_c_library_and_shows_only_the_interface():
    def lines(option):
        command = ["readelf", "-W", option, built("nfscm", "lbfc", ".so")]
        return subprocess.run(
            command, capture_output=True, text=True, check=True
        ).stdout.splitlines()

    needed = [line.partition("[")[2] for line in lines("-d") if "NEEDED" in line]
    assert all(name.startswith(("libc.", "libm.", "libpthread.", "ld-linux")) for name in needed)
    shown = [
        line.split()[-1] for line in lines("--dyn-syms") if "GLOBAL" in line and "UND" not in line
    ]
    assert len(shown) == 8 and all(name.startswith("Model_") for name in shown)
