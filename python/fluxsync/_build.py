"""Export a plant as an FMU, or as Modelica text."""

import os
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from fluxsync._assembly import modelica
from fluxsync._assembly.assemble import assemble
from fluxsync._assembly.model import Plant, scalars
from fluxsync._assembly.terminal import alone
from fluxsync._closed_loop import closed_loop_setup, write_closed_loop
from fluxsync._compilers import check_name, compile_model
from fluxsync._compilers.platforms import Platform, parse_platforms
from fluxsync._edited import build_edited, modelica_file
from fluxsync._engine import plant_source
from fluxsync._engine.engine import Engine, start_inputs, start_parameters
from fluxsync._engine.parts import parts
from fluxsync._errors import InputError, note
from fluxsync.io._load import CaseSource, case_stem
from fluxsync.results._files import check_free, staged
from fluxsync.scenarios import Overrides, ScenarioSource
from fluxsync.scenarios._load import load_scenario
from fluxsync.scenarios._setup import Setup

_INNER_STEP = 1e-5  # s, of an FMU's own solver; a shorter edge would give it a wrong duty


def build(
    case: CaseSource | ScenarioSource,
    out: str | os.PathLike[str] | None = None,
    *,
    unit: str | None = None,
    closed_loop: bool = False,
    overrides: Overrides = None,
    compiler: str = "auto",
    platform: str | Sequence[str] | None = None,
    model: str | None = None,
    overwrite: bool = False,
) -> Path:
    """Write the plant of a case at its operating point, and return the file's path.

    `out` ends in .fmu, or in .mo for the Modelica text; by default it lies in `fmus/`. With
    `unit`, only that unit is written, with the grid's voltage as an input and its current as an
    output. `overrides` are scenario keys, such as `units.wpg1.x_filter`. `platform` names the
    binaries, as in "linux64,win64"; by default there is one for this machine.

    With `closed_loop`, `case` may be a scenario. The FMU then holds its controllers and events too,
    is for co-simulation, and needs no inputs but the grid's voltage of a `unit`.

    `case` may also be a Modelica file, such as a plant that was exported and edited. `model` then
    chooses among several in it.
    """
    if file := modelica_file(case):
        for_cases = {"--unit": unit, "--closed-loop": closed_loop, "--set": overrides}
        platforms = parse_platforms(platform)
        return build_edited(file, out, model, compiler, platforms, overwrite, for_cases)
    if model is not None:
        raise InputError("--model chooses among the models of a .mo file, and none was given.")
    if closed_loop:
        return _closed_loop(case, out, unit, overrides, compiler, platform, overwrite)
    if isinstance(case, Mapping):
        raise InputError("a dictionary is a scenario, and so needs closed_loop=True.")
    is_text = out is not None and Path(out).suffix.lower() == ".mo"
    if is_text and platform is not None:
        raise InputError(f"{out}: Modelica text holds no binary, so it takes no platform.")
    platforms = parse_platforms(platform)
    scenario = {"case": case, "duration": 1.0}
    setup = load_scenario(scenario, overrides, label="build")
    chosen = setup.unit(unit).name if unit else None
    plant = assemble(setup)
    default = "-".join([case_stem(case), *([plant.units[chosen].name] if chosen else [])])
    path = Path("fmus", f"{default}.fmu") if out is None else Path(out)
    if path.suffix.lower() not in (".fmu", ".mo"):
        raise InputError(f"{path}: the name must end in .fmu, or in .mo for Modelica text.")
    check_free(path, overwrite)
    is_foreign = any(not each.is_host for each in platforms)  # then no other compiler serves
    text = standalone_text(setup, plant, "embedded" if is_foreign else compiler, chosen)
    with staged(path, overwrite) as draft:
        if is_text:
            draft.write_text(text, encoding="utf-8")
        else:
            shutil.copyfile(_fmu(text, None if chosen else plant, compiler, platforms), draft)
    return path


def _closed_loop(
    source: CaseSource | ScenarioSource,
    out: str | os.PathLike[str] | None,
    unit: str | None,
    overrides: Overrides,
    compiler: str,
    platform: str | Sequence[str] | None,
    overwrite: bool,
) -> Path:
    check_name(compiler)
    platforms = parse_platforms(platform)
    setup = closed_loop_setup(source, overrides)
    chosen = None if unit is None else setup.unit(unit).name
    stem = "scenario" if isinstance(source, Mapping) else case_stem(source)
    default = "-".join([stem, *([re.sub(r"\W", "_", chosen)] if chosen else []), "closed-loop"])
    path = Path("fmus", f"{default}.fmu") if out is None else Path(out)
    if path.suffix.lower() != ".fmu":
        raise InputError(f"{path}: the name of a closed loop must end in .fmu.")
    check_free(path, overwrite)
    if compiler == "openmodelica":
        note("The embedded compiler was used, as only its plant can be linked into a closed loop.")
    write_closed_loop(setup, chosen, platforms, path, overwrite)
    return path


def _fmu(text: str, grid: Plant | None, compiler: str, platforms: Sequence[Platform]) -> Path:
    """The portable FMU of a plant's text. That of a whole `grid` can be linked from its classes."""
    values = start_parameters(grid, foreign=False) | start_inputs(grid) if grid else {}
    return compile_model(
        text,
        modelica.MODEL_NAME,
        compiler,
        portable=True,
        platforms=platforms,
        parts=parts(grid) if grid else (),
        starts={name: float(f"{value + 0.0:.12g}") for name, value in values.items()},  # as in text
    ).fmu


def standalone_text(setup: Setup, plant: Plant, compiler: str, unit: str | None = None) -> str:
    """The Modelica text of a plant, or of one unit of it, with steady values on every input."""
    # The models themselves work out their steady pitch, field and bridge voltage, so ask them.
    averaged = replace(setup, units=tuple(each.averaged().continuous() for each in setup.units))
    instance, _ = plant_source.compiled(plant, compiler)
    Engine(averaged, plant, instance, foreign=False)
    for component in plant.units.values():
        if isinstance(edge := component.start.get("rectifier_tail"), float):
            component.start["rectifier_tail"] = max(edge, _INNER_STEP)
        for name, port in component.ports.items():
            if port.is_input:
                shape = (0.0,) * port.size or 0.0
                values = instance.get(*dict(scalars(f"{component.name}_{name}", shape)))
                component.inputs[name] = tuple(values) if port.size else values[0]
    return modelica.with_values(alone(plant, unit, "grid") if unit else plant)
