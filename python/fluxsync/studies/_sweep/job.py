"""One run of a sweep: what a worker is given, and the metrics that it gives back."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fluxsync._errors import BuildError, InputError
from fluxsync.results import Result
from fluxsync.results import _traces as traces
from fluxsync.results._failures import SimulationError, StorageError
from fluxsync.results._reader import holding_open
from fluxsync.results._summary import extremes_of, summarize
from fluxsync.results._system_frequency import frequency_extremes
from fluxsync.scenarios import ScenarioSource
from fluxsync.studies._sweep.bundle import Bundle

Metrics = dict[str, Any]

RUN_COLUMNS = (
    *("status", "reason", "synchronism", "lost_at", "swing", "end_time", "compiler"),
    *("settling", "settling_reason", "settling_size", "notes"),
)
UNIT_COLUMNS = (
    "il_peak",
    "i_peak",
    "vdc_min",
    "vdc_max",
    "frequency_min",
    "frequency_max",
    "limiter_takeovers",
    "p_final",
    "q_final",
    "v_final",
    "frequency_final",
    "vdc_final",
)
MODE_COLUMNS = ("unstable_modes", "mode_damping", "mode_hz", "mode_real", "mode_state")
NOTE_BREAK = " | "
RETRIED = ("crashed", "unbuilt")  # the machine may be at fault, so these do not count as finished


@dataclass(frozen=True)
class Job:
    number: int
    bundle: Bundle
    compiler: str
    out: str | None  # the folder that keeps the waveforms
    modes: bool = False  # whether its least damped mode is wanted too
    measure: Callable[[Result], Metrics] | None = None  # in place of the usual metrics


def failure(status: str, reason: object) -> Metrics:
    return {"status": status, "reason": str(reason)}


def execute(job: Job) -> Metrics:
    """Make the run. Whatever goes wrong becomes its status and reason."""
    from fluxsync._engine.simulation import Simulation

    try:
        scenario = job.bundle.unpack(Path(tempfile.gettempdir()))
        simulation = Simulation(scenario, job.out, compiler=job.compiler, overwrite=True)
        try:
            with simulation:
                simulation.advance()
        except StorageError:
            raise
        except SimulationError:
            if simulation.result.status not in ("diverged", "failed"):
                raise
        metrics = (job.measure or measure)(simulation.result)
        return with_least_damped(metrics, scenario, job.compiler) if job.modes else metrics
    except StorageError as error:
        return failure("unwritten", error)
    except InputError as error:
        return failure("invalid", str(error).removeprefix("scenario: "))
    except BuildError as error:
        return failure("unbuilt", error)
    except SimulationError as error:
        return failure("failed", error)
    except (Exception, SystemExit) as error:  # a user's controller may raise anything
        return failure("crashed", f"{type(error).__name__}: {error}")


@holding_open
def measure(result: Result) -> Metrics:
    summary = summarize(result)
    metrics = failure(result.status, result.message) | {
        "end_time": summary["end_time"],
        "compiler": summary["compiler"],
        "settling": summary["settling"]["verdict"],
        "settling_reason": summary["settling"]["reason"],
        "settling_size": summary["settling"]["size"],
        "notes": NOTE_BREAK.join(summary["notes"]),
    }
    if synchronism := summary["synchronism"]:
        metrics["reason"] = result.message or synchronism["cause"]
        metrics["synchronism"] = synchronism["verdict"]
        metrics["lost_at"], metrics["swing"] = synchronism["lost_at"], synchronism["swing"]
    for unit, figures in summary["units"].items():
        extremes = extremes_of(result, traces.sources(result, unit, "frequency"))
        for key, value in zip(("frequency_min", "frequency_max"), extremes, strict=True):
            figures[key] = float(value) if abs(value) < float("inf") else None
        metrics |= {f"{unit}.{key}": figures[key] for key in UNIT_COLUMNS}
    in_step = metrics.get("synchronism") in ("kept", "undecided")
    nadir, peak = (frequency_extremes(result) if in_step else None) or (None, None)
    return metrics | {"frequency_nadir": nadir, "frequency_peak": peak}


def with_least_damped(metrics: Metrics, scenario: ScenarioSource, compiler: str) -> Metrics:
    """Add the `MODE_COLUMNS`. If the scenario has no linear model, a note says why."""
    from fluxsync.studies._modes.study import modes

    values: dict[str, Any] = dict.fromkeys(MODE_COLUMNS)
    try:
        found = modes(scenario, compiler=compiler)
    except (InputError, SimulationError) as error:
        notes = [f"No modes were found: {str(error).removeprefix('scenario: ')}"]
    else:
        notes = [] if found.complete else ["The search for modes may have missed some."]
        groups = found.by_group
        values["unstable_modes"] = sum(mode.kind == "unstable" for mode in found.modes)
        # A DC offset in the phases has a small damping ratio even if it dies quickly.
        for mode in (groups["not stable"] or groups["swing/control"])[:1]:
            values |= {"mode_damping": mode.damping, "mode_hz": mode.freq_hz}
            values["mode_real"] = mode.eigenvalue.real
            values["mode_state"] = next(iter(mode.participation), None)
    return metrics | values | {"notes": NOTE_BREAK.join(filter(None, [metrics["notes"], *notes]))}
