"""The models that these tests share through the cache, and what drives them."""

import functools

import numpy as np
import pytest

from fluxsync._assembly import modelica
from fluxsync._assembly.assemble import assemble
from fluxsync._compilers import compile_model, openmodelica
from fluxsync._engine.engine import start_inputs, start_parameters
from fluxsync._engine.fmu import PlantInstance
from fluxsync.scenarios._load import load_scenario

needs_omc = pytest.mark.skipif(not openmodelica.available(), reason=openmodelica.hint())

# What the four-farm grid does not hold, and a pole that breaks a known current.
OTHERS = """
model Plant
  input Real command(start=1);
  input Real gate[3](each start=0.5);
  input Real storage_command(start=0);
  input Real magnitude(start=1);
  input Real shift(start=0);
  input Real frequency(start=60);
  input Real scr(start=10);
  input Real breaker(start=1);
  input Real p_turbine(start=400);
  input Real field_voltage(start=2);
  output Real machine_v[3] = machine.v;
  output Real closed = pole.closed;
  output Real p = battery.p;
  output Real q = grid.q;
  FluxSync.Network.Pole pole(closed0=1);
  FluxSync.Network.Bus near, far;
  FluxSync.Network.Damper damper;
  FluxSync.Network.TapTransformer transformer(tap=1.05, shift=30, r=0.01);
  FluxSync.Network.SwitchedLine line(r=0.01, i0=1, v0=1);
  FluxSync.Network.SwitchedBranch branch(tap=0.95, i0=1);
  FluxSync.Network.CompensatedBranch compensated(i0=1);
  FluxSync.Network.Infeed infeed;
  FluxSync.Units.Machine machine(p0=400, q0=80);
  FluxSync.Units.Battery battery(p0=300, q0=50);
  FluxSync.Units.Source grid(p0=-300);
equation
  pole.command = command;
  pole.i = sin(2*FluxSync.pi*50*time);
  connect(battery.grid, near.p);
  connect(damper.p, near.p);
  connect(transformer.p, near.p);
  connect(transformer.n, far.p);
  connect(grid.grid, far.p);
  connect(machine.grid, far.p);
  connect(infeed.p, far.p);
  connect(line.p, near.p); connect(line.n, far.p);
  connect(branch.p, near.p); connect(branch.n, far.p);
  connect(compensated.p, near.p); connect(compensated.n, far.p);
  line.breaker = breaker; branch.breaker = breaker; machine.breaker = breaker;
  machine.p_turbine = p_turbine; machine.field_voltage = field_voltage;
  near.fault = zeros(3); near.fault_g = 0; near.fault_grounded = 0;
  far.fault = zeros(3); far.fault_g = 0; far.fault_grounded = 0;
  battery.breaker = 1; battery.gate = gate; battery.storage_command = storage_command;
  grid.breaker = 1; grid.magnitude = magnitude; grid.shift = shift;
  grid.frequency = frequency; grid.scr = scr;
end Plant;
"""


@functools.cache
def four_farms():
    return assemble(load_scenario("load-step"))


def parameters():
    """Every value that a run gives the four-farm plant before it starts."""
    return start_parameters(four_farms(), foreign=False)


def inputs():
    return start_inputs(four_farms())


def built(compiler, text=None):
    return compile_model(text or modelica.structure(four_farms()), "Plant", compiler)


def started(compiler, changes=None):
    """The four-farm plant at its operating point, with `changes` to its parameters."""
    instance = PlantInstance(built(compiler).directory, compiler)
    instance.initialize(parameters() | (changes or {}), inputs())
    return instance


def others(compiler):
    instance = PlantInstance(built(compiler, OTHERS).directory, compiler)
    instance.initialize({}, {})
    return instance


def names(instance, causality):
    return sorted(name for name, v in instance.variables.items() if v.causality == causality)


def balanced(phasor, angle):
    """The three phase values of a phasor turned by `angle` radians."""
    return (phasor * np.exp(1j * (angle - 2 * np.pi / 3 * np.arange(3)))).real


def difference(ours, theirs):
    """The largest difference, relative to 1 plus the size of the value. NaN counts as infinite."""
    relative = abs(np.subtract(ours, theirs)) / (1 + np.abs(theirs))
    return np.nan_to_num(relative, nan=np.inf).max()


def differences_at_random_points(omc, embedded, random):
    """The largest `difference` in outputs and in derivatives, at 200 random states and inputs."""
    inputs, outputs = names(omc, "input"), names(omc, "output")
    assert (inputs, outputs) == (names(embedded, "input"), names(embedded, "output"))
    assert len(omc.states) == len(embedded.states)
    # Each compiler may pick another alias as a state, so ask one for the other's states by name.
    aliases = [state.name for state in omc.states]
    x0, u0 = embedded.read_states(), np.array(embedded.get(*inputs))
    alternating = np.array([state.name.endswith(("]", "_a", "_b")) for state in embedded.states])
    found = []
    for trial in range(200):
        time = 0.01 * (trial + random.random())
        x = x0 * random.uniform(0.3, 1.7, x0.size) + alternating * random.normal(size=x0.size)
        u = u0 * random.uniform(0.5, 1.0, u0.size) + random.random(u0.size)
        embedded.place(time, x)
        omc.place(time, np.array(embedded.get(*aliases)))
        for plant in (omc, embedded):
            plant.handle_event(dict(zip(inputs, u, strict=True)))
        in_outputs = difference(embedded.get(*outputs), omc.get(*outputs))
        # The aliases are linear in the states, so they map derivatives as they map states.
        embedded.place(time, embedded.derivatives(x))
        theirs = omc.derivatives(omc.read_states())
        found.append((in_outputs, difference(embedded.get(*aliases), theirs)))
    return dict(zip(("outputs", "derivatives"), np.max(found, axis=0), strict=True))
