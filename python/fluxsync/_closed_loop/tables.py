"""The records on which the FMU's C code works. `structs` declares them in C, and packs them.

A field with a default is a variable of the run, and that is its start. A slot is a place in the
controllers' memory, and -1 stands for no slot, input or signal.
"""

import math
from enum import IntEnum
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fluxsync._engine import kernel
from fluxsync._engine.implicit_step import Continuous, Half, Operations, Stepped
from fluxsync._engine.scheduler import Controls

Reals = NDArray[np.float64]
Indices = NDArray[np.int32]  # `structs` converts an array of another type
Address = Annotated[int, "void *"]


class StepData(NamedTuple):
    """What `step_task` works on."""

    stepped: Stepped
    half: Half
    joint: Operations
    exchanges: np.ndarray


class Node(NamedTuple):
    """A three-phase state or a single one, and its row of 3 by 3 blocks in the factors."""

    wires: int  # 1 for a single state, 2 for three phases of which two are states, or 3
    slot: int  # in the solver's work space
    alpha: int  # the numbers of its components among the scales
    zero: int
    beta: int
    first: int  # block
    diagonal: int
    end: int


class Solver(NamedTuple):
    """The patterns of the Jacobian and of its factors, and room for their values."""

    nudged: Indices  # the states, by colour
    nudged_ends: Indices  # of each colour
    entry_ends: Indices  # likewise, for the four tables of the Jacobian's entries
    rows: Indices
    columns: Indices
    opposites: Indices  # the entry with row and column exchanged
    places: Indices  # among the numbers of the blocks
    has_cell: Indices  # for each state
    nodes: list[Node]  # in the order of their elimination
    sources: Indices  # the node that is each block's column
    forth: Reals  # by wires, the matrices from phases to components and back
    back: Reals
    drops_saliency: int
    whole_step: Annotated[int, "StepData *"]
    half_step: Annotated[int, "StepData *"]
    slopes: Reals
    blocks: Reals
    row: Reals  # work space: three numbers for each node
    point: Reals  # and one for each state in each of these
    base: Reals
    moved: Reals
    traits: Indices


class Limits(NamedTuple):
    """The values that a signal takes."""

    low: float
    high: float
    multiple: float  # 0 for any
    choices: Reals  # or none
    rule: str


class Input(NamedTuple):
    """An input of the plant that something sets from time to time."""

    reference: int
    field: int  # the slot at which blocks see it
    applied: int  # and the one that holds what the plant has
    base: float
    in_jacobian: float = math.nan
    is_staged: int = 0  # for the next switching event
    staged: float = 0.0


class Gear(NamedTuple):
    """The inputs of a `Switchgear`."""

    breakers: Indices
    poles: Indices


class Signal(NamedTuple):
    """A signal that can be set: `scale` times an input, or times some slots."""

    name: str
    input: int
    slots: Indices
    scale: float
    circuit: int
    stiffness: float
    limits: Limits
    in_charge: int = -1  # the action that last took charge of it


class Command(NamedTuple):
    """An input that blocks can change, by `step` or in an event."""

    signal: int
    is_carried: int  # whether a change waits to be carried out after the step
    setter: str  # the blocks whose `step` switches it, if that is logged


class Handler(NamedTuple):
    """The function that runs when a block raises an event, with its records."""

    function: Annotated[int, "BlockFunction "]
    device: Address
    p: Address
    x: Address
    dx: Address
    block: str
    state: str
    no_breaker: int  # the slot of a `breaker` that the plant does not have


class BlockEvents(NamedTuple):
    """As the engine's class of that name."""

    commands: list[Command]
    handlers: list[Handler]
    edges: Reals
    guarded: Indices  # the applied slot of each row of `ranges`
    ranges: Reals


class Change(NamedTuple):
    """A number for a signal, or in a switching for an input."""

    target: int
    value: float
    origin: float = 0.0


class Pole(NamedTuple):
    signal: int
    phase: int


class SynchroCheck(NamedTuple):
    breaker: int  # the signal
    poles: list[Pole]
    sides: NDArray[np.uint32]  # the references of the near phases, then of the far ones
    lead: float  # degrees
    within: float
    most_slip: float
    times: Reals  # of the course of the angle
    angles: Reals
    readings: int = 0
    angle: float = 0.0
    slip: float = 0.0
    owner: int = -1  # of the breaker, when the wait began


class OrderKind(IntEnum):
    SAY, WAIT, SWITCH, PUT, RAISE, APPROACH, ADD, SYNCHRONISE = range(8)


class Order(NamedTuple):
    """Any of the engine's orders."""

    kind: int
    text: str
    changes: list[Change]
    takes: Indices  # the signals of which it takes charge
    seconds: float  # a time, or the length of a ramp
    rate: float
    only_if_new: int
    checks: list[SynchroCheck]  # one at most


class Action(NamedTuple):
    orders: list[Order]
    time: float  # of its event
    due: float  # the step at which it goes on
    next: int = 0  # order
    turn: int = 0  # how far that order has got


class Setting(NamedTuple):
    """A parameter of the FMU."""

    signal: int
    value: float
    is_new: int = 0


class Feed(NamedTuple):
    """An input of the FMU."""

    reference: int  # in the plant
    value: float
    slope: float = 0.0
    curvature: float = 0.0
    since: float = 0.0  # the time at which it has that value


class Named(NamedTuple):
    slot: int
    name: str


class Loop(NamedTuple):
    """All of a run but the plant's own instance."""

    h: float
    advance: Annotated[int, "Advance "]
    arguments: Address  # of `advance`, as Numba lays them out
    fmi: kernel.Fmi
    state: Continuous
    controls: Controls
    counters: NDArray[np.int64]
    solver: Solver
    arrester_poles: Reals
    inputs: list[Input]
    gears: list[Gear]
    signals: list[Signal]
    events: BlockEvents
    actions: list[Action]
    recorder: kernel.Recorder  # of the FMU's outputs
    outputs: Reals
    earlier_outputs: Reals  # a step ago, if the importer's time lies inside the last step
    feeds: list[Feed]
    settings: list[Setting]
    plant_guid: str
    plant_start: NDArray[np.uint8]  # its serialised state
    state_names: list[Named]
    positive_names: list[Named]
    block_names: list[Named]  # of each device of each row, with the row as its slot
    event_time: float = 0.0  # of the plant's last event, before which its time may not be set
    has_factors: int = 0
    next_due: float = 0.0  # the earliest of the actions' steps
    has_outputs: int = 0  # whether `outputs` are those of the present step
    has_settings: int = 0  # whether any is new
    share: float = 1.0  # of the last step that lies before the importer's time
    mode: int = 0
    start_time: float = 0.0
    stop_time: float = math.inf
    time: float = 0.0  # the importer's
