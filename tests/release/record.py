"""Write `stored/` with the last release. Commit e78e098, release 0.1.0, wrote what is there:

    mkdir release && git archive e78e098 | tar -x -C release
    PYTHONPATH=release/python:tests python tests/release/record.py

The files stand for those that users keep, so never write them with a later version. They are our
own earlier output: a regression baseline, and no reference.
"""

import contextlib
import gzip
import json
import re
import shutil
import tempfile
import zipfile
from pathlib import Path

from release import survey
from release.survey import EMBEDDED, INPUTS, STORED

import fluxsync
import fluxsync.control

LAWS = ("nfscm", "avscm", "hardened", "vsg", "droop", "dvoc", "gfl")
UNITS = {
    **{law: {"control": law, "model": "averaged"} for law in LAWS},
    "lbfc": {"limiter": "lbfc", "noise": 0.0},
    "virtual-impedance": {"limiter": "virtual-impedance"},
    **{kind: {"kind": kind} for kind in ("battery", "machine")},
}


def unit_keys(keys, name="wpg1"):
    """Every key of a unit, at its default. The release has no public list of them."""
    from fluxsync.scenarios._load import load_scenario

    scenario = {"case": "single-converter", "duration": 1, "units": {name: keys}}
    unit = load_scenario(scenario).unit(name)
    values = {key: setting.default for key, setting in unit.kind.settings.items()}
    values |= unit.kind.sized(unit.generator.mva) | unit.plant_values
    for block in reversed(unit.blocks):
        values |= block.defaults
    return values | keys


def interface(folder):
    functions = {name: getattr(fluxsync, name) for name in fluxsync.__all__}
    functions = {name: f for name, f in functions.items() if not name.endswith("Error")}
    functions["Simulation.advance"] = fluxsync.Simulation.advance
    functions["Result.unit"] = fluxsync.Result.unit
    commands = re.findall(r"^  (\w+) ", survey.command("--help")[1].partition("Commands")[2], re.M)
    units = {name: unit_keys(keys) for name, keys in UNITS.items()}
    return {
        "names": {"fluxsync": fluxsync.__all__, "fluxsync.control": fluxsync.control.__all__},
        "parameters": {name: survey.parameters(f) for name, f in functions.items()},
        "unit_fields": survey.members(fluxsync.control.Unit),
        "flags": {name: survey.flags(name) for name in commands},
        "unit_keys": units,
        "source_keys": unit_keys({}, "grid"),
        "signals": {name: survey.start(keys).signals for name, keys in units.items()},
        "fmu_variables": {name: survey.fmu_variables(name, folder) for name in survey.FMUS},
    }


def baselines():
    found = {}
    for name in survey.BUILT_IN:
        units, figures = survey.cycle_values(name)
        rounded = {key: [float(f"{v:.5g}") for v in values] for key, values in figures.items()}
        found[name] = {"units": units, "figures": rounded}
    return found


def studies():
    """Make each study, and keep its tables. Of its figures only the names are kept."""
    found = {}
    for name, study in survey.STUDIES.items():
        out = STORED / name
        returned = study(out, **EMBEDDED)
        files = sorted(file.name for file in out.iterdir() if not file.name.startswith("."))
        found[name] = {"members": survey.members(returned), "files": files}
    for table in ("modes/modes.csv", "modes/participation.csv"):
        lines = (STORED / table).read_text(encoding="utf-8").splitlines(keepends=True)
        (STORED / table).write_text("".join(lines[:3]), encoding="utf-8")
    return found


def unfinished_sweep():
    def interrupt(done, total):
        if done == total - 1:
            raise KeyboardInterrupt

    with contextlib.suppress(KeyboardInterrupt):
        fluxsync.sweep(survey.FAULT, STORED / "sweep", progress=interrupt, **survey.SWEEP)


def exported_plant(folder):
    """The description and the binary of the exported plant, without its sources."""
    with (
        zipfile.ZipFile(folder / "plant.fmu") as whole,
        zipfile.ZipFile(STORED / "plant-fmu.zip", "w", zipfile.ZIP_DEFLATED) as part,
    ):
        for name in ("modelDescription.xml", "binaries/linux64/Plant.so"):
            part.writestr(name, whole.read(name))


def plant_texts():
    """Plants whose circuits have changed since."""
    for case in survey.CHANGED_CIRCUITS:
        path = fluxsync.build(INPUTS / case, STORED / f"{Path(case).stem}.mo", **EMBEDDED)
        path.with_suffix(".mo.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
        path.unlink()


def write(name, content):
    """One line for each entry of the second level, so that the file is short yet can be read."""
    tables = (
        f" {json.dumps(key)}: {{\n"
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in table.items())
        + "\n }"
        if isinstance(table, dict)
        else f" {json.dumps(key)}: {json.dumps(table)}"
        for key, table in content.items()
    )
    (STORED / name).write_text("{\n" + ",\n".join(tables) + "\n}\n", encoding="utf-8")


def main():
    shutil.rmtree(STORED, ignore_errors=True)
    STORED.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        write("interface.json", interface(Path(folder)))
        exported_plant(Path(folder))
    plant_texts()
    write("baselines.json", baselines())
    write("studies.json", studies())
    voltages = fluxsync.powerflow(INPUTS / "case.toml").voltage
    write("powerflow.json", {str(bus): [v.real, v.imag] for bus, v in voltages.items()})
    unfinished_sweep()
    result = STORED / "run" / "result.h5"
    fluxsync.export(result, STORED / "export.csv", signals=["wpg1.vdc", "bus2.v_a"])
    result.with_suffix(".h5.gz").write_bytes(gzip.compress(result.read_bytes(), mtime=0))
    for file in (result, *STORED.glob("*/*.png"), *STORED.glob("*/.*")):
        file.unlink()


if __name__ == "__main__":
    main()
