"""The compiled rows that take samples at their exact instants, and delay and hold the outputs.

A group is a sampled block of one device and the blocks that join it. Its sample is taken in the
step that holds the instant, on readings that are brought to that instant. In that step, a command
to the plant is the old and the new value, each by its share of the step.

`sample_groups` lays out the two arrays: `plan` holds slots and places, and `numbers` all that
changes. A list in the plan is given by its first place and the place after its last.
"""

from typing import Any

from fluxsync._engine.native import call, inlined

# A group in the plan. NUMBERS, READINGS and RING are places in the numbers.
TIME_SLOT, STEP_SLOT, DELAY, NUMBERS, READINGS, RING = range(6)
READ = 6  # list of pairs: the slot of a measurement, and that of its value without noise
HELD = 8  # list of pairs: a slot, and the sum of its flags
POWER = 10  # the slots of v, i (both parts of each), p and q; or an empty list
GATES = 12  # list of the slots that the modulator writes
# A group in the numbers. The shares of the modulator's outputs follow.
PERIOD, STEP, TAKEN, BEFORE, CLOCK, LIVE_P, LIVE_Q, LIVE_VDC, SHARES = range(9)
# The flags of a held value.
OUTPUT = 1  # the other blocks and the plant see it
OWN = 2  # the group reads it back as it left it, without the delay
BLENDED = 4  # in the step in which it changes, it is the mean over that step
LOADED = 8  # the modulator is given the old value, and then the new
# A row in the plan is a member for each device. LAST_RATES is a place in the numbers.
GROUP, OPENS, CLOSES, SECOND_ORDER, LAST_RATES = range(5)
STATES = 5  # list of pairs: the slots of a state and of its rate
MEMBER_SIZE = 7
MEMBERS = 6  # the place in `row` of its first member's place, after the block's ordinary row

NOT_DUE = -1.0  # as BEFORE, which otherwise is the share of the step before the sample
_ROUNDING = 1e-6  # of a step
_JUST_AFTER = 1 + 2.0**-51  # so that int(time / step) is the number of the sample


@inlined
def _run(row: Any, count: int) -> int:
    return call(row[0], (row[1], row[2], row[3], row[4], count))


@inlined
def _entry(plan: Any, numbers: Any, group: int, ahead: int) -> int:
    """A sample's place in the ring: -1 for the latest, 1 for that in force, 0 for that before."""
    width = (plan[group + HELD + 1] - plan[group + HELD]) // 2
    taken = int(numbers[plan[group + NUMBERS] + TAKEN])
    return plan[group + RING] + (taken + ahead) % (plan[group + DELAY] + 2) * width


@inlined
def _power(memory: Any, plan: Any, at: int) -> complex:
    v = complex(memory[plan[at]], memory[plan[at + 1]])
    return v * complex(memory[plan[at + 2]], -memory[plan[at + 3]])


@inlined
def _follow(memory: Any, plan: Any, numbers: Any, group: int, is_first: bool) -> None:
    """Keep each measurement's value at the start of the step.

    The loop reads a midpoint that it extrapolates from this step's start and the one before. That
    is undone here, so a sample at a step's start is the plant's very state.
    """
    kept = plan[group + READINGS]
    for k in range(plan[group + READ], plan[group + READ + 1], 2):
        if not is_first:
            numbers[kept] += (memory[plan[k + 1]] - numbers[kept]) * (2 / 3)
        kept += 2


@inlined
def _measure(memory: Any, plan: Any, numbers: Any, group: int) -> None:
    """Bring the measurements to the sample's instant. Their noise keeps its size."""
    own, kept, at = plan[group + NUMBERS], plan[group + READINGS], plan[group + POWER]
    has_power = at < plan[group + POWER + 1]
    live = _power(memory, plan, at) if has_power else 0j
    back = 1 - 2 * numbers[own + BEFORE]  # from the midpoint, in half steps
    for k in range(plan[group + READ], plan[group + READ + 1], 2):
        numbers[kept + 1] = memory[plan[k]]
        memory[plan[k]] += back * (numbers[kept] - memory[plan[k + 1]])
        kept += 2
    if has_power:
        change = _power(memory, plan, at) - live
        numbers[own + LIVE_P], numbers[own + LIVE_Q] = memory[plan[at + 4]], memory[plan[at + 5]]
        memory[plan[at + 4]] += change.real
        memory[plan[at + 5]] += change.imag


@inlined
def _put(memory: Any, plan: Any, numbers: Any, group: int, entry: int, flag: int) -> None:
    """Give the held values that have a flag those of an entry of the ring."""
    for k in range(plan[group + HELD], plan[group + HELD + 1], 2):
        if plan[k + 1] & flag:
            memory[plan[k]] = numbers[entry]
        entry += 1


@inlined
def _open(memory: Any, plan: Any, numbers: Any, group: int) -> None:
    """If a sample falls in this step, show the group's blocks the device at that instant."""
    own, time = plan[group + NUMBERS], memory[plan[group + TIME_SLOT]]
    steps, instant = int(time / numbers[own + STEP]), numbers[own + TAKEN] * numbers[own + PERIOD]
    before = instant / numbers[own + STEP] - steps
    _follow(memory, plan, numbers, group, steps == 0)
    if before > 1 - _ROUNDING:
        numbers[own + BEFORE] = NOT_DUE
        return
    numbers[own + BEFORE] = before if before > _ROUNDING else 0.0
    _measure(memory, plan, numbers, group)
    _put(memory, plan, numbers, group, _entry(plan, numbers, group, -1), OWN)
    numbers[own + CLOCK] = time
    memory[plan[group + TIME_SLOT]] = instant * _JUST_AFTER
    memory[plan[group + STEP_SLOT]] = numbers[own + PERIOD]


@inlined
def _keep(memory: Any, plan: Any, numbers: Any, group: int) -> None:
    """Put a sample's outputs into the ring, and give the device back what `_open` changed."""
    own, kept, at = plan[group + NUMBERS], plan[group + READINGS], plan[group + POWER]
    entry = _entry(plan, numbers, group, 0)
    for k in range(plan[group + HELD], plan[group + HELD + 1], 2):
        numbers[entry] = memory[plan[k]]
        entry += 1
    numbers[own + TAKEN] += 1
    for k in range(plan[group + READ], plan[group + READ + 1], 2):
        memory[plan[k]] = numbers[kept + 1]
        kept += 2
    if at < plan[group + POWER + 1]:
        memory[plan[at + 4]], memory[plan[at + 5]] = numbers[own + LIVE_P], numbers[own + LIVE_Q]
    memory[plan[group + TIME_SLOT]] = numbers[own + CLOCK]
    memory[plan[group + STEP_SLOT]] = numbers[own + STEP]


@inlined
def _hold(memory: Any, plan: Any, numbers: Any, group: int) -> None:
    """Give out the sample that is in force."""
    _put(memory, plan, numbers, group, _entry(plan, numbers, group, 1), OUTPUT)
    before = numbers[plan[group + NUMBERS] + BEFORE]
    if before > 0:
        old = _entry(plan, numbers, group, 0)
        for k in range(plan[group + HELD], plan[group + HELD + 1], 2):
            if plan[k + 1] & BLENDED:
                memory[plan[k]] += before * (numbers[old] - memory[plan[k]])
            old += 1


@inlined
def _advance(memory: Any, plan: Any, numbers: Any, member: int) -> None:
    """Take a block's states to the next sample."""
    period = numbers[plan[plan[member + GROUP] + NUMBERS] + PERIOD]
    last = plan[member + LAST_RATES]
    for k in range(plan[member + STATES], plan[member + STATES + 1], 2):
        rate = memory[plan[k + 1]]
        slope = 1.5 * rate - 0.5 * numbers[last] if plan[member + SECOND_ORDER] else rate
        memory[plan[k]] += period * slope
        memory[plan[k + 1]], numbers[last] = 0.0, rate
        last += 1


def sample(memory: Any, plan: Any, numbers: Any, row: Any, count: int) -> int:
    """Stand in for the row of a sampled block. Its devices share their instants."""
    members = range(row[MEMBERS], row[MEMBERS] + MEMBER_SIZE * count, MEMBER_SIZE)
    for member in members:
        if plan[member + OPENS]:
            _open(memory, plan, numbers, plan[member + GROUP])
    is_due = numbers[plan[plan[row[MEMBERS] + GROUP] + NUMBERS] + BEFORE] != NOT_DUE
    failed = _run(row, count) if is_due else 0
    if failed:
        return failed
    for member in members:
        if is_due:
            _advance(memory, plan, numbers, member)
        if plan[member + CLOSES]:
            if is_due:
                _keep(memory, plan, numbers, plan[member + GROUP])
            _hold(memory, plan, numbers, plan[member + GROUP])
    return 0


@inlined
def _swap_vdc(memory: Any, plan: Any, numbers: Any, group: int) -> None:
    """Exchange the DC voltage with the one put aside. It is the held value that is no output."""
    aside = plan[group + NUMBERS] + LIVE_VDC
    for k in range(plan[group + HELD], plan[group + HELD + 1], 2):
        if plan[k + 1] == LOADED:
            memory[plan[k]], numbers[aside] = numbers[aside], memory[plan[k]]


@inlined
def _load(memory: Any, plan: Any, numbers: Any, group: int, is_new: int) -> None:
    """Show the modulator the part of the step before the change of its commands, or that after."""
    own = plan[group + NUMBERS]
    _put(memory, plan, numbers, group, _entry(plan, numbers, group, is_new), LOADED)
    before, step = numbers[own + BEFORE], numbers[own + STEP]
    if before > 0:
        memory[plan[group + TIME_SLOT]] = numbers[own + CLOCK] + (before + is_new - 1) * step / 2
        memory[plan[group + STEP_SLOT]] = (1 - before if is_new else before) * step


@inlined
def _join_parts(memory: Any, plan: Any, numbers: Any, group: int, is_new: int) -> None:
    """Keep the gates of the step's first part, or make them those of the whole step."""
    own = plan[group + NUMBERS]
    share = own + SHARES
    for k in range(plan[group + GATES], plan[group + GATES + 1]):
        if is_new:
            memory[plan[k]] += numbers[own + BEFORE] * (numbers[share] - memory[plan[k]])
        else:
            numbers[share] = memory[plan[k]]
        share += 1
    memory[plan[group + TIME_SLOT]] = numbers[own + CLOCK]
    memory[plan[group + STEP_SLOT]] = numbers[own + STEP]


def modulate(memory: Any, plan: Any, numbers: Any, row: Any, count: int) -> int:
    """Stand in for the row of a modulator that a group feeds. A change splits the step in two."""
    members = range(row[MEMBERS], row[MEMBERS] + MEMBER_SIZE * count, MEMBER_SIZE)
    is_split = numbers[plan[plan[row[MEMBERS] + GROUP] + NUMBERS] + BEFORE] > 0
    for member in members:
        _swap_vdc(memory, plan, numbers, plan[member + GROUP])
    for is_new in range(1 - is_split, 2):
        for member in members:
            _load(memory, plan, numbers, plan[member + GROUP], is_new)
        failed = _run(row, count)
        if failed:
            return failed
        if is_split:
            for member in members:
                _join_parts(memory, plan, numbers, plan[member + GROUP], is_new)
    for member in members:
        _swap_vdc(memory, plan, numbers, plan[member + GROUP])
    return 0
