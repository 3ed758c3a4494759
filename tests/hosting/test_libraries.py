"""An IEEE/CIGRE library as a control law."""

import gc
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from exported_controllers import built
from support import UNITS, phases, simulate, start, two_area

import fluxsync
from fluxsync import InputError, SimulationError
from fluxsync._compilers.platforms import HOST
from fluxsync._engine.hosted.journal import Journal
from fluxsync._engine.hosted.plan import PLAN
from fluxsync._hosting.binaries import PrivateLibrary

LIFE = ["FirstCall", "CheckParameters", "Initialize", "Terminate"]


def notes(result):
    return "\n".join(result.metadata["notes"])


def said(result):
    return [(time, text) for time, text in result.events if " says " in text]


def test_code_in_kilovolts_holds_the_operating_point_and_follows_its_set_point(droop, run):
    step = {"kind": "setpoint", "time": 0.1, "unit": "wpg1", "mw": 70}
    result = run(droop, 0.8, events=[step])
    power = result["wpg1.p"]
    assert power[result.time < 0.1] == pytest.approx(50, abs=0.1)
    assert power[-1] == pytest.approx(70, abs=0.1)
    assert result["wpg1.control.Power"][-1] == pytest.approx(power[-1], abs=0.1)
    assert result["wpg1.frequency"].max() == pytest.approx(60 * (1 + 0.05 * 0.2), abs=0.01)


def test_it_is_called_once_a_sample_with_the_time_of_that_sample(droop, run):
    result = run(droop)
    samples, clock = result["wpg1.control.samples"], result["wpg1.control.clock"]
    assert (np.diff(samples[1:]) == 1).all()
    assert clock == pytest.approx((samples - 1) * 1e-4, abs=1e-15)
    assert abs(clock - result.time).max() < 1.01e-4


def test_interpreted_and_compiled_agree(droop, scenario):
    one, other = (simulate(scenario(droop), interpreted=each) for each in (False, True))
    assert phases(one, "wpg1.il") == pytest.approx(phases(other, "wpg1.il"), abs=1e-12)


def test_a_delay_holds_the_command_back_by_whole_samples(droop, run):
    step = [{"kind": "set", "time": 0.01, "signal": "wpg1.control.slope", "value": 0.2}]
    step += [{"kind": "setpoint", "time": 0.01, "unit": "wpg1", "mw": 70}]
    runs = [run(droop, unit={"sample_delay": delay}, events=step) for delay in (0, 3)]
    first, second = (each.time[np.argmax(each["wpg1.frequency"] > 61)] for each in runs)
    assert second - first == pytest.approx(3e-4)


def test_every_data_type_and_width_reaches_its_place(droop, scenario):
    with start(scenario(droop, code=9)) as simulation:
        simulation.advance(0.001)
        seen = {
            name: simulation[f"wpg1.control.out_{name}"]
            for name in ("c", "real", "i8", "i16_1", "i16_2", "u8", "u32", "u16", "f", "i32")
        }
    assert seen == {
        "c": 65,
        "real": pytest.approx(1.11, rel=1e-3),
        "i8": -128,  # the nearest that it can hold
        "i16_1": -3,
        "i16_2": 575,
        "u8": 200,
        "u32": 4e9,
        "u16": 60009,
        "f": float(np.float32(120 * math.pi)),
        "i32": 1,
    }


def test_text_goes_in_and_comes_out_as_a_message(droop, run):
    result = run(droop, inputs={"in_text": "Süd"})
    assert said(result) == [(0, "wpg1.control says “Süd”")]


def test_signals_have_the_librarys_units_and_the_result_says_what_ran(droop, run, capfd):
    result = run(droop)
    assert (result.unit("wpg1.control.Power"), result.unit("wpg1.control.gain")) == ("MW", "1/s")
    code = result.metadata["units"]["wpg1"]["hosted"]
    assert (code["name"], code["version"], code["sample_period"]) == ("Droop", "1.2", 1e-4)
    assert result.metadata["units"]["wpg1"]["parameters"]["Sbase"] == 100
    assert code["printed"] == "A droop law for tests"
    assert "droop law" not in capfd.readouterr().out


def test_a_scale_model_gives_the_same_run_in_per_unit(droop, run):
    full, small = run(droop), run(droop, rated_mva=2, rated_v_ac=690)
    assert small["wpg1.control.Power"] == pytest.approx(full["wpg1.control.Power"] / 50)
    assert small["wpg1.control.Vdc"][0] == pytest.approx(1.11 * 690 / 575)
    assert phases(small, "wpg1.il") == pytest.approx(phases(full, "wpg1.il"), abs=1e-9)


def test_sensor_errors_reach_it(droop, run):
    assert np.ptp(run(droop, unit={"i_offset": 0.05})["wpg1.control.Power"]) > 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"slope": 0.3}, "control.slope: should be less than or equal to 0.2"),
        ({"code": 1.5}, "control.code: should be a multiple of 1"),
        ({"code": 70000}, "less than or equal to 65535"),
        ({"slop": 0.1}, "did you mean 'slope'|did you mean 'control.slope'"),
        ({"diary": 3}, "control.diary: should be text"),
        ({"rated_mva": 900}, "Sbase, which the table sets to mva: should be less than .* 500"),
        ({"code": 13}, "wpg1 cannot start: Model_CheckParameters .*error: code 13 is not licensed"),
        ({"fail_at": 0}, "wpg1 cannot start: Model_Outputs .* the gate driver has a fault"),
        ({"fail_at": 0.5, "warm_up": 1}, "after 0.5 s of its warm-up, .* gate driver"),
        ({"sample_hz": 5000}, "is built for 10000 samples a second"),
        ({"sample_period": 0}, "is set by sample_hz"),
    ],
)
def test_a_wrong_value_is_refused(droop, run, keys, words):
    with pytest.raises(InputError, match=words):
        run(droop, **keys)


def test_a_key_overrules_the_table_and_only_free_parameters_change_in_a_run(droop, scenario):
    with start(scenario(droop, sbase=200, gain=0.1, cold=False)) as simulation:
        assert simulation["wpg1.control.Sbase"] == 200
        simulation["wpg1.code"] = 11
        simulation.advance(0.001)
        assert simulation["wpg1.control.out_u16"] == 60011
        for name, words in (("sbase", "is fixed"), ("control.power", "is a result")):
            with pytest.raises(InputError, match=words):
                simulation[f"wpg1.{name}"] = 1
        with pytest.raises(InputError, match=r"less than or equal to 0\.2"):
            simulation["wpg1.control.slope"] = 1


def test_what_it_says_and_changes_at_the_start_becomes_notes(droop, run):
    result = run(droop, gain=80)
    assert "it says “gain is too high, and was cut”: wpg1" in notes(result)
    assert "it changes its parameter gain: wpg1 (from 80 to 50)" in notes(result)
    assert result["wpg1.control.gain"][-1] == 50


def test_messages_are_logged_once_and_chatter_hides_no_other(droop, run):
    result = run(droop, 0.1, chatter_at=0.01, warn_at=0.05)
    chatter = [(0.01 + k * 1e-4, f"wpg1.control says “sample {101 + k}”") for k in range(5)]
    expected = [*chatter, (0.05, "wpg1.control says “it is hot”")]
    assert said(result) == [(pytest.approx(time), text) for time, text in expected]
    assert "“it is hot”, or the same with other numbers, 50 times" in notes(result)


@pytest.mark.parametrize("interpreted", [False, True])
def test_an_error_ends_the_run_with_its_text_and_keeps_the_samples(
    droop, scenario, tmp_path, interpreted
):
    source = scenario(droop, fail_at=0.01, diary=str(tmp_path / "diary"))
    words = r"of wpg1 stopped the run at t = 0\.0\d+ s: .*error: the gate driver has a fault"
    with pytest.raises(SimulationError, match=words) as caught:
        simulate(source, interpreted=interpreted)
    assert caught.value.result.status == "failed"
    assert caught.value.result.time[-1] == pytest.approx(0.01, abs=1.1e-4)
    assert (tmp_path / "diary").read_text().split() == LIFE


@pytest.mark.parametrize("ending", ["closed", "dropped", "refused"])
def test_it_is_terminated_and_its_copy_removed(droop, scenario, tmp_path, monkeypatch, ending):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    source = scenario(droop, diary=str(tmp_path / "diary"), code=13 * (ending == "refused"))
    if ending == "refused":
        with pytest.raises(InputError):
            start(source)
    else:
        simulation = start(source)
        assert len(list(scratch.rglob(droop.name))) == 1
        if ending == "closed":
            simulation.close()
        else:
            del simulation
            gc.collect()
    expected = [call for call in LIFE if (ending, call) != ("refused", "Initialize")]
    assert (tmp_path / "diary").read_text().split() == expected
    assert not list(scratch.rglob(droop.name))


def test_the_optional_functions_may_be_missing(build_library, run):
    assert run(build_library("BARE"))["wpg1.p"][-1] == pytest.approx(50, abs=0.1)


def test_a_warm_up_brings_cold_code_to_the_operating_point(droop, run):
    cold, warm = (run(droop, 0.05, cold=True, warm_up=seconds) for seconds in (0, 2))
    assert abs(phases(cold, "wpg1.il")).max() > 1.5
    assert "Its first bridge voltage is off the operating point: wpg1 (by 1" in notes(cold)
    assert warm["wpg1.p"] == pytest.approx(50, abs=0.2)
    assert warm["wpg1.control.clock"][0] == pytest.approx(2)
    assert "a warm-up of 2 s" in notes(warm) and "may need longer" not in notes(warm)
    assert "may need longer" in notes(run(droop, cold=True, warm_up=0.02))


def test_messages_after_a_warm_up_have_the_runs_time(droop, run):
    assert said(run(droop, warm_up=1, warn_at=1.01))[0][0] == pytest.approx(0.01)


def test_messages_of_too_many_kinds_are_counted():
    plan = np.zeros(1, PLAN)
    journal = Journal(plan[0], plan.ctypes.data)
    for length in range(1, 61):
        journal.add(b"x" * 20 * length)
    texts = [text for _, text in journal.news()]
    assert (len(texts), len(texts[-1])) == (30, 599)  # longer ones are cut, and so are alike
    for length in range(1, 31):
        journal.add(b"y" * length)
    assert (len(journal.news()), journal.unlisted) == (20, 10)


def test_a_dead_start_has_no_warm_up(droop, run):
    dead = {"connected": False, "remanence": [0, 0, 0]}
    result = run(droop, unit=dead, cold=True, warm_up=1)
    assert "warm_up has no effect on a unit that starts dead" in notes(result)
    assert result["wpg1.control.clock"][0] == 0


def test_instances_with_global_state_do_not_disturb_each_other(droop):
    """With one copy between them, the four units would have one angle and one count."""
    keys = {"all": {"control.rated_mva": 10}}
    source = two_area(0.05, control=str(droop), model="averaged", units=keys)
    with start(source) as one, start(source) as other:
        before = [one[f"{unit}.p"] for unit in UNITS]
        for _ in range(5):
            one.advance(0.01)
            other.advance(0.002)
        assert [one[f"{unit}.p"] for unit in UNITS] == pytest.approx(before, rel=0.01)
        assert {one[f"{unit}.control.samples"] for unit in UNITS} == {500}
        assert {other[f"{unit}.control.samples"] for unit in UNITS} == {100}


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("g++"), reason="needs g++ on Linux")
def test_the_static_variables_of_inline_functions_are_private_too(tmp_path):
    source, library = tmp_path / "count.cpp", tmp_path / "count.so"
    source.write_text(
        "inline int &shared() { static int n; return n; }\n"
        'extern "C" int count() { return ++shared(); }\n'
    )
    subprocess.run(["g++", "-shared", "-fPIC", source, "-o", library], check=True)
    copies = [PrivateLibrary(library.read_bytes(), tmp_path / f"{n}.so", "") for n in range(2)]
    assert [copy.call("count") for copy in (*copies, *copies)] == [1, 1, 2, 2]


def test_a_case_cannot_name_one_and_a_result_never_loads_one(droop, scenario, tmp_path):
    case = tmp_path / "case.toml"
    case.write_text(f"base = 'single-converter'\n[generators.wpg1.settings]\ncontrol = '{droop}'\n")
    with pytest.raises(InputError, match="a case cannot name a controller file"):
        simulate({"case": str(case), "duration": 0.01})
    copy = shutil.copytree(droop.parent, tmp_path / "copy")
    simulate(scenario(Path(copy) / droop.name), tmp_path / "out")
    shutil.rmtree(copy)
    assert fluxsync.open_result(tmp_path / "out")["wpg1.p"][-1] == pytest.approx(50, abs=0.1)


def test_one_of_ours_with_a_limiter_notes_a_second_limiter(scenario):
    source = scenario(built("nfscm", "lbfc", HOST.suffix))
    assert "is built in" not in notes(simulate(source))
    assert "the limiter lbfc is built in" in notes(simulate(source | {"limiter": "lbfc"}))
