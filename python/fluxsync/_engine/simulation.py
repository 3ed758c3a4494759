"""A scenario in progress."""

import heapq
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import numpy as np

from fluxsync._engine import kernel, plant_source
from fluxsync._engine.compiled_loop import compile_ahead
from fluxsync._engine.controls import ControlSystem
from fluxsync._engine.earlier_plants import fitted_to
from fluxsync._engine.engine import DivergenceError, Engine
from fluxsync._engine.metadata import describe_run
from fluxsync._engine.preparation import prepare
from fluxsync._engine.signal_access import SignalAccess
from fluxsync._engine.step_limits import step_notes
from fluxsync._errors import error_context
from fluxsync._garbage import collector_paused
from fluxsync._interrupts import interruptible
from fluxsync._validation import checked
from fluxsync.control import NonNegative
from fluxsync.results import Result
from fluxsync.results._failures import SimulationError
from fluxsync.results._files import check_free
from fluxsync.results._layout import RESULT_NAME, Signal
from fluxsync.results._writer import Writer
from fluxsync.scenarios import Overrides, ScenarioSource
from fluxsync.scenarios._load import load_scenario
from fluxsync.scenarios._setup import Setup

_STEPS_PER_CALL = 20_000  # Python sees Ctrl-C only between calls of the compiled loop


class Simulation:
    """A scenario that is advanced piece by piece, with its signals read and set in between.

    `scenario` is a built-in name, a TOML file, a dictionary of the same keys or a `Case`, and
    `overrides` maps dotted keys to new values. Samples go to `out`/result.h5, or without `out` to a
    temporary file. `fmu` names a plant compiled elsewhere. `interpreted` runs the controllers as
    plain Python, where a debugger works.
    """

    def __init__(
        self,
        scenario: ScenarioSource,
        out: str | os.PathLike[str] | None = None,
        *,
        overrides: Overrides = None,
        compiler: str = "auto",
        fmu: str | os.PathLike[str] | None = None,
        interpreted: bool = False,
        overwrite: bool = False,
    ) -> None:
        with collector_paused():
            setup = load_scenario(scenario, overrides)
            ready = prepare(setup)
        path = None if out is None else Path(out) / RESULT_NAME
        if path:
            check_free(path, overwrite)

        if fmu:
            instance, origin = plant_source.from_file(fmu)
            setup, ready = fitted_to(instance, setup, ready)
        else:
            meanwhile = None if interpreted else partial(_compile_ahead, setup)
            instance, origin = plant_source.compiled(ready.plant, compiler, meanwhile)
        self._setup, plant, taps = setup, ready.plant, ready.recorded
        with error_context(setup.label):
            self._engine = Engine(setup, plant, instance, foreign=bool(fmu))
            self._access = SignalAccess(self._engine, ready.signals, self._note)
            self._recorder = self._access.recorder(taps, ready.every)
        self._engine.compile(interpreted)
        self._engine.log = self._log
        self._agenda: list[tuple[int, int, Iterator[float]]] = sorted(
            (self._step_at(time), order, act(self._access, self._log))
            for order, (time, act) in enumerate(ready.actions)
        )
        metadata = describe_run(setup, ready)
        controls = self._engine.controls
        notes = [*step_notes(controls, setup.step), *metadata["notes"], *controls.notes.sentences()]
        metadata |= origin | {"notes": [*notes, *origin.get("notes", ())]}
        self._engine.hosts.describe(metadata["units"])
        self._noted = set(notes)
        self._heeded: set[str] = set()  # the signals that a program has set to some effect
        self._retuned: set[str] = set()  # the units in which it has set a parameter
        self._owed = 0.0  # the part of a step by which `advance` is behind the time asked for
        self._step = _as_typed(setup.step)
        signals = [Signal(tap.name, tap.unit, tap.description) for tap in taps]
        self._writer = Writer(path, signals, metadata, overwrite)
        self._engine.hosts.log = self._writer.note
        self._ended = ""
        self._interrupts = ExitStack()
        self._recorder.rows[0, 1:] = [self._access.get(tap.name) for tap in taps]
        self._engine.counters[kernel.ROWS] = 1

    @property
    def time(self) -> float:
        """The simulated time so far, in seconds."""
        return self._engine.step * self._step.numerator / self._step.denominator

    @property
    def duration(self) -> float:
        """The scenario's duration, in seconds."""
        return self._setup.scenario.duration

    @property
    def signals(self) -> list[str]:
        """The names of all signals that can be read, recorded or not."""
        return self._access.table.names()

    @property
    def result(self) -> Result:
        """What has been recorded so far."""
        if not self._ended:
            self._flush()
        return self._writer.result()

    def __getitem__(self, name: str) -> Any:
        """The present value of a signal: a number, or a copy of a block's whole array."""
        return self._access.get(name)

    def __setitem__(self, name: str, value: Any) -> None:
        """Change a set-point, a load, a breaker, the wind or a control parameter from now on."""
        self._require_running()
        self._access.set(name, value)
        tap = self._access.table.find(name)
        if tap.parameters:
            self._retuned.add(tap.owner)
        reason = "" if name in self._heeded else self._access.why_unheeded(name)
        if not reason:
            self._heeded.add(name)
        if until := self._access.ramps.get(tap.name):
            reason = reason or f"an event's ramp overwrites it until {until:g} s"
        if reason and (text := f"Setting {tap.name} has no effect: {reason}.") not in self._noted:
            self._note(text)
            warnings.warn(text, stacklevel=2)

    def advance(self, seconds: float | None = None) -> None:
        """Simulate `seconds` more; by default, to the scenario's end.

        The run stops at the step nearest to the sum of all times asked for, so that many short
        calls keep time.
        """
        self._require_running()
        if seconds is None:
            stop, self._owed = self._step_at(self.duration), 0.0
        else:
            wanted = self._owed + checked(NonNegative, seconds, "seconds") / self._engine.h
            steps = max(round(min(wanted, 2.0**62)), 0)
            stop, self._owed = self._engine.step + steps, wanted - steps
        try:
            while self._engine.step < stop:
                self._act()
                due = self._agenda[0][0] if self._agenda else stop
                until = min(stop, due, self._engine.step + _STEPS_PER_CALL)
                self._engine.advance(until, self._recorder, self._flush)
        except BaseException as error:
            self._end(error)
            raise

    def close(self) -> None:
        """Complete the result file. Signals can still be read afterwards."""
        self._end(None)

    def __enter__(self) -> Self:
        self._interrupts.enter_context(interruptible())
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        with self._interrupts:
            self._end(error)

    def _step_at(self, time: float) -> int:
        return round(min(time / self._engine.h, 2.0**62))

    def _act(self) -> None:
        while self._agenda and self._agenda[0][0] <= self._engine.step:
            _, order, action = heapq.heappop(self._agenda)
            if (resume := next(action, None)) is not None:
                heapq.heappush(self._agenda, (self._step_at(resume), order, action))

    def _log(self, text: str) -> None:
        self._writer.note(self.time, text)

    def _note(self, text: str) -> None:
        if text not in self._noted:
            self._noted.add(text)
            self._writer.add_note(text)

    def _flush(self) -> None:
        rows = int(self._engine.counters[kernel.ROWS])
        self._engine.counters[kernel.ROWS] = 0
        if rows:
            times = self._recorder.rows[:rows, 0]
            steps = np.rint(times / self._engine.h)
            times[:] = steps * float(self._step.numerator) / float(self._step.denominator)
            self._writer.append(self._recorder.rows[:rows])

    def _require_running(self) -> None:
        if self._ended:
            raise SimulationError(f"this simulation has ended as {self._ended}, and cannot go on.")

    def _end(self, error: BaseException | None) -> None:
        if self._ended:
            return
        status: Any = "failed"
        if error is None:
            status = "complete"
        elif isinstance(error, KeyboardInterrupt):
            status = "interrupted"
        elif isinstance(error, DivergenceError):
            status = "diverged"
        self._ended = status
        try:
            for text in self._engine.hosts.close():
                self._note(text)
            self._flush()
            if self._retuned and status in ("complete", "diverged"):
                for text in step_notes(self._engine.controls, self._engine.h, self._retuned):
                    self._note(text)
        finally:
            self._writer.close(status, str(error or ""))


def _compile_ahead(setup: Setup) -> None:
    """Compile the control blocks and the loop, which the engine then finds ready."""
    with suppress(Exception):  # it meets the same fault, and says more about it
        compile_ahead(ControlSystem(setup.devices, spare=0).for_loop(interpreted=False))


def _as_typed(step: float) -> Fraction:
    """The simple fraction that a step stands for, whose multiples are times such as 0.3 exactly."""
    simple = Fraction(step).limit_denominator(10**12)
    return simple if float(simple) == step else Fraction(step)
