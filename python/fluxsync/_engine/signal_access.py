"""Read and set the signals of a running engine by name."""

from collections.abc import Callable, Sequence

import numpy as np

from fluxsync._engine import kernel
from fluxsync._engine.controls import UNIT
from fluxsync._engine.engine import Engine
from fluxsync._engine.no_effect import why_unheeded
from fluxsync._engine.signals import SignalTable, Tap
from fluxsync._errors import InputError
from fluxsync.scenarios._units import checked

_BUFFER_VALUES = 2**19
_DRIFT = 0.1  # an impedance may drift by this share before the solver's Jacobian is renewed


class SignalAccess:
    def __init__(self, engine: Engine, table: SignalTable, note: Callable[[str], None]) -> None:
        self.engine = engine
        self.table = table
        self.note = note  # adds to the result's notes
        self.ramps: dict[str, float] = {}  # the signals that an event is moving, and until when
        self._in_jacobian: dict[str, float] = {}

    def get(self, name: str) -> float:
        tap = self.table.find(name)
        if tap.variable:
            return tap.scale * self.engine.read(tap.variable)[0]
        return float(tap.scale * self.engine.controls.memory[self._slots(tap)[0]])

    def set(self, name: str, value: float, gradual: bool = False) -> None:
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
        raw = checked(accepts, value, tap.name) / tap.scale
        if not tap.variable:
            engine.controls.memory[self._slots(tap)] = raw
        elif tap.circuit and (not gradual or self._outruns_jacobian(tap, raw)):
            engine.switch({tap.variable: raw})
            self._in_jacobian[tap.variable] = raw
        else:
            engine.fmu.set({tap.variable: raw})
            known = self._in_jacobian.get(tap.variable, 0.0)
            if tap.circuit and abs(raw - known) > _DRIFT * known:
                engine.retune()
                self._in_jacobian[tap.variable] = raw

    def why_unheeded(self, name: str) -> str:
        """Why setting a signal does nothing; empty if it acts, or if that cannot be told."""
        tap, placed = self.table.find(name), self.engine.controls.placed
        if tap.owner:
            unit = next(each.unit for each in placed if each.unit.name == tap.owner)
            return why_unheeded(unit, tap, lambda key: self.get(f"{unit.name}.{key}"))
        if owner := self.table.driven.get(tap.variable):
            return (
                f"the controllers of {owner} drive this input, and overwrite it in every step; "
                "give the unit your own `control` instead"
            )
        return ""

    def _outruns_jacobian(self, tap: Tap, raw: float) -> bool:
        """Whether a load has moved too far, for its bus's capacitance, to go on unswitched."""
        if not tap.stiffness:
            return False
        if tap.variable not in self._in_jacobian:
            self._in_jacobian[tap.variable] = self.engine.read(tap.variable)[0]
        return abs(raw - self._in_jacobian[tap.variable]) * tap.stiffness * self.engine.h > _DRIFT

    def recorder(self, taps: Sequence[Tap], every: int) -> kernel.Recorder:
        """A recorder of these signals for the compiled loop."""
        controls = self.engine.controls
        variables = list(dict.fromkeys(tap.variable for tap in taps if tap.variable))
        places = {variable: slot for slot, variable in enumerate(variables, controls.spare)}
        slots = [places[tap.variable] if tap.variable else self._slots(tap)[0] for tap in taps]
        return kernel.Recorder(
            every,
            self.engine.fmu.references(variables),
            controls.memory[controls.spare :],
            np.array(slots, np.uint32),
            np.array([tap.scale for tap in taps], float),
            np.zeros((max(16, _BUFFER_VALUES // (len(taps) + 1)), len(taps) + 1)),
        )

    def _slots(self, tap: Tap) -> list[int]:
        controls = self.engine.controls
        if tap.field in UNIT.names:
            return [controls.slot(tap.owner, tap.field)]
        for placed in controls.placed:
            if placed.unit.name == tap.owner and "." in tap.field:
                for key in placed.block.states:
                    name = f"{placed.block.name}.{key}"
                    if tap.field in (name, f"{name}.real", f"{name}.imag"):
                        return [placed.x + placed.states.offset(key, tap.field == f"{name}.imag")]
        return [
            placed.p + placed.parameters.offset(tap.field)
            for placed in controls.placed
            if placed.unit.name == tap.owner and tap.field in placed.block.parameters
        ]
