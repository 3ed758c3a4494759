"""The small cases in cases/, and how far a run of one lies from its power flow."""

from pathlib import Path

import numpy as np
from support import simulate, space_vector

import fluxsync
from fluxsync._assembly.assemble import assemble
from fluxsync.scenarios._load import load_scenario

CASES = Path(__file__).with_name("cases")
SOURCE = {"wpg1": {"kind": "source"}}


def scenario(case, duration=0.1, **keys):
    return {"case": CASES / case, "duration": duration, "model": "averaged", **keys}


def run(case, duration=0.1, **keys):
    return simulate(scenario(case, duration, **keys))


def plant(case, **keys):
    """The plant at its operating point, which needs no compiler."""
    return assemble(load_scenario(scenario(case, **keys)))


def noted(notes, words):
    return [note for note in notes if words in note]


def magnitude(result, bus):
    return abs(space_vector(result, f"bus{bus}.v"))


def assert_stays_at_the_power_flow(result, case, reactive_limits=False):
    """Within 0.5 % of each rating and 0.0005 pu, at every sample."""
    flow = fluxsync.powerflow(CASES / case, reactive_limits=reactive_limits)
    for bus, voltage in flow.voltage.items():
        np.testing.assert_allclose(magnitude(result, bus), abs(voltage), atol=5e-4)
    for name, unit in result.metadata["units"].items():
        power = result[f"{name}.p"] + 1j * result[f"{name}.q"]
        np.testing.assert_allclose(power, flow.power[name], atol=5e-3 * unit["mva"])
    assert not noted(result.metadata["notes"], "from the power flow of the case")
