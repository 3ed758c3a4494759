"""Read and set the signals of a running engine by name."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fluxsync._engine import command_phases, kernel
from fluxsync._engine.block_events import DRIFT
from fluxsync._engine.block_taps import part_values
from fluxsync._engine.engine import Engine
from fluxsync._engine.no_effect import why_unheeded
from fluxsync._engine.signals import SignalTable
from fluxsync._engine.taps import Tap
from fluxsync._errors import InputError
from fluxsync._validation import checked

_BUFFER_VALUES = 2**19


class SignalAccess:
    def __init__(self, engine: Engine, table: SignalTable, note: Callable[[str], None]) -> None:
        self.engine = engine
        self.table = table
        self.note = note  # adds to the result's notes
        self.ramps: dict[str, float] = {}  # the signals that an event is moving, and until when

    def get(self, name: str) -> Any:
        tap = self.table.find(name)
        if tap.is_compound:
            parts = np.array([self.get(part) for part in tap.parts], float)
            whole = parts.view(complex) if tap.number is complex else parts.astype(tap.number)
            return whole.reshape(tap.shape) if tap.shape else whole.item()
        if tap.variable:
            return tap.scale * self.engine.read(tap.variable)[0]
        return tap.number(tap.scale * self.engine.controls.memory[self.slots(tap)[0]])

    def set(self, name: str, value: Any, gradual: bool = False) -> None:
        """Set a signal. A `gradual` change is one step of a ramp, and no switching event."""
        tap, engine = self.table.find(name), self.engine
        accepts = tap.accepts
        if accepts is None and tap.variable:
            engine.fmu.references([tap.variable])
            if name.startswith("fmu.") and engine.fmu.variables[tap.variable].causality == "input":
                engine.switch({tap.variable: checked(float, value, name)})
                return
        if accepts is None:
            raise InputError(f"{tap.name} is a result, and cannot be set.")
        if tap.is_compound:
            for part, number in part_values(tap, value).items():
                engine.controls.memory[self.slots(self.table.find(part))] = number
            return
        for scope, key in tap.parameters:
            if (code := engine.controls.find(tap.owner, scope).block.hosted) and key in code.fixed:
                raise InputError(
                    f"{tap.name} is fixed once its code has started. Give it as a key."
                )
        raw = checked(accepts, value, tap.name) / tap.scale
        if not tap.variable:
            engine.controls.memory[self.slots(tap)] = raw
        elif self._needs_switching(tap, raw, gradual):
            engine.switch({tap.variable: raw})
        else:
            engine.set({tap.variable: raw})
            known = self.engine.in_jacobian.get(tap.variable, 0.0)
            if tap.circuit and abs(raw - known) > DRIFT * known:
                engine.retune()
                self.engine.in_jacobian[tap.variable] = raw

    def why_unheeded(self, name: str) -> str:
        """Why setting a signal does nothing; empty if it acts, or if that cannot be told."""
        tap = self.table.find(name)
        if tap.owner:
            device = self.engine.controls.devices[tap.owner]
            return why_unheeded(device, tap, lambda key: self.get(f"{device.name}.{key}"))
        if owner := self.engine.driven.get(tap.variable):
            reason = f"the controllers of {owner} drive this input, and overwrite it in every step"
            return reason if tap.field else f"{reason}; give the unit your own `control` instead"
        return ""

    def _needs_switching(self, tap: Tap, raw: float, gradual: bool) -> bool:
        """Without the damped steps of a switching, any jump rings at a wave line's end."""
        if gradual:
            return tap.circuit and self._outruns_jacobian(tap, raw)
        return tap.circuit or self.engine.has_delays

    def _outruns_jacobian(self, tap: Tap, raw: float) -> bool:
        """Whether a load has moved too far, for its bus's capacitance, to go on unswitched."""
        if not tap.stiffness:
            return False
        if tap.variable not in self.engine.in_jacobian:
            self.engine.in_jacobian[tap.variable] = self.engine.read(tap.variable)[0]
        return (
            abs(raw - self.engine.in_jacobian[tap.variable]) * tap.stiffness * self.engine.h > DRIFT
        )

    def recorder(self, taps: Sequence[Tap], every: int) -> kernel.Recorder:
        """A recorder of these signals for the compiled loop."""
        controls = self.engine.controls
        variables = list(dict.fromkeys(tap.variable for tap in taps if tap.variable))
        places = {variable: slot for slot, variable in enumerate(variables, controls.spare)}
        slots = [places[tap.variable] if tap.variable else self.slots(tap)[0] for tap in taps]
        return kernel.Recorder(
            every,
            self.engine.fmu.references(variables),
            controls.memory[controls.spare :],
            np.array(slots, np.uint32),
            np.array([tap.scale for tap in taps], float),
            np.zeros((max(16, _BUFFER_VALUES // (len(taps) + 1)), len(taps) + 1)),
        )

    def slots(self, tap: Tap) -> list[int]:
        """Where a signal of blocks lies in their memory."""
        controls = self.engine.controls
        if tap.field == command_phases.FIELD:
            return [self.engine.command_phases.slot(tap.owner, tap.position)]
        if tap.field:
            return [controls.slot(tap.owner, tap.field)]
        if tap.state:
            scope, state = tap.state
            placed = controls.find(tap.owner, scope)
            return [placed.states.slot(state, placed.x, tap.position)]
        found = ((controls.find(tap.owner, scope), key) for scope, key in tap.parameters)
        return [placed.parameters.slot(key, placed.p, tap.position) for placed, key in found]
