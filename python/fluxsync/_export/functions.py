"""The functions of a controller's blocks as machine code, and a start that must stay in Python."""

from collections.abc import Callable
from typing import Any

from fluxsync._engine import user_errors
from fluxsync._engine.tiling import Placed
from fluxsync._errors import InputError, note
from fluxsync._export import terminals
from fluxsync._export.controller import Controller
from fluxsync._native.blocks import block_function
from fluxsync._native.objects import Code

_REWRITE = "An export runs without Python, so rewrite it."
_OR_FREEZE = (
    "An export runs `start` without Python, so rewrite it. Or pass --frozen-start (frozen_start="
    "True in Python), to run it now for one operating point and keep what it sets."
)


def compiled_functions(
    controller: Controller, may_freeze: bool
) -> tuple[dict[str, Code], list[Placed]]:
    """Each function by its name in C; and the blocks whose `start` has been run here instead."""
    functions: dict[str, Code] = {}
    frozen = []

    def add(name: str, placed: Placed, function: Callable[..., object], advice: str) -> None:
        layouts = controller.layout, placed.parameters, placed.states
        functions[f"{placed.block.scope}_{name}"] = block_function(
            placed.block, function, *layouts, advice
        )

    for placed in (*controller.chain, controller.terminals):
        add("step", placed, placed.block.step, _REWRITE)
        for number, handler in enumerate(placed.block.model.events.values()):
            add(f"event_{number}", placed, handler, _REWRITE)
        try:
            if placed.block.start:
                add("start", placed, placed.block.start, _OR_FREEZE)
        except InputError:
            if not may_freeze:
                raise
            frozen.append(placed)
    add("command", controller.terminals, terminals.command, _REWRITE)
    if frozen:
        _freeze(controller, frozen)
    elif may_freeze:
        note("frozen_start has no effect, as every `start` compiles.")
    return functions, frozen


def _freeze(controller: Controller, frozen: list[Placed]) -> None:
    """Start at the point of the start_* parameters, and keep only these blocks' records."""
    system = controller.system
    before = system.memory.copy()
    unit: Any = controller.unit
    unit.step, unit.vdc, unit.breaker, unit.speed = controller.period, 1.0, 1.0, 1.0
    own = system.records(controller.terminals)[1]
    own.start_given = own.bumpless = 1.0
    terminals.start(unit, own, None)
    point = f"v = {unit.v:.4g}, i = {unit.i:.4g} and e = {unit.e:.4g}"
    for placed in controller.chain:
        if placed.block.start:
            with user_errors.starting(placed.block, "the controller"):
                placed.block.start(*system.records(placed)[:3])
    for placed in frozen:
        for slots in (placed.parameters.slots(placed.p), placed.states.slots(placed.x)):
            before[slots] = system.memory[slots]
        note(
            f"The start of {placed.block.name} is frozen at {point}, and is steady only there. "
            "Its states begin at the parameters initial_*, and the parameters that `start` reads "
            "cannot change."
        )
    system.memory[:] = before
