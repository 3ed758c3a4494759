"""The blocks of one device as a plain function. Nothing else here touches their memory."""

import math
from collections.abc import Sequence

import numpy as np

from fluxsync._assembly.model import Plant
from fluxsync._engine import user_errors
from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.engine import Engine
from fluxsync._engine.exchange import link_slot
from fluxsync._engine.fmu import PlantInstance
from fluxsync._engine.sample_groups import SampleGroup, for_trials
from fluxsync._engine.tiling import Placed
from fluxsync._engine.trial_steps import BlockCopy, integer_notes
from fluxsync._engine.wiring import Wire, shared_inputs, wires
from fluxsync._errors import InputError
from fluxsync.scenarios._messages import Message
from fluxsync.scenarios._setup import Setup
from fluxsync.studies._linear.differences import NUDGE, scales
from fluxsync.studies._linear.sampling import sampled_blocks
from fluxsync.studies._linear.stand_ins import StandIns, Trial

_SETTLING_RUNS = 8  # in which filters that feed each other find their steady states

_LONGEST_COUNT = 1000  # steps for which a running counter is followed, to see if it acts


class Controller:
    """One device's blocks, run as plain Python from the same memory every time.

    Readings and commands are per unit of their wires' bases. The states are those of the blocks,
    and then those of the filters that stand for their sampling.
    """

    def __init__(
        self,
        controls: ControlSystem,
        placed: Sequence[Placed],
        joined: list[Wire],
        step: float,
        groups: Sequence[SampleGroup],
        messages: Sequence[Message] = (),
    ) -> None:
        self.messages = messages  # those that it hears, with their links' weights in their gains
        self.name = placed[0].device.name
        self._copy = copy = BlockCopy(controls, for_trials(placed))
        self._blocks = [(each.block, copy.controls.records(each)) for each in copy.controls.placed]
        self.measured = [wire for wire in joined if not wire.is_input]
        self.commanded = [wire for wire in joined if wire.is_input]
        self.state_names = [f"{self.name}.{block}.{state}" for block, state in copy.names]
        self.block_of_state = np.repeat(np.arange(len(placed)), copy.sizes)
        self.start = copy.states.copy()
        self.block_states = self.start.size
        self.slowest_sample = max((group.period for group in groups if group.has_law), default=0.0)
        commanded = [wire.field for wire in self.commanded]
        self._stand_ins = stand_ins = StandIns(groups, copy, self.block_of_state, commanded, step)
        stand_ins.begin(self.start, self._nudged)
        self.state_names += [f"{self.name}.{block}.sampling" for block in stand_ins.names]
        self.block_of_state = np.append(self.block_of_state, stand_ins.stages).astype(int)
        self.start = np.append(self.start, stand_ins.steady())
        for _ in range(_SETTLING_RUNS if groups else 0):
            self.respond(0.0, self._readings(), self.start)
            self.start[self.block_states :] = stand_ins.steady()

    def respond(self, time: float, readings: np.ndarray, states: np.ndarray) -> np.ndarray:
        """The rates of the states, followed by the commands."""
        self._copy.reset()
        return self._run(time, readings, states)

    def steadied(self, rates: np.ndarray) -> np.ndarray:
        """The rates at the start, without what sampling disturbs in them."""
        return self._stand_ins.steadied(self.start, rates)

    def refuse_hidden_memory(self, readings: np.ndarray) -> None:
        """A second step on the same states and measurements must give the same answer."""
        readings = readings * (1 + NUDGE * np.arange(1, readings.size + 1))
        first = self.respond(0.0, readings, self.start)
        counts = self._copy.has_counted
        is_users = any(block.files and block.integers for block, _ in self._blocks)
        trials = range(_LONGEST_COUNT if counts and is_users else 1)
        later = (self._run(0.0, readings, self.start) for _ in trials)
        if not all(np.allclose(first, each, 1e-12, 1e-12, equal_nan=True) for each in later):
            files = " or ".join(str(block.files[0]) for block, _ in self._blocks if block.files)
            if counts:
                raise InputError(
                    f"{files or 'the control'} of {self.name} acts on an integer state that "
                    "changes from step to step, and integers are not linearised. Write a ring "
                    "buffer as a shift, `x.past[1:] = x.past[:-1]`, and give the block a sample "
                    "rate in place of a counter."
                )
            raise InputError(
                f"{files or 'the control'} of {self.name} carries a value from step to step "
                "outside its States, which a linearisation cannot see. Keep it in States."
            )

    def _readings(self) -> np.ndarray:
        """Go back to the operating point, and return its readings."""
        self._copy.reset()
        return np.array([getattr(self._copy.unit, wire.field) for wire in self.measured])

    def _nudged(self, states: np.ndarray, share: float) -> Trial:
        """A run of the blocks, with time and readings nudged by amounts of which no two cancel."""
        readings = self._readings()
        readings += share * scales(readings) * np.log(np.arange(2.0, readings.size + 2))
        return self._act(share / self._copy.unit.omega, readings, states, np.empty_like(states))

    def _run(self, time: float, readings: np.ndarray, states: np.ndarray) -> np.ndarray:
        rates = np.empty_like(states)
        self._stand_ins.update(self._act(time, readings, states, rates), states, rates)
        commands = [getattr(self._copy.unit, wire.field) for wire in self.commanded]
        return np.concatenate([rates, commands])

    def _act(
        self, time: float, readings: np.ndarray, states: np.ndarray, rates: np.ndarray
    ) -> Trial:
        """Run the blocks. The rates of the filters on their outputs go into `rates`."""
        copy, own = self._copy, states[: self.block_states]
        copy.unit.time, copy.states, copy.controls.rates[:] = time, own, 0.0
        for wire, reading in zip(self.measured, readings.tolist(), strict=True):
            setattr(copy.unit, wire.field, reading)
        for surrounding, places in self._stand_ins.runs(states, rates):
            with surrounding:
                for block, records in self._blocks[places.start : places.stop]:
                    with user_errors.starting(block, self.name):
                        block.step(*records)
        # What a block writes straight into a state is a rate over one step or sample, unless it
        # only takes whole turns off an angle.
        written = copy.states - own
        written -= math.tau * np.round(written / math.tau)
        return Trial(copy.rates, written)


def start(
    setup: Setup, plant: Plant, fmu: PlantInstance
) -> tuple[list[Controller], list[str], list[str]]:
    """Start the FMU.

    Returns the controllers at time zero, words that name the sampled ones, and notes on the start.
    """
    controls = Engine(setup, plant, fmu, foreign=False).controls
    controls.states -= setup.step / 2 * controls.last_rates  # back from the first midpoint
    assert controls.samplers
    controls.samplers.rewind()
    controllers = []
    for device in (device for device in setup.devices if device.blocks):
        component = plant.devices[device.name]
        joined = list(wires(device, plant, fmu))
        for shared in shared_inputs(device, component, fmu):
            if shared.is_guarded and shared.tap.accepts is not bool:  # such as a load's power
                joined.append(shared.wire)
        heard = [each for each in setup.messages if each.receiver == device.name]
        heard = [m._replace(gain=m.gain * controls.memory[link_slot(controls, m)]) for m in heard]
        sent = dict.fromkeys(each.field for each in setup.messages if each.sender == device.name)
        joined += [Wire("", port, 1.0, False) for port in dict.fromkeys(m.port for m in heard)]
        joined += [Wire("", field, 1.0, True) for field in sent]
        groups = [group for group in controls.samplers.groups if group.device is device]
        placed = controls.own[device.name]
        controllers.append(Controller(controls, placed, joined, setup.step, groups, heard))
    notes = [*controls.notes.sentences(), *integer_notes(controls)]
    return controllers, sampled_blocks(controls, setup.step), notes
