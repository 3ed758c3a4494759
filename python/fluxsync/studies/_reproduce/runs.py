"""The simulations behind the report: the paper's two scenarios, and variations of them."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fluxsync._run import run
from fluxsync.results import Result
from fluxsync.results._failures import SimulationError
from fluxsync.studies._reproduce.waves import CYCLE, Waves

Settings = Mapping[str, Any]

LOAD_TIME = 2.0
FAULT_TIME = 3.1
FAULT_LENGTH = 5 * CYCLE


@dataclass(frozen=True, eq=False)
class Run:
    """A scenario with overrides, and what to keep of it. Times are in seconds."""

    scenario: str | Settings
    duration: float
    event: float  # when the disturbance under study begins
    interval: float  # between samples
    signals: tuple[str, ...]
    keep_from: float = 0.0
    settings: Settings = field(default_factory=dict)

    def with_overrides(self, *changes: Settings) -> "Run":
        merged = {key: value for part in (self.settings, *changes) for key, value in part.items()}
        return replace(self, settings=merged)

    @property
    def overrides(self) -> Settings:
        record = {"interval": self.interval, "signals": self.signals, "defaults": False}
        return {"duration": self.duration, "record": record, **self.settings}

    def waves(self, result: Result) -> Waves:
        kept = result.time >= min(self.keep_from, result.time[-1])
        signals = {name: result[name][kept].astype("float32") for name in result}
        return Waves(result.time[kept], signals, self.event, result.status == "diverged")

    @property
    def key(self) -> str:
        """Equal for runs that give the same waveforms, so that each is simulated once."""
        return json.dumps(vars(self), sort_keys=True)


@dataclass(frozen=True)
class Evidence:
    """The waveforms of all runs, and the metadata of the first run."""

    waves: Mapping[str, Waves]
    metadata: Mapping[str, Any]

    def __getitem__(self, wanted: Run) -> Waves:
        return self.waves[wanted.key]


def for_all(**values: Any) -> Settings:
    return {f"units.all.{key}": value for key, value in values.items()}


def for_wpg1(**values: Any) -> Settings:
    return {f"units.wpg1.{key}": value for key, value in values.items()}


AVSCM: Settings = {"control": "avscm", **for_wpg1(limiter="none")}
BARE: Settings = {**for_all(r_damping=0), **for_wpg1(handback_time=0, legs_help=False)}
EVEN_CARRIER = for_all(carrier_hz=3000)
FAST_FIELD = for_all(td01=2.245)
FIVE_OHMS: Settings = {"events.fault.ohms": 5}
HALF_STEP: Settings = {"step": 2.5e-6}
NO_PITCH_GOVERNOR: Settings = {"units.wpg3.governor": True, "units.wpg3.pitch": "none"}
NO_HELP = for_wpg1(legs_help=False)
THIRD_GOVERNOR: Settings = {"units.wpg3.governor": True}
UNKNOWN_REMANENCE = for_wpg1(knows_remanence=False)

_STEP_SIGNALS = ("wpg?.p", "wpg?.vdc", "bus9.v_?")
LOAD_STEP = Run("load-step", 5.0, LOAD_TIME, 5e-5, (*_STEP_SIGNALS, "wpg3.i_?"), keep_from=1.4)
SETTLING = Run(
    "load-step",
    60.0,
    LOAD_TIME,
    1e-3,
    (*_STEP_SIGNALS, "wpg?.p_storage"),
    settings={"model": "averaged"},
)
OFFSET = Run("load-step", 3.0, LOAD_TIME, 2.5e-5, ("wpg3.i_?",))

INRUSH = Run("energize-fault", 6 * CYCLE, 0.0, 1e-5, ("wpg1.i_?", "wpg1.flux_?"))
_GRID_SIGNALS = ("wpg[12].v_?", "wpg[12].[pq]", "wpg?.vdc", "wpg?.frequency", "wpg1.limiting")
ENERGIZE_FAULT = Run(
    "energize-fault",
    6.0,
    FAULT_TIME,
    5e-5,
    (*_GRID_SIGNALS, "wpg1.i_?", "wpg1.flux_?", "wpg1.p_ref"),
)
# The same run at every step, which the peaks and the funnel need.
_FAULT_SIGNALS = ("wpg1.i_?", "wpg1.il_?", "wpg1.[pq]", "wpg1.vdc", "wpg1.limiting")
FAULT = Run("energize-fault", 3.5, FAULT_TIME, 5e-6, _FAULT_SIGNALS, keep_from=3.0)

# The same fault on the grid in steady state, which saves three seconds a run.
_EARLY_FAULT = {
    "case": "two-area",
    "units": {"wpg1": {"limiter": "lbfc"}},
    "events": [{"kind": "fault", "time": 0.1, "bus": 5, "duration": FAULT_LENGTH}],
}
STEADY_FAULT = Run(_EARLY_FAULT, 0.5, 0.1, 5e-6, _FAULT_SIGNALS)
STEADY_RECOVERY = Run(_EARLY_FAULT, 3.0, 0.1, 5e-5, _GRID_SIGNALS)

_PHASE_STEP = {
    "case": "single-converter",
    "model": "averaged",
    "units": {"wpg1": {"limiter": "lbfc"}},
    "events": [{"kind": "phase_jump", "time": 0.5, "unit": "grid", "degrees": 10}],
}
PHASE_STEP = Run(_PHASE_STEP, 10.5, 0.5, 1e-3, ("wpg1.p", "wpg1.frequency"))


def simulate(
    runs: Iterable[Run], compiler: str, progress: Callable[[float, float], None] | None = None
) -> Evidence:
    """Simulate each distinct run. One that diverges is a finding, and is kept as far as it got."""
    distinct = {wanted.key: wanted for wanted in runs}
    waves = {}
    metadata: Mapping[str, Any] = {}
    for done, (key, wanted) in enumerate(distinct.items(), 1):
        try:
            result = run(wanted.scenario, overrides=wanted.overrides, compiler=compiler)
        except SimulationError as error:
            if error.result is None or error.result.status != "diverged":
                raise
            result = error.result
        waves[key] = wanted.waves(result)
        metadata = metadata or result.metadata
        if progress:
            progress(done, len(distinct))
    return Evidence(waves, metadata)
