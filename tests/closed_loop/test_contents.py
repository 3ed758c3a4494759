"""Whatever a scenario can hold runs in its FMU as in the engine, or is refused by name."""

import textwrap
from pathlib import Path

import fmpy
import pytest
from closed_loop.loops import assert_same, event, exported, logged, repeats_the_run
from fmpy.fmi1 import FMICallException
from lines.radial import overhead, radial
from support import simulate, two_area

import fluxsync
from fluxsync.io import load_case
from fluxsync.scenarios import builtin_scenarios

pytestmark = pytest.mark.slow

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = {"case": "single-converter", "duration": 0.3, "model": "averaged"}


def block_file(folder, text):
    file = folder / "mine.py"
    file.write_text("from fluxsync.control import Model\n" + textwrap.dedent(text))
    return str(file)


@pytest.mark.parametrize("name", builtin_scenarios())
def test_a_built_in_scenario(name, tmp_path):
    own = simulate(name, overrides={"record.interval": 2e-3})
    assert_same(name, own, fmpy.simulate_fmu(exported(name, tmp_path), output_interval=2e-3))


def test_wave_lines_arresters_line_faults_and_single_poles(tmp_path):
    case = radial(overhead(150, model="wave"), overhead(100, model="wave", from_bus=2, to_bus=3))
    scenario = {
        "case": case,
        "duration": 0.15,
        "arresters": [{"bus": 3, "level": 1.6}],
        "record": {"interval": 3e-5},
        "events": [
            event("fault", 0.01, line=[1, 2], position=0.4, phases="a", duration=0.03),
            event("trip", 0.03, line=[1, 2], phases="a"),
            event("connect", 0.07, line=[1, 2], phases="a"),
            event("trip", 0.09, line=[2, 3]),
            event("connect", 0.11, line=[2, 3]),
            event("phase_jump", 0.13, unit="grid", degrees=40),
        ],
    }
    own, _ = repeats_the_run(scenario, tmp_path)
    assert max(own[f"bus3.arrester_energy_{phase}"][-1] for phase in "abc") > 0


def test_machines_with_standard_controls_and_loads(tmp_path):
    scenario = {
        "case": str(EXAMPLES / "valley.raw"),
        "dynamics": str(EXAMPLES / "valley.dyr"),
        "duration": 0.4,
    }
    bus = load_case(scenario["case"]).loads[0].bus
    scenario["events"] = [
        event("load", 0.05, bus=bus, mw=30, mvar=5),
        event("load", 0.1, bus=bus, mw=-40, ramp=0.1),
        event("fault", 0.25, bus=bus, duration=0.05),
    ]
    repeats_the_run(scenario, tmp_path)


def test_the_synchro_check_waits_and_gives_way(tmp_path):
    events = [
        event("trip", 0.02, unit="wpg1"),
        event("connect", 0.2, unit="wpg1", within=1),
        event("trip", 0.25, unit="wpg1"),
        event("connect", 0.3, unit="wpg1", within=40, slip=5),
    ]
    own, log = repeats_the_run(SMALL | {"duration": 0.5, "events": events}, tmp_path)
    assert "waits to connect" in log and "stops waiting" in log
    assert log.splitlines() == [text for _, text in own.events if "has not" not in text]


def test_relays_blocking_and_a_sampled_switched_law(tmp_path):
    keys = {"sample_hz": 6120, "sample_delay": 1, "protection": "ieee1547-iii"}
    keys |= {"protection.uv2_time": 0.03, "bridge_protection.restarts": 1}
    events = [
        event("sensor", 0.005, unit="wpg1", noise=0.002),
        event("block", 0.01, unit="wpg1"),
        event("unblock", 0.012, unit="wpg1"),
        event("fault", 0.05, bus=2, duration=0.08),
    ]
    scenario = {"case": "single-converter", "duration": 0.15, "events": events}
    scenario |= {"units": {"wpg1": keys}, "record": {"signals": ["wpg1.e_*"]}}
    own, log = repeats_the_run(scenario, tmp_path)
    assert "overcurrent blocks" in log and own["wpg1.breaker"][-1] == 0
    said = [text.partition(";")[0] for _, text in own.events]
    assert log.splitlines() == said


def test_a_users_law_and_a_relay_with_plain_python_in_its_event(tmp_path):
    relay = """
        import json

        class States:
            timer: float
            late: float

        def step(unit, p, x, dx):
            dx.timer = 1.0
            x.late = x.timer > 0.1

        def trip(unit, p, x):
            facts = {name: getattr(x, name) for name in ("timer", "late")}
            if x.timer < 1:
                unit.breaker = 0
            return json.dumps(facts)

        MODEL = Model(role="relay", sample_period=1e-3, events={"late": trip})
    """
    scenario = SMALL | {"control": str(EXAMPLES / "power_synchronization.py")}
    scenario["blocks"] = {"relay": {"model": block_file(tmp_path, relay), "unit": "wpg1"}}
    own, log = repeats_the_run(scenario, tmp_path)
    assert own["wpg1.breaker"][-1] == 0 and log == "wpg1.relay raises late"


def test_a_block_that_moves_a_load(tmp_path):
    swing = """
        def step(load, p, x, dx):
            load.load_mw = 967 + 4000 * load.time
    """
    blocks = {"swing": {"model": block_file(tmp_path, swing), "load": 7}}
    own, _ = repeats_the_run(two_area(0.1, model="averaged", blocks=blocks), tmp_path)
    assert own["wpg1.p"][-1] > own["wpg1.p"][0] + 20


def test_what_a_block_raises_reaches_the_importer(tmp_path):
    failing = """
        def step(unit, p, x, dx):
            if unit.time > 0.01:
                raise ValueError("too late")
    """
    blocks = {"mine": {"model": block_file(tmp_path, failing), "unit": "wpg1"}}
    fmu, said = exported(SMALL | {"blocks": blocks}, tmp_path), []
    with pytest.raises(FMICallException):
        fmpy.simulate_fmu(fmu, logger=lambda *words: said.append(words[-1].decode()))
    assert "mine of wpg1 raised mine.py, line 5: ValueError: too late" in said[0]
    assert logged(fmu, stop_time=0.005)[0]["time"][-1] == pytest.approx(0.005)


def test_a_block_that_needs_python_is_refused_by_its_line(tmp_path):
    drawing = """
        import random

        def step(unit, p, x, dx):
            unit.v_ref = 1 + 0.01 * random.random()
    """
    blocks = {"mine": {"model": block_file(tmp_path, drawing), "unit": "wpg1"}}
    with pytest.raises(fluxsync.InputError, match=r"mine\.py.*random"):
        exported(SMALL | {"blocks": blocks}, tmp_path)
    assert not list(tmp_path.glob("*.fmu"))


def test_a_hosted_controller_is_refused_by_name(tmp_path):
    library = fluxsync.build_controller("nfscm", tmp_path / "vendor.so", sample_hz=10_000)
    with pytest.raises(fluxsync.InputError, match=r"wpg1\.control is vendor\.so"):
        exported(SMALL | {"control": str(library)}, tmp_path)
    assert not list(tmp_path.glob("*.fmu"))
