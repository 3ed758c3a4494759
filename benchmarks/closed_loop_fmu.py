"""A closed-loop FMU in stock fmpy against our own run: the difference of waveforms, and the cost.

    python benchmarks/closed_loop_fmu.py [SCENARIO ...] [--repeats N] [--set KEY=VALUE ...]

Costs are CPU times, the least of interleaved repeats. "Steps" leaves out the start of both, and
takes no samples. "Whole" is `fluxsync.run` against `simulate_fmu` with its defaults, both warm.
"""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import fmpy
import numpy as np
from fmpy.simulation import instantiate_fmu

import fluxsync
from fluxsync._assembly.assemble import assemble
from fluxsync.scenarios._load import load_scenario
from fluxsync.scenarios._overrides import parse_assignments

INTERVAL = 1e-3  # s, between the samples that are compared


def cpu_time(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def output_of(signal, units, outputs):
    """The FMU's name for a signal, if it has one."""
    device, *rest = signal.split(".")
    plain = "_".join([units[device].name if device in units else device, *rest])
    element = f"{plain[:-2]}[{'abc'.find(plain[-1]) + 1}]"
    return next((name for name in (plain, element) if name in outputs), None)


def differences(scenario, overrides, fmu):
    """The largest difference of each signal, over its own largest size."""
    overrides = overrides | {"record.interval": INTERVAL}
    own = fluxsync.run(scenario, overrides=overrides, compiler="embedded")
    theirs = fmpy.simulate_fmu(fmu, output_interval=INTERVAL)
    units = assemble(load_scenario(scenario, overrides)).units  # the plant numbers them anew
    pairs = {name: output_of(name, units, theirs.dtype.names) for name in own.signals}
    return {
        name: abs(own[name] - theirs[output]).max() / (abs(own[name]).max() or 1)
        for name, output in pairs.items()
        if output
    }


def own_steps(scenario, overrides):
    silent = overrides | {"record.defaults": False, "record.interval": 1.0}
    with fluxsync.Simulation(scenario, overrides=silent, compiler="embedded") as simulation:
        simulation.advance(INTERVAL)  # which loads the compiled loop
        return cpu_time(simulation.advance)


def fmu_steps(folder):
    description = fmpy.read_model_description(folder)
    rest = float(description.defaultExperiment.stopTime) - INTERVAL
    instance = instantiate_fmu(folder, description)
    instance.setupExperiment(startTime=0.0)
    instance.enterInitializationMode()
    instance.exitInitializationMode()
    instance.doStep(0.0, INTERVAL)
    seconds = cpu_time(lambda: instance.doStep(INTERVAL, rest))
    instance.freeInstance()
    return seconds


def row(scenario, overrides, repeats, folder):
    fmu = fluxsync.build(scenario, folder / "loop.fmu", closed_loop=True, overrides=overrides)
    found = differences(scenario, overrides, fmu)
    unzipped = fmpy.extract(fmu, folder / "unzipped")
    ways = (
        lambda: own_steps(scenario, overrides),
        lambda: fmu_steps(unzipped),
        lambda: cpu_time(lambda: fluxsync.run(scenario, overrides=overrides, compiler="embedded")),
        lambda: cpu_time(lambda: fmpy.simulate_fmu(fmu)),
    )
    own, theirs, run, simulated = np.min([[way() for way in ways] for _ in range(repeats)], axis=0)
    worst = max(found, key=found.get)
    return (
        f"| {Path(scenario).stem} | {len(found)} | {found[worst]:.1e} (`{worst}`) "
        f"| {theirs:.3f} / {own:.3f} = {theirs / own:.2f} "
        f"| {simulated:.2f} / {run:.2f} = {simulated / run:.2f} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("scenarios", nargs="*", default=["load-step", "energize-fault"])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    print(
        "| Scenario | Signals | Largest difference | Steps, s | Whole, s |\n|---|---|---|---|---|"
    )
    for scenario in arguments.scenarios:
        with tempfile.TemporaryDirectory() as folder:
            overrides = parse_assignments(arguments.set)
            print(row(scenario, overrides, arguments.repeats, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
