"""Take one sample of an instance. Each driver gets the address of a plan, and returns 0 or 1.

After a failure the plan's `status` says what it was.
"""

from typing import Any

import numpy as np

from fluxsync import _cigre as cigre
from fluxsync._engine.hosted.journal import hear
from fluxsync._engine.hosted.moves import give, give_inputs, take_outputs
from fluxsync._engine.hosted.plan import GROUP, PLAN, at, jitable
from fluxsync._engine.native import call

FMI_WARNING, FMI_DISCARD, FMI_ERROR, FMI_FATAL = range(1, 5)
ENDED, UNSETTLED = 100, 101  # it asks to end the run; its event goes on for ever
EVENT_INFO = np.dtype(
    [
        *((name, np.int32) for name in ("again", "ends", "nominals", "states", "is_timed")),
        ("time", np.float64),
    ],
    align=True,
)
WORK_VECTORS = 4  # of the states; two of the event indicators follow them
_MOST_ITERATIONS = 100
_SAME_TIME = 1e-6  # of a period
_TIME = cigre.Instance.Time.offset
_GENERAL, _ERROR = cigre.Instance.LastGeneralMessage.offset, cigre.Instance.LastErrorMessage.offset


def library_sample(address: int) -> int:
    plan = at(address, 1, PLAN)[0]
    give(plan.tunables, plan.tunables_count)
    give_inputs(plan)
    at(plan.instance + _TIME, 1, np.float64)[0] = plan.samples * plan.period
    plan.status = call(plan.Model_Outputs, (plan.instance,))
    if plan.status == cigre.MESSAGE:
        general = at(plan.instance + _GENERAL, 1, np.int64)[0]
        hear(plan, general or at(plan.instance + _ERROR, 1, np.int64)[0])
    elif plan.status != cigre.OK:
        return 1
    take_outputs(plan)
    plan.samples += 1
    return 0


@jitable
def _ok(plan: Any, status: int) -> bool:
    plan.status = status
    return 0 <= status <= FMI_WARNING


@jitable
def _transfer(plan: Any, groups: int, count: int) -> bool:
    for group in at(groups, count, GROUP):
        arguments = (plan.instance, group.references, group.count, group.values)
        if not _ok(plan, call(group.function, arguments)):
            return False
    return True


@jitable
def _set_all(plan: Any) -> bool:
    give_inputs(plan)
    retuned = give(plan.tunables, plan.tunables_count)
    return _transfer(plan, plan.tunable_groups, retuned * plan.tunable_groups_count) and _transfer(
        plan, plan.input_groups, plan.input_groups_count
    )


@jitable
def _get_all(plan: Any) -> bool:
    if not _transfer(plan, plan.output_groups, plan.output_groups_count):
        return False
    take_outputs(plan)
    return True


def co_simulation_sample(address: int) -> int:
    """The outputs are those after the step that these inputs begin."""
    plan = at(address, 1, PLAN)[0]
    step = (plan.instance, plan.samples * plan.period, plan.period, 1)
    if not (_set_all(plan) and _ok(plan, call(plan.DoStep, step)) and _get_all(plan)):
        return 1
    plan.samples += 1
    return 0


@jitable
def _vector(plan: Any, number: int) -> Any:
    if number < WORK_VECTORS:
        return at(plan.work + 8 * number * plan.state_count, plan.state_count, np.float64)
    first = WORK_VECTORS * plan.state_count + (number - WORK_VECTORS) * plan.indicator_count
    return at(plan.work + 8 * first, plan.indicator_count, np.float64)


@jitable
def _pass(plan: Any, function: int, values: Any) -> bool:
    arguments = (plan.instance, values.ctypes.data, values.size)
    return values.size == 0 or _ok(plan, call(function, arguments))


@jitable
def _place(plan: Any, time: float, x: Any) -> bool:
    is_set = _ok(plan, call(plan.SetTime, (plan.instance, time)))
    return is_set and _pass(plan, plan.SetContinuousStates, x)


@jitable
def _settle(plan: Any) -> bool:
    """Go from an event to continuous time."""
    info = at(plan.event_info, 1, EVENT_INFO)[0]
    for _ in range(_MOST_ITERATIONS):
        if not _ok(plan, call(plan.NewDiscreteStates, (plan.instance, plan.event_info))):
            return False
        if info.ends:
            return _ok(plan, ENDED)
        if not info.again:
            return (
                _ok(plan, call(plan.EnterContinuousTimeMode, (plan.instance,)))
                and _pass(plan, plan.GetContinuousStates, _vector(plan, 0))
                and _pass(plan, plan.GetEventIndicators, _vector(plan, WORK_VECTORS))
            )
    return _ok(plan, UNSETTLED)


@jitable
def _runge_kutta(plan: Any, time: float, end: float) -> bool:
    """One step of the classic rule of fourth order."""
    x, trial, slope, total = _vector(plan, 0), _vector(plan, 1), _vector(plan, 2), _vector(plan, 3)
    h = end - time
    for stage in range(4 * (x.size > 0)):
        reach = h / 2 if stage < 2 else h
        if not _pass(plan, plan.GetDerivatives, slope):
            return False
        for k in range(x.size):
            total[k] = (total[k] if stage else 0.0) + (2 if 0 < stage < 3 else 1) * slope[k]
            trial[k] = x[k] + reach * slope[k]
        if stage < 3 and not _place(plan, min(time + reach, end), trial):
            return False
    for k in range(x.size):
        x[k] += h / 6 * total[k]
    return _place(plan, end, x)


@jitable
def _integrate(plan: Any, time: float, end: float) -> bool:
    """Reach the next sample. An event at that very time is left to it, which has new inputs."""
    info, near = at(plan.event_info, 1, EVENT_INFO)[0], _SAME_TIME * plan.period
    before, after = _vector(plan, WORK_VECTORS), _vector(plan, WORK_VECTORS + 1)
    flags = at(plan.event_info, 2, np.int32)  # which are free between events
    while time < end:
        until = time + plan.period / plan.substeps
        is_event = info.is_timed and time < info.time <= until + near
        until = info.time if is_event else until
        if until > end - near:
            until = max(end, until) if is_event and until < end + near else end
        arguments = (plan.instance, 1, plan.event_info, plan.event_info + 4)
        if not (
            _runge_kutta(plan, time, until)
            and _ok(plan, call(plan.CompletedIntegratorStep, arguments))
            and _pass(plan, plan.GetEventIndicators, after)
        ):
            return False
        if flags[1]:
            return _ok(plan, ENDED)
        time = until
        for k in range(after.size):
            is_event = is_event or (after[k] > 0) != (before[k] > 0)
        if (is_event or flags[0]) and time < end:
            is_entered = _ok(plan, call(plan.EnterEventMode, (plan.instance,)))
            if not (is_entered and _settle(plan)):
                return False
    return True


def model_exchange_sample(address: int) -> int:
    """A sample is an event. Its outputs are read, and the states then go on to the next."""
    plan = at(address, 1, PLAN)[0]
    if plan.samples and not _ok(plan, call(plan.EnterEventMode, (plan.instance,))):
        return 1
    span = (plan.samples * plan.period, (plan.samples + 1) * plan.period)
    if not (_set_all(plan) and _settle(plan) and _get_all(plan) and _integrate(plan, *span)):
        return 1
    plan.samples += 1
    return 0
