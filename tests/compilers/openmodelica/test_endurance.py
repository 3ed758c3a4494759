"""Both compilers' FMUs through a long run and through many short lives, in flat memory."""

import re

import fmpy
import psutil
import pytest
from compilers.openmodelica.plants import built, needs_omc
from fmpy.fmi2 import FMU2Model

from fluxsync import Simulation

pytestmark = pytest.mark.slow
each_compiler = pytest.mark.parametrize(
    "compiler", ["embedded", pytest.param("openmodelica", marks=needs_omc)]
)
FLAT = 4e6  # bytes: under half a byte per step, or 2 kB per instance


def _memory():
    return psutil.Process().memory_info().rss


@each_compiler
def test_ten_million_steps(compiler, tmp_path):
    settings = {"duration": 55.0, "step": 5e-6, "record.interval": 0.1}
    with Simulation("load-step", tmp_path, overrides=settings, compiler=compiler) as run:
        run.advance(5.0)
        before = _memory()
        run.advance(50.0)
        growth = _memory() - before
        voltages = [run[f"wpg{k}.vdc"] for k in (1, 2, 3, 4)]
    print(f"{compiler}: {growth / 1e3:.0f} kB more")
    assert run.time == pytest.approx(55.0)
    assert voltages == pytest.approx([1110] * 4, rel=0.05)
    assert growth < FLAT


@each_compiler
def test_two_thousand_instances(compiler, request):
    """Each in a library loaded for it, as fmpy and our runs do."""
    directory = built(compiler).directory
    if re.search(r"OpenModelica v?1\.2[67]\.", built(compiler).version):
        reason = "this release's fmi2FreeInstance does not free its table of variables"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    description = fmpy.read_model_description(directory, validate=False)
    (vdc,) = [v.valueReference for v in description.modelVariables if v.name == "wpg1_vdc"]

    def live():
        fmu = FMU2Model(guid=description.guid, unzipDirectory=directory, modelIdentifier="Plant")
        fmu.instantiate()
        fmu.setupExperiment(startTime=0.0)
        fmu.enterInitializationMode()
        fmu.exitInitializationMode()
        assert fmu.getReal([vdc]) == [1110]
        fmu.terminate()
        fmu.freeInstance()

    for _ in range(200):
        live()
    before = _memory()
    for _ in range(2000):
        live()
    growth = _memory() - before
    print(f"{compiler}: {growth / 1e3:.0f} kB more")
    assert growth < FLAT
