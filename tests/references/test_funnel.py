"""LBFC against definitions that look back over the whole history, and against its purpose."""

from types import SimpleNamespace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from references.bench import OMEGA, POSITIVE

from fluxsync.models.limiters import lbfc

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
STEP, DC_RATIO, X_FILTER = 5e-6, 2.36, 0.15
angles = st.floats(-np.pi, np.pi)
uppers, lowers = st.floats(0.05, 0.6), st.floats(-0.6, -0.05)


def vectors(smallest, largest):
    return st.builds(lambda r, a: complex(r * np.exp(1j * a)), st.floats(smallest, largest), angles)


def in_phases(vector):
    return (vector * POSITIVE).real


class Limiter:
    """The block with its memory, stepped as the simulator would."""

    def __init__(self, limiting=0.0, **parameters):
        self.p = type("Parameters", (lbfc.Parameters,), parameters)
        self.x = SimpleNamespace(high_a=0.0, high_b=0.0, high_c=0.0, swing=0j, ceiling_until=0.0)
        self.unit = SimpleNamespace(time=0.0, omega=OMEGA, vdc=1.0, dc_ratio=DC_RATIO)
        self.unit.limiting = limiting

    def step(self, il, v=0j, e=0j, step=STEP):
        unit, dx = self.unit, SimpleNamespace(swing=0j)
        unit.il, unit.v, unit.e = complex(il), complex(v), complex(e)
        lbfc.step(unit, self.p, self.x, dx)
        self.x.swing += step * dx.swing
        unit.time += step
        return unit

    @property
    def gates(self):
        return np.array([self.unit.gate_a, self.unit.gate_b, self.unit.gate_c])


@seeded
@given(
    st.lists(st.integers(-5, 5), min_size=1, max_size=30), st.integers(1, 4), st.integers(-4, -1)
)
def test_the_logic_remembers_the_edge_that_was_reached_last(errors, upper, lower):
    """Whole numbers land exactly on the edges."""
    high = 0.0
    for count, error in enumerate(errors, 1):
        high = lbfc.funnel_logic(error, upper, lower, high)
        reached = [past for past in errors[:count] if not lower < past < upper]
        assert high == (bool(reached) and reached[-1] >= upper)


@seeded
@given(st.lists(vectors(0, 1), min_size=1, max_size=20), uppers, lowers)
def test_under_the_papers_logic_a_leg_is_low_if_its_current_last_reached_the_upper_edge(
    currents, upper, lower
):
    limiter = Limiter(1.0, phi_upper=upper + 1e-7, phi_lower=lower - 1e-7, legs_help=False)
    history = np.array([in_phases(current) for current in currents])
    for count, current in enumerate(currents, 1):
        limiter.step(current)
        for gate, past in zip(limiter.gates, history[:count].T, strict=True):
            reached = past[(past >= limiter.p.phi_upper) | (past <= limiter.p.phi_lower)]
            assert gate == (0 if reached.size and reached[-1] > 0 else 1)


@seeded
@given(st.lists(vectors(0, 2.5), min_size=1, max_size=20), vectors(0, 1.2))
def test_it_takes_over_at_the_first_over_current_of_either_sign_and_not_before(currents, e):
    limiter, tripped = Limiter(gamma=1.7501), False
    for current in currents:
        tripped |= abs(in_phases(current)).max() >= 1.7501
        unit = limiter.step(current, e=e)
        assert unit.limiting == unit.gates_held == tripped
        assert unit.e == e


@settings(seeded, max_examples=40)
@given(vectors(0, 1.2))
def test_it_hands_back_when_the_filtered_integral_of_a_phase_voltage_reaches_tau(v):
    limiter, step = Limiter(), 2e-5
    limiter.step(2)
    time = step * np.arange(1500)
    limiting = [
        limiter.step(0, v * np.exp(1j * OMEGA * (t + step / 2)), step=step).limiting for t in time
    ]
    rate = 1 / limiter.p.mean_time
    swing = OMEGA * v * (np.exp(1j * OMEGA * time) - np.exp(-rate * time)) / (rate + 1j * OMEGA)
    so_far = np.maximum.accumulate(abs(in_phases(swing[:, None])).max(axis=1))
    clear = abs(so_far - limiter.p.tau) > 2e-3
    assert (np.array(limiting, bool) == (so_far < limiter.p.tau))[clear].all()


@settings(seeded, max_examples=40)
@given(
    current=vectors(1.75, 2.05),
    v=vectors(0, 0.25),
    edge=uppers,
    vdc=st.floats(0.9, 1.3),
    stale=st.tuples(*[st.sampled_from([0.0, 1.0])] * 3),
)
def test_on_three_wires_an_over_current_enters_the_funnel_and_stays(current, v, edge, vdc, stale):
    """The bridge drives its inductors into what a fault leaves of the voltage."""
    limiter = Limiter(1.0, phi_upper=edge, phi_lower=-edge, tau=np.inf)
    limiter.x.high_a, limiter.x.high_b, limiter.x.high_c = stale  # from an earlier take-over
    limiter.unit.vdc = vdc
    per_volt, peaks = OMEGA * STEP / X_FILTER, []
    for k in range(1500):
        bus = v * np.exp(1j * OMEGA * STEP * k)
        limiter.step(current, bus)
        current += per_volt * (2 / 3 * vdc * DC_RATIO * limiter.gates @ POSITIVE.conj() - bus)
        peaks.append(abs(in_phases(current)).max())
    travel = per_volt * (2 / 3 * vdc * DC_RATIO + abs(v))
    assert max(peaks[500:]) <= edge + travel


@seeded
@given(vectors(0, 1.7), vectors(0, 1.2), vectors(0, 4), st.floats(0.2, 3))
def test_after_a_hand_back_it_asks_for_the_nearest_current_under_the_ceiling(il, v, e, gain):
    limiter = Limiter(handback_gain=gain)
    limiter.x.ceiling_until = 1.0
    asked, allowed = (il + (bridge - v) / gain for bridge in (e, limiter.step(il, v, e).e))
    ceiling = limiter.p.handback_current
    assert abs(allowed) <= ceiling + 1e-12
    assert abs(allowed - asked) <= max(0, abs(asked) - ceiling) + 1e-12
