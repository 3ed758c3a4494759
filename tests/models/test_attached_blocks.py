"""Blocks on units, buses, loads and branches: what they see, and the events that they raise."""

import numpy as np
import pytest
from support import simulate, space_vector, start

import fluxsync
from fluxsync.scenarios._load import load_scenario

FAULT = {"kind": "fault", "time": 0.01, "bus": 5, "duration": 0.1}
WATCH = "class States:\n    seen: complex\ndef step(device, p, x, dx):\n    x.seen = device.{}"
TIMED = """
class States:
    due: float
def step(device, p, x, dx):
    x.due = {due}
def act(device, p, x):
    {act}
MODEL = Model(events={{"due": act}})
"""


def timed(act, due="device.time > 0.01"):
    return TIMED.format(act=act, due=due)


def assert_same(one, other):
    for name in other:
        np.testing.assert_allclose(one[name], other[name], rtol=0, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("interpreted", [False, True])
def test_a_relay_opens_its_line_exactly_as_a_trip_event_does(nine, manual, interpreted):
    relay = {"model": manual / "overcurrent.py", "line": [5, 4], "pickup": 2, "delay": 0.0295}
    signals = ["line4_5_1.i_*", "line4_5_1.relay.current.*"]
    tripped = simulate(nine(0.09, FAULT, signals=signals, relay=relay), interpreted=interpreted)
    (_, (time, text)) = tripped.events
    assert text.startswith("line4_5_1.relay trips at") and text.endswith("pu; breaker to 0")
    seen = np.hypot(*(tripped[f"line4_5_1.relay.current.{part}"] for part in ("real", "imag")))
    next_sample = np.ceil(tripped.time[seen > 2][0] / 1e-3) * 1e-3
    assert time == pytest.approx(next_sample + 0.03 + 5e-5)  # at the end of the sample's step
    assert abs(space_vector(tripped, "line4_5_1.i"))[-1] < 1e-3
    trip = {"kind": "trip", "time": time, "line": [4, 5]}
    assert_same(
        tripped,
        simulate(nine(0.09, FAULT, trip, signals=["line4_5_1.i_*"]), interpreted=interpreted),
    )


def test_a_breaker_that_step_opens_is_a_switching_event_too(nine, write):
    opener = write("def step(unit, p, x, dx):\n    if unit.time > 0.01:\n        unit.breaker = 0")
    opened = simulate(nine(0.04, opener={"model": opener, "unit": "wpg3"}), interpreted=True)
    assert opened.events == [(0.01005, "wpg3.opener sets breaker to 0")]
    assert_same(opened, simulate(nine(0.04, {"kind": "trip", "time": 0.01005, "unit": "wpg3"})))


def test_shedding_is_a_load_event_and_starts_from_what_earlier_events_left(nine, write):
    more = {"kind": "load", "time": 0.005, "bus": 5, "mw": 15}
    shed = {"model": write(timed("device.load_mw /= 2; return 'sheds half'")), "load": [5, 6]}
    result = simulate(nine(0.03, more, shed=shed), interpreted=True)
    assert result.events[1:] == [
        (0.01005, "bus5.shed sheds half; load_mw to 70"),
        (0.01005, "bus6.shed sheds half; load_mw to 45"),
    ]
    less = [{"kind": "load", "time": 0.01005, "bus": b, "mw": mw} for b, mw in ((5, -70), (6, -45))]
    assert_same(result, simulate(nine(0.03, more, *less)))


def test_an_event_is_raised_each_time_that_its_state_leaves_zero(single, write):
    block = write(timed("pass", due="int(device.time / 0.002) % 2 * device.time"))
    result = simulate(single(0.01, blocks={"b": {"model": block, "bus": 2}}), interpreted=True)
    assert result.events == [(0.00205, "bus2.b raises due"), (0.00605, "bus2.b raises due")]


def test_a_block_sees_the_breaker_that_an_event_opens_and_can_close_it(nine, write):
    block = write(timed("device.breaker = 1", due="device.time > 0.03 and not device.breaker"))
    trip = {"kind": "trip", "time": 0.01, "line": [4, 5]}
    result = simulate(nine(0.05, trip, b={"model": block, "line": [4, 5]}), interpreted=True)
    assert result.events[-1] == (0.03005, "line4_5_1.b raises due; breaker to 1")
    assert result["line4_5_1.breaker"][[0, 200, -1]].tolist() == [1, 0, 1]


def test_a_load_control_restores_the_power_after_a_sag(write):
    restorer = write(
        """
        class States:
            mw: float
            wanted: float
        def start(load, p, x):
            x.mw = load.load_mw
            x.wanted = x.mw * abs(load.v) ** 2
        def step(load, p, x, dx):
            dx.mw = (x.wanted / abs(load.v) ** 2 - x.mw) / 0.02
            load.load_mw = x.mw
        """
    )
    scenario = {
        "case": "single-converter",
        "duration": 0.3,
        "units": {"wpg1": {"kind": "source", "connected": False}},
        "loads": {2: {"mw": 40}},
        "events": [
            {"kind": "voltage_sag", "time": 0, "unit": "grid", "voltage": 0.8, "duration": 1}
        ],
    }
    assert simulate(scenario)["grid.p"][-1] == pytest.approx(40 * 0.8**2, rel=1e-3)
    result = simulate(scenario | {"blocks": {"restorer": {"model": restorer, "load": "all"}}})
    assert result["grid.p"][-1] == pytest.approx(40, rel=1e-3)
    assert len(result.events) == 1


@pytest.mark.parametrize(
    ("table", "field", "device", "signal"),
    [
        ({"bus": 7}, "v", "bus7", "bus7.v"),
        ({"load": 7}, "v", "bus7", "bus7.v"),
        ({"line": [8, 7]}, "v", "line7_8_1", "bus7.v"),
        ({"line": [8, 7]}, "v_to", "line7_8_1", "bus8.v"),
        ({"line": [2, 7]}, "i", "transformer2_7_1", "transformer2_7_1.i"),
        ({"unit": "all"}, "i", "wpg2", "wpg2.i"),
    ],
)
def test_a_block_sees_its_device_at_the_middle_of_each_step(
    nine, write, table, field, device, signal
):
    watch = table | {"model": write(WATCH.format(field))}
    result = simulate(
        nine(0.01, signals=[f"{device}.w.*", f"{signal}_*"], w=watch), interpreted=True
    )
    seen = result[f"{device}.w.seen.real"] + 1j * result[f"{device}.w.seen.imag"]
    half_step = np.exp(-1j * np.pi * 60 * 5e-5 * (result.time > 0))
    assert seen == pytest.approx(space_vector(result, signal) * half_step, abs=3e-4)


def test_ports_join_other_blocks_and_the_plant(single, write):
    first = write(
        """
        class Ports(Unit):
            order: float = 0.1
            passed: float
        def step(unit, p, x, dx):
            unit.passed = 2 * unit.order
        MODEL = Model(device=Ports)
        """,
        "first.py",
    )
    second = write(
        """
        class Ports(Unit):
            passed: float
            magnitude: float
        def step(unit, p, x, dx):
            unit.magnitude = 1 - unit.passed
        MODEL = Model(device=Ports, inputs=("passed",), outputs=("magnitude",))
        """,
        "second.py",
    )
    torque = write(
        "class Ports(Unit):\n    torque: float\n"
        + WATCH.format("torque")
        + "\nMODEL = Model(device=Ports)"
    )
    blocks = {
        "a": {"model": first, "unit": "grid"},
        "b": {"model": second, "unit": "grid", "after": "a"},
        "c": {"model": torque, "unit": "wpg1"},
    }
    with start(single(1, blocks=blocks, kind="machine"), interpreted=True) as sim:
        assert (
            sim["wpg1.c.seen.real"]
            == pytest.approx(sim["wpg1.torque"])
            == pytest.approx(0.5, abs=0.01)
        )
        assert sim["grid.magnitude"] == pytest.approx(0.8)
        sim["grid.order"] = 0.05
        sim.advance(5e-5)
        assert (sim["grid.passed"], sim["grid.magnitude"]) == pytest.approx((0.1, 0.9))
        with pytest.warns(UserWarning, match="the controllers of grid drive this input"):
            sim["grid.magnitude"] = 1


def test_keys_reach_all_copies_or_one_unit_and_all_skips_units_without_the_fields(single, manual):
    scenario = single(
        1, kind="machine", blocks={"w": {"model": manual / "washout.py", "unit": "all"}}
    )

    def gain(overrides):
        setup = load_scenario(scenario, overrides)
        assert not setup.unit("grid").blocks
        return setup.unit("wpg1").control_values["w.k"]

    assert gain({"blocks.w.k": 3}) == 3
    assert gain({"blocks.w.k": 3, "units.wpg1.w.k": 4}) == 4


def test_a_run_without_such_blocks_has_no_row_for_them(nine, manual):
    def rows(scenario):
        with start(scenario, interpreted=True) as sim:
            return len(sim._engine._loop.blocks)

    assert rows(nine(1)) == 3  # sensors, exciter and governor
    assert rows(nine(1, r={"model": manual / "overcurrent.py", "line": [4, 5]})) == 3 + 2 + 1


@pytest.mark.parametrize(
    ("act", "message"),
    [
        ("device.load_mw = -1", "0.010050 s, a block set bus5.load_mw: should be greater than or"),
        ("device.load_mw = float('nan')", "a block set bus5.load_mw: should be a finite"),
        ("1 / 0", r"block of bus5 raised ZeroDivisionError.*block\.py, line 8"),
    ],
)
def test_a_fault_in_an_event_ends_the_run_with_its_cause(nine, write, act, message):
    with pytest.raises(fluxsync.SimulationError, match=message) as caught:
        simulate(nine(0.02, b={"model": write(timed(act)), "load": 5}), interpreted=True)
    assert caught.value.result.time[-1] == pytest.approx(0.01)


def test_a_breaker_that_the_source_hides_is_not_silently_missing(nine, write):
    block = write(timed("setattr(device, 'break' + 'er', 0)"))
    with pytest.raises(fluxsync.SimulationError, match="line4_5_1 has no breaker"):
        simulate(nine(0.02, b={"model": block, "line": [4, 5]}), interpreted=True)


def test_start_can_refuse_the_operating_point(nine, write):
    block = write(
        WATCH.format("v") + "\ndef start(bus, p, x):\n    raise StartError('is too low.')"
    )
    with pytest.raises(fluxsync.InputError, match=r"scenario: bus5 is too low\.$"):
        start(nine(1, b={"model": block, "bus": 5}), interpreted=True)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "give one of 'unit', 'bus', 'load' and 'line'"),
        ({"bus": 5, "unit": "wpg1"}, "give one of"),
        ({"bus": []}, "at least 1 item"),
        ({"bus": 55}, "unknown bus 55"),
        ({"load": "some"}, "the number of a bus, or 'all'"),
        ({"load": [5, "all"]}, "'all' stands alone"),
        ({"unit": "wpg9"}, "unknown unit 'wpg9'"),
        ({"line": [4, 7]}, "unknown line '4-7'"),
        ({"bus": 5, "circuit": 1}, "'circuit' goes with 'line'"),
        ({"bus": 5, "gain": 1}, "unknown key 'gain'"),
        ({"bus": 5, "sample_period": -1}, "sample_period: should be greater than or equal to 0"),
        ({"unit": "wpg1", "after": "excitr"}, "unknown block 'excitr'; did you mean 'exciter'"),
        ({"bus": 5, "model": "relay"}, "unknown model 'relay'"),
        ({"bus": 5, "model": "absent.py"}, "there is no controller file"),
        ({"bus": 3}, 'bus 3 lies inside wpg3; give unit = "wpg3"'),
        ({"line": [3, 9]}, "branch 3-9 lies inside wpg3"),
    ],
)
def test_a_wrong_table_is_refused(nine, write, table, message):
    scenario = nine(1, b={"model": write(WATCH.format("v"))} | table)
    with pytest.raises(fluxsync.InputError, match=rf"blocks\.b.*{message}"):
        load_scenario(scenario, {"units.wpg3.kind": "battery"})


@pytest.mark.parametrize("name", ["exciter", "model", "my relay", "a.b"])
def test_a_name_that_cannot_be_a_scope_is_refused(nine, write, name):
    with pytest.raises(fluxsync.InputError, match=f"blocks.{name}: "):
        load_scenario(nine(1, **{name: {"model": write(WATCH.format("v")), "bus": 5}}))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("def step(d, p, x, dx): d.speed", "line 6: unknown field of the bus 'speed'"),
        ("MODEL = Model(device=Branch)", "is written for a branch, not a bus"),
        ("MODEL = Model(inputs=())", "line 5: step reads v, which is not among the inputs"),
        ("def step(d, p, x, dx): d.v = 0\nMODEL = Model(outputs=())", "line 6: step writes v"),
        ("MODEL = Model(inputs=('v', 'w'))", "MODEL: unknown field of the bus 'w'"),
        ("MODEL = Model(inputs=('v'))", "line 6: .*inputs of a Model must be a tuple of names"),
        ("MODEL = Model(sample_period=-1)", "0 or more seconds"),
        (
            "MODEL = Model(events={'gone': step})",
            r"must take the arguments of `def step\(unit, p, x\)",
        ),
        ("MODEL = Model(events={'gone': lambda d, p, x: ''})", "MODEL: unknown state 'gone'"),
        ("MODEL = Model(ordered=(('a', 'b'),))", "MODEL: unknown parameter 'a'"),
        (
            "class M:\n    past: list\nMODEL = Model(memory=M)",
            "line 7: M.past needs a length",
        ),
        (
            "class P(Bus):\n    w: float\nMODEL = Model(device=P)",
            "nothing gives the port w a value",
        ),
        (
            "class Parameters:\n    a: float = 2\n    b: float = 1\n"
            "MODEL = Model(ordered=(('a', 'b'),))",
            r"b\.a \(2\) must be below b\.b \(1\)",
        ),
    ],
)
def test_a_wrong_declaration_is_refused(nine, write, lines, message):
    with pytest.raises(fluxsync.InputError, match=message):
        load_scenario(nine(1, b={"model": write(f"{WATCH.format('v')}\n{lines}"), "bus": 5}))
