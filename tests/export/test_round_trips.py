"""An export that is loaded back as `control` gives the waveform of the sampled Python law."""

from pathlib import Path

import numpy as np
import pytest
from exported_controllers import FORMS, LAWS, RATE, built
from support import simulate

from fluxsync.studies._compare.forms import STRONGEST_FORMS, settings

FMU, LIBRARY = FORMS
EXAMPLE = str(Path(__file__).parents[2] / "examples" / "power_synchronization.py")
LIMITERS = (None, "lbfc", "virtual-impedance")
FAULT = {"kind": "fault", "time": 0.02, "bus": 2, "duration": 0.05}
SIGNALS = [f"wpg1.{stem}_{phase}" for stem in ("il", "v", "e") for phase in "abc"]
ROUNDING = 1e-9  # pu. The engine fuses multiplications and additions, and an export does not.
slow = pytest.mark.slow


def difference(law, limiter, form, tuning=None, unit=None, events=(FAULT,)):
    """The largest between the two runs in any phase, and the run of the export."""
    tuning = tuning or {}
    in_python = {"control": law, "limiter": limiter or "none", "sample_hz": RATE, **tuning}
    exported = {"control": str(built(law, limiter, form, **tuning))}
    python, export = (
        simulate(
            {
                "case": "single-converter",
                "duration": 0.15,
                "units": {"wpg1": {"model": "averaged"} | keys | (unit or {})},
                "events": list(events),
                "record": {"signals": [*SIGNALS, "wpg1.vdc", "wpg1.limiting", "bus2.v_a"]},
            }
        )
        for keys in (in_python, exported)
    )
    np.testing.assert_array_equal(export["wpg1.limiting"], python["wpg1.limiting"])
    np.testing.assert_allclose(export["wpg1.vdc"], python["wpg1.vdc"], rtol=1e-6)
    return max(abs(export[name] - python[name]).max() for name in SIGNALS), export


@pytest.mark.parametrize(
    ("law", "limiter", "form"),
    [
        pytest.param(law, limiter, form, marks=[slow] * ((law, limiter) != ("nfscm", "lbfc")))
        for law in LAWS
        for limiter in LIMITERS
        for form in FORMS
    ],
)
def test_through_a_fault(law, limiter, form):
    largest, result = difference(law, limiter, form)
    assert largest < ROUNDING
    assert abs(result["bus2.v_a"][(result.time > 0.05) & (result.time < 0.068)]).max() < 0.1
    if limiter and law not in ("gfl", "hardened"):  # which limit their own current
        assert result["wpg1.limiting"].max() == 1


@slow
@pytest.mark.parametrize(("law", "form"), STRONGEST_FORMS.items())
def test_the_rivals_with_their_options(law, form):
    assert difference(law, "lbfc", LIBRARY, settings(law, form))[0] < ROUNDING


@slow
@pytest.mark.parametrize("law", LAWS)
def test_from_a_dead_start_with_remanence(law):
    dead = {"connected": False, "remanence": [0.5, -0.1, -0.4]}
    largest, result = difference(law, "lbfc", LIBRARY, unit=dead, events=())
    assert largest < ROUNDING
    assert abs(result["wpg1.v_a"][0]) < 1e-9


@slow
@pytest.mark.parametrize(
    ("law", "limiter", "tuning", "unit"),
    [
        ("nfscm", "lbfc", {}, {"model": "switched"}),
        ("nfscm", "lbfc", {"k_flux": 0.5}, {"sample_delay": 1, "gamma": 1.5}),
        ("hardened", "lbfc", {}, {"v_offset": 0.01, "noise": 0.001, "delay": 1e-4}),
        ("hardened", None, {}, {"limiter": "lbfc"}),  # which stays in Python
        (EXAMPLE, "virtual-impedance", {"k_power": 0.03}, {}),
    ],
)
def test_with_the_scenarios_own_keys(law, limiter, tuning, unit):
    assert difference(law, limiter, FMU, tuning, unit)[0] < ROUNDING


@slow
def test_while_events_move_a_set_point_and_a_parameter_and_block_the_bridge():
    events = [
        {"kind": "set", "time": 0.02, "signal": "wpg1.p_ref", "value": 70},
        {"kind": "set", "time": 0.04, "signal": "wpg1.droop", "value": 0.02},
        {"kind": "block", "time": 0.08, "unit": "wpg1"},
        {"kind": "unblock", "time": 0.11, "unit": "wpg1"},
    ]
    assert difference("droop", "lbfc", LIBRARY, events=events)[0] < ROUNDING
