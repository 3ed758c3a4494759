"""All that is worked out and checked for a run before anything compiles."""

from dataclasses import dataclass

from fluxsync._assembly.assemble import assemble
from fluxsync._assembly.model import Plant
from fluxsync._engine.actions import Action, EventContext, plan
from fluxsync._engine.aliasing import alias_notes, rectifier_alias_notes
from fluxsync._engine.signals import SignalTable
from fluxsync._engine.taps import Tap
from fluxsync._errors import InputError, error_context
from fluxsync.scenarios._setup import Setup

MAX_RECORDED_VALUES = 4 * 10**9  # 32 GB on disk


@dataclass(frozen=True)
class Preparation:
    plant: Plant
    signals: SignalTable
    actions: list[tuple[float, Action]]  # each with its starting time
    recorded: list[Tap]
    every: int  # steps between samples
    notes: list[str]


def prepare(setup: Setup) -> Preparation:
    """Solve the power flow, and check the events and the recording against the plant."""
    with error_context(setup.label):
        plant = assemble(setup)
    signals = SignalTable(setup, plant)
    context = EventContext(setup, plant, signals)
    actions = plan(context)
    record = setup.scenario.record
    with error_context(f"{setup.label}: record"):
        recorded = signals.select(record.signals, record.defaults)
        every, notes = _sampling(setup, len(recorded))
    notes += alias_notes(setup, every) if recorded else []
    notes += rectifier_alias_notes(setup, every, [tap.name for tap in recorded])
    return Preparation(
        plant,
        signals,
        actions,
        recorded,
        every,
        [*setup.notes, *plant.notes, *context.notes, *notes],
    )


def _sampling(setup: Setup, signals: int) -> tuple[int, list[str]]:
    """The number of steps between samples, and a note if that is not the interval asked for."""
    interval = setup.scenario.record.interval
    every = max(1, round(min(interval / setup.step, 2.0**62)))
    values = setup.scenario.duration / (every * setup.step) * (signals + 1)
    if values > MAX_RECORDED_VALUES:
        raise InputError(
            f"the run would record {values:.2g} values; the limit is {MAX_RECORDED_VALUES:.0e}. "
            "Lengthen the interval, or set defaults = false and list fewer signals."
        )
    if abs(every * setup.step / interval - 1) < 1e-9:
        return every, []
    return every, [f"Samples are {every * setup.step:g} s apart, a whole number of steps."]
