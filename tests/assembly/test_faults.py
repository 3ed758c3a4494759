"""Every kind of fault against the method of symmetrical components."""

import numpy as np
import pytest
from assembly.islands import POSITIVE, event, phasors, run
from support import phases, window

# Columns: the phases of a unit zero, positive and negative sequence.
SEQUENCES = np.array([np.ones(3), POSITIVE, POSITIVE.conj()]).T


def sequence_currents(kind, v, z0, z1, z2):
    """The textbook connections of the three networks, with phase a as the odd one out."""
    if kind == "three-phase":
        return np.array([0, v / z1, 0])
    if kind == "line to ground":
        return np.ones(3) * v / (z0 + z1 + z2)
    if kind == "line to line":
        return np.array([0, 1, -1]) * v / (z1 + z2)
    return np.array([-z2, z0 + z2, -z0]) * v / (z0 * z1 + z1 * z2 + z2 * z0)


FAULTS = [
    ("abc", True, "three-phase", 0),
    ("abc", False, "three-phase", 0),
    *((p, True, "line to ground", k) for k, p in enumerate("abc")),
    *((p, False, "line to line", k) for k, p in enumerate(["bc", "ca", "ab"])),
    *((p, True, "two lines to ground", k) for k, p in enumerate(["bc", "ca", "ab"])),
]


@pytest.mark.parametrize("r", [1e-4, 0.2])
@pytest.mark.parametrize(("struck", "grounded", "kind", "odd"), FAULTS)
def test_a_fault_draws_the_textbook_current_and_clears(network, struck, grounded, kind, odd, r):
    fault = event("fault", 0.02, bus=3, duration=0.3, phases=struck, grounded=grounded, r=r)
    result = run(0.6, fault, signals=["bus3.i_fault_*"])

    z = [network.impedances(sequence) for sequence in (0, 1, -1)]
    before = network.voltages()
    currents = sequence_currents(kind, before[2] * POSITIVE[odd], *(m[2, 2] + r for m in z))
    expected = np.roll(SEQUENCES @ currents, odd)
    np.testing.assert_allclose(phasors(result, "bus3.i_fault", 0.32), expected, atol=0.005)
    # Beyond the phase shifter the two rotating sequences have turned opposite ways.
    drops = np.array([m[0, 2] for m in z]) * currents
    far = before[0] * POSITIVE - np.roll(SEQUENCES @ drops, odd)
    np.testing.assert_allclose(phasors(result, "bus1.v", 0.32), far, atol=0.001)

    current = phases(result, "bus3.i_fault")
    for phase in struck:
        row = current["abc".index(phase)]
        last = np.flatnonzero(row)[-1]
        assert 0.32 <= result.time[last] < 0.34
        assert abs(row[last]) < 0.07 * abs(expected).max()  # two samples' travel from zero
    assert not current[:, window(result, 0.34, 0.6)].any()
    network.assert_matches(result, 0.6)


def test_ohms_are_referred_to_the_voltage_of_the_bus():
    by_ohms, by_r = (
        run(0.05, event("fault", 0.01, bus=3, duration=1, **size))["bus3.v_a"]
        for size in ({"ohms": 48.4}, {"r": 0.1})
    )
    np.testing.assert_allclose(by_ohms, by_r, atol=1e-6)


def test_only_an_unbalanced_ground_fault_brings_the_note_on_zero_sequence():
    def noted(**keys):
        notes = run(0.001, event("fault", 0, bus=3, duration=1, **keys)).metadata["notes"]
        return any("zero-sequence" in note for note in notes)

    assert noted(phases="a")
    assert not noted(phases="ab", grounded=False)
