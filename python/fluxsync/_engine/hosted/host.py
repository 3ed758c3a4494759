"""The instance of one unit: its start, and what the user is told of that."""

import ctypes
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.entry_points import compiled_entry
from fluxsync._engine.hosted import warm_up
from fluxsync._engine.hosted.fmu import FmuInstance
from fluxsync._engine.hosted.instance import RefusedError
from fluxsync._engine.hosted.library import LibraryInstance
from fluxsync._engine.hosted.plan import compiled
from fluxsync._engine.tiling import Placed
from fluxsync._errors import InputError
from fluxsync._hosting import calls
from fluxsync._hosting.quantities import Rating
from fluxsync._hosting.source import PLAN
from fluxsync.control import start_note, starts_dead
from fluxsync.results._notes import SAYS
from fluxsync.scenarios._units import UnitSetup

_SAMPLES_PER_CALL = 100_000  # Python sees Ctrl-C only between calls
_NEAR = 0.05  # pu of current, within which a warm-up has done its work


class Host:
    """From its making until `close`, the block's functions reach it by the address in their `p`."""

    def __init__(self, controls: ControlSystem, placed: Placed) -> None:
        unit = placed.device
        assert isinstance(unit, UnitSetup)
        self._controls, self._placed, self._setup = controls, placed, unit
        self.unit, self.block, self.hosted = unit.name, placed.block, placed.block.hosted
        self.label = f"{self.block.files[0].name} of {unit.name}"
        self.refusal = ""  # why it has not started
        self.lead = 0.0  # s by which its own clock is ahead of the run's
        self._plant = plant = unit.plant_settings
        rating = Rating(
            self.hosted.rated_mva or unit.generator.mva,
            self.hosted.rated_v_ac or plant["v_ac"],
            controls.device(unit.name).frequency,
            plant,
        )
        slots = {name: placed.parameters.slot(name, placed.p) for name in self.block.memory}
        fields = {name: controls.memory[slot : slot + 1] for name, slot in slots.items()}
        kind = FmuInstance if self.hosted.fmi else LibraryInstance
        self.instance = kind(self.hosted, rating, fields)
        self._fields = fields
        fields[PLAN][0] = self.instance.address
        self._wanted: complex | None = None  # its first command, if that is still to be judged
        calls.RUNNING[self.instance.address] = self

    @property
    def parameters(self) -> dict[str, float]:
        """The values in force, some of which the table or the code itself may have set."""
        return {
            self.block.key(name): float(self._fields[name][0]) for name in self.block.parameters
        }

    def start(self, unit: Any) -> None:
        block, values = self.block, self._setup.control_values
        given = {n for n in block.parameters if {block.key(n), f"control.{n}"} & values.keys()}
        is_live = not starts_dead(unit)
        try:
            self.instance.start(unit, given)
            for text in (*self.hosted.interface.notes, *self.hosted.notes):
                start_note(text.rstrip("."))
            if (own := self.hosted.manifest.limiter) and self._setup.block("limiter"):
                start_note(
                    f"the limiter {own} is built in, and the unit's limiter acts after it. "
                    'Set limiter = "none" to leave it alone'
                )
            if self.hosted.warm_up and is_live:
                self._warm_up(unit)
            elif self.hosted.warm_up:
                start_note("warm_up has no effect on a unit that starts dead")
            elif is_live and not self.hosted.manifest.law:
                self._wanted = unit.e
        except (RefusedError, InputError) as error:
            self.refusal = str(error)
            raise
        for _, text in self.instance.journal.news():
            start_note(f"at the start it {SAYS} “{text}”")
        self.instance.journal.clear()

    def sample(self) -> int:
        """Take a sample from Python, as the first always is."""
        if failed := self.instance.sample():
            self.refusal = self.instance.failure()
        elif self._wanted is not None:
            self._note_first_command(self._wanted)
            self._wanted = None
        return failed

    def close(self, note: Callable[[str], None]) -> None:
        calls.RUNNING.pop(self.instance.address, None)
        try:
            self.instance.close()
        except RefusedError as error:
            note(f"As {self.label} was ended, {error}")

    def _note_first_command(self, wanted: complex) -> None:
        unit = self._controls.device(self.unit)
        copy = SimpleNamespace(vdc=unit.vdc, dc_ratio=unit.dc_ratio, omega=unit.omega)
        self.hosted.functions.command(copy, self.instance.address)
        with self._controls.notes.of(f"the control {self.block.name}", self.unit):
            start_note(
                "the code does not know the power flow, so the run may begin with its start-up. "
                "control.warm_up gives it some seconds for that before time zero. Its first bridge "
                "voltage is off the operating point",
                f"by {abs(copy.e - wanted):.2g} pu",
            )

    def _warm_up(self, unit: Any) -> None:
        controls, placed, memory = self._controls, self._placed, self._controls.memory
        layout, base = controls.layouts[self.unit], controls.bases[self.unit]
        samples = max(round(self.hosted.warm_up / unit.step), 1)
        circuit = warm_up.stand_in(unit, self._plant, samples)
        queue = np.zeros(self.block.timing.delay + 1, complex)
        queue[:] = unit.e * np.exp(-1j * unit.omega * unit.step * samples)
        entry = compiled_entry(self.block.step, layout, placed.parameters, placed.states)
        origin = memory.ctypes.data
        circuit["entry"], circuit["queue"] = entry.address, queue.ctypes.data
        circuit["queue_size"] = queue.size
        for name, slot in {"unit": base, "p": placed.p, "x": placed.x, "dx": placed.dx}.items():
            circuit[name] = origin + ctypes.sizeof(ctypes.c_double) * slot
        slots = np.concatenate([layout.slots_of(name, base) for name in warm_up.FIELDS])
        circuit["slots"] = origin + ctypes.sizeof(ctypes.c_double) * slots
        record = memory[layout.slots(base)]
        run = compiled(warm_up.run).ctypes
        for taken in range(0, samples, _SAMPLES_PER_CALL):
            if run(circuit.ctypes.data, min(samples - taken, _SAMPLES_PER_CALL)):
                seconds = self.instance.plan["samples"] * unit.step
                raise RefusedError(
                    f"after {seconds:.6g} s of its warm-up, {self.instance.failure()}"
                )
        memory[layout.slots(base)] = record
        self.lead = samples * unit.step
        miss = abs(circuit["state"][0, 0] - unit.il)
        doubt = "" if miss < _NEAR else " It may need longer, or the port table may be wrong."
        start_note(
            f"the code has had a warm-up of {self.lead:g} s on a stand-in circuit, and its clock "
            f"is ahead by that.{doubt} At the end its current was off the operating point",
            f"by {miss:.2g} pu",
        )
