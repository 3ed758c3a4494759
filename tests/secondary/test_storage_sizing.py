"""The wind relieves and refills the storage, and `size_storage` finds the least that rides."""

import pytest
from storage_sizing import by_hand
from support import mean, simulate

import fluxsync
from fluxsync import InputError
from fluxsync._cli import main
from fluxsync.grid import Branch, Bus, Case, Generator, Load

QUICK = {"units.farm.recharge_time": 8}


def island(mw=10, duration=60):
    """One farm of 100 MVA with 60 MW of load."""
    case = Case(
        buses=[Bus(1, kv=230), Bus(2, kv=230)],
        branches=[Branch(1, 2, r=0.001, x=0.02, b=0.05)],
        generators=[Generator("farm", 1, 100, role="slack")],
        loads=[Load(2, 60)],
    )
    return {
        "case": case,
        "duration": duration,
        "step": 1e-4,
        "model": "averaged",
        "events": [{"kind": "load", "time": 0.5, "bus": 2, "mw": mw}],
        "record": {"interval": 0.01, "signals": ["*.p_*", "*.pitch", "*.storage_energy"]},
    }


def sized(scenario, **options):
    keys = {"observe": 50, "overrides": QUICK, "compiler": "embedded"}
    return fluxsync.size_storage(scenario, **keys | options)


def test_the_wind_takes_over_and_refills_the_storage_as_a_balance_by_hand_says():
    result = simulate(island(), overrides={"units.farm.pitch": "recharge", **QUICK})
    given, pitch = result["farm.storage_energy"], result["farm.pitch"]
    rise = mean(result, "farm.p_in", 55, 60) - result["farm.p_in"][0]
    assert rise == pytest.approx(mean(result, "farm.p", 55, 60) - result["farm.p"][0], abs=0.1)
    assert abs(mean(result, "farm.storage_energy", 55, 60)) < 0.05 * given.max()
    expected = by_hand(rise, pitch[0] - mean(result, "farm.pitch", 55, 60), 100, recharge_time=8)
    assert given.max() / 3600 == pytest.approx(expected, rel=0.15)


def test_the_refill_is_limited():
    keys = {"units.farm.pitch": "recharge", "units.farm.recharge_max": 0.002, **QUICK}
    result = simulate(island(), overrides=keys)
    assert mean(result, "farm.p_storage", 40, 60) == pytest.approx(-0.2, rel=0.1)


@pytest.mark.slow
def test_a_size_rides_and_a_smaller_one_fails(tmp_path):
    found = sized(island(20), out=tmp_path)
    (farm,) = found.farms
    assert found.rides
    assert 0 < farm.storage_mw <= farm.unlimited_mw * 1.01
    assert farm.final_soc == pytest.approx(farm.initial_soc, abs=0.1)
    assert all(found.smaller[what] for what in ("power", "energy"))
    assert abs(found.power["farm"]).max() <= farm.storage_mw * (1 + 1e-6)
    assert f"farm,{farm.storage_mw}" in (tmp_path / "storage.csv").read_text()
    assert (tmp_path / "storage.png").stat().st_size

    keys = {key: getattr(farm, key) for key in ("storage_mw", "storage_mwh", "initial_soc")}
    keys |= {"pitch": "recharge", "recharge_time": 8}
    own = simulate(island(20) | {"units": {"farm": keys}})
    assert own["farm.vdc"].min() > 0.98 * 1110


@pytest.mark.slow
def test_a_small_step_needs_no_storage():
    found = sized(island(1))
    assert found.rides
    assert (found.farms[0].storage_mw, found.farms[0].storage_mwh) == (0, 0)


@pytest.mark.slow
def test_too_little_wind_has_no_size():
    found = sized(island(30), overrides={"units.farm.wind": 11.5})
    (farm,) = found.farms
    assert not found.rides
    assert "below its initial charge" in found.cause
    assert farm.storage_mw is None
    assert farm.lasting_mw > 1
    assert farm.final_pitch < 0.01


@pytest.mark.slow
def test_the_command_loses_a_unit(capsys):
    words = "size-storage load-step --lose wpg1 --observe 5 --compiler embedded"
    with pytest.raises(SystemExit):
        main(words.split())
    text = capsys.readouterr().out
    assert "No size" in text
    assert [line.split()[0] for line in text.splitlines()[1:4]] == ["wpg2", "wpg3", "wpg4"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"dc_band": 2}, "2 % is 0.02"),
        ({"observe": -1}, "observe"),
        ({"lose": "nobody"}, "unknown unit"),
        ({"lose": "farm"}, "no wind unit that stays connected"),
        ({"overrides": {"events": []}}, "no event to ride"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(InputError, match=words):
        sized(island(), **options)
