"""Runs a model as its `experiment` annotation says, by OpenModelica or by the embedded compiler."""

import os
import re
import shutil
from pathlib import Path

import fmpy
import numpy as np
import pytest

from fluxsync._compilers import compile_model
from fluxsync._compilers.openmodelica import session
from fluxsync._paths import modelica_path

_LIBRARY_PATH = os.environ.get("OPENMODELICALIBRARY") or str(
    Path.home() / ".openmodelica" / "libraries"
)
_HAS_MSL = any(
    re.fullmatch(r"Modelica( 4.*)?", found.name)
    for folder in _LIBRARY_PATH.split(os.pathsep)
    for found in Path(folder).glob("Modelica*")
)
needs_msl = pytest.mark.skipif(
    not _HAS_MSL,
    reason="the Modelica Standard Library 4 is not installed; OPENMODELICALIBRARY names its folder",
)


def source_of(example):
    """The text of a class such as `FluxSync.Examples.TwoArea`."""
    return modelica_path().joinpath(*example.split(".")).with_suffix(".mo").read_text("utf-8")


def examples_of(library):
    """Every model in a library's package of examples, at any depth, but for their parts."""
    files = (modelica_path() / library / "Examples").rglob("*.mo")
    names = (file.relative_to(modelica_path()).with_suffix("").parts for file in files)
    return {".".join(name) for name in names if name[-1] != "package" and name[2] != "Parts"}


def experiment_of(example):
    found = re.search(r"\bexperiment\((.*?)\)", source_of(example), re.DOTALL)
    settings = re.findall(r"(\w+) *= *([^,\s]+)", found[1] if found else "")
    return {key: float(value) for key, value in settings}


def ask_omc(folder, libraries, commands):
    """The replies to `commands`, once copies of `libraries` have loaded without a warning."""
    for library in libraries:
        shutil.copytree(modelica_path() / library, folder / library, dirs_exist_ok=True)
    loads = [f'loadFile("{library}/package.mo")' for library in libraries]
    replies = session.run([*loads, *commands], folder)
    for reply in replies[: len(loads)]:
        assert reply.value == "true" and not re.search("Warning|Error", reply.messages), reply
    return replies[len(loads) :]


def press_simulate(folder, model, libraries=("FluxSync",), source=""):
    """What omc says to `simulate(model)`. The arguments change the result's file and C flags."""
    (folder / "source.mo").write_text(source, encoding="utf-8")
    commands = ['loadFile("source.mo")'] if source else []
    commands.append(f'simulate({model}, outputFormat="csv", fileNamePrefix="run", cflags="-O0")')
    return ask_omc(folder, libraries, commands)[-1]


def by_openmodelica(folder, model, libraries=("FluxSync",), source=""):
    """The variables by name, of a simulation that must pass without any warning."""
    reply = press_simulate(folder, model, libraries, source)
    assert "The simulation finished successfully" in reply.value, reply
    assert not re.findall("(?i).*(?:warning|error).*", f"{reply.value}\n{reply.messages}")
    with (folder / "run_res.csv").open(encoding="utf-8") as file:
        names = re.findall(r'"([^"]*)"', file.readline())
        return dict(zip(names, np.loadtxt(file, delimiter=",").T, strict=True))


def embedded_fmu(model):
    return compile_model(f"model M extends {model}; end M;", "M", "embedded", portable=True).fmu


def by_embedded_compiler(model, **start_values):
    """The outputs by name, from the model's FMU in stock fmpy."""
    settings = experiment_of(model)
    table = fmpy.simulate_fmu(
        str(embedded_fmu(model)),
        stop_time=settings["StopTime"],
        output_interval=settings["Interval"],
        start_values=start_values,
    )
    return {name: table[name] for name in table.dtype.names}


def phases(result, pattern):
    """The three phases as rows. `pattern` is a name such as "v[{}]"."""
    return np.array([result[pattern.format(k)] for k in (1, 2, 3)])


def harmonics(result, values, end, f=60.0):
    """The mean and the peak phasors of the cycle before `end`, against a cosine at its start."""
    count = 4096
    cycle = end + (np.arange(count) / count - 1) / f
    spectrum = np.fft.rfft(np.interp(cycle, result["time"], values)) / count
    spectrum[1:] *= 2
    return spectrum
