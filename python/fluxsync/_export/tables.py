"""Writes the C that describes one controller to runtime/controller.c. It is only tables."""

from collections.abc import Collection, Iterator

import numpy as np

from fluxsync._compilers.embedded.operations import c_number, c_string, c_table
from fluxsync._engine.entry_points import failures
from fluxsync._engine.records import FAILURE
from fluxsync._engine.tiling import Placed
from fluxsync._export.controller import Controller
from fluxsync._export.variables import Variable, Variables


def tables(
    controller: Controller, variables: Variables, functions: Collection[str]
) -> dict[str, str]:
    """The files tables.c and sizes.h. `functions` are the names of those that were compiled."""
    placed, memory = controller.system.placed, _image(controller, variables)
    choices = [choice for each in variables.parameters for choice in each.choices]
    rates = [_rates(each) for each in placed]
    firsts = np.cumsum([0, *map(len, rates)])
    rows = {
        "Variable inputs": list(_variables(variables.inputs)),
        "Variable outputs": list(_variables(variables.outputs)),
        "Variable parameters": list(_variables(variables.parameters)),
        "Variable states": list(_variables(variables.states)),
        "Block blocks": [
            _block(each, first, len(own), functions)
            for each, first, own in zip(placed, firsts, rates, strict=False)
        ],
        "Event events": [
            _row(k, each.states.slot(state, each.x), f"{each.block.scope}_event_{number}")
            for k, each in enumerate(placed)
            for number, state in enumerate(each.block.model.events)
        ],
        "Constant constants": [_row(k, c_number(memory[k])) for k in np.flatnonzero(memory)],
        "Pair rates": [_row(*pair) for own in rates for pair in own],
        "Pair ordered": list(_ordered(controller, variables)),
        "Failure failures": list(_failures(controller)),
        "double choices": list(map(c_number, choices)),
    }
    counts = {name.split()[1].removesuffix("s").upper(): len(each) for name, each in rows.items()}
    sizes = {f"{name}_COUNT": count for name, count in counts.items()} | {
        "MEMORY_SIZE": memory.size,
        "UNIT_AT": min(controller.system.bases.values()),
        "TIME_AT": controller.slot("time"),
        "STEP_AT": controller.slot("step"),
        "START_GIVEN": variables.parameters.index(variables.of_terminals("start_given")),
        "RELEASE_TIME": variables.parameters.index(variables.of_terminals("release_time")),
        "PERIOD": c_number(controller.period),
    }
    source = [
        '#include <math.h>\n\n#include "controller.h"\n',
        f"extern Function {', '.join(functions)};\n",
        *(
            c_table(f"const {name}", each, "0" if name.startswith("double") else "{0}")
            for name, each in rows.items()
        ),
    ]
    return {
        "tables.c": "\n".join(source),
        "sizes.h": "".join(f"#define {name} {size}\n" for name, size in sizes.items()),
    }


def _image(controller: Controller, variables: Variables) -> np.ndarray:
    """The memory before the start, but for what the tool gives."""
    memory, own = controller.system.memory.copy(), controller.terminals
    memory[[each.slot for each in variables.parameters]] = 0
    memory[controller.slot("v_ref")] = 1.0  # a dead start aims at it even if it is no input
    for name in {"p_ref", "q_ref", "v_ref"} & {each.joins for each in variables.inputs}:
        memory[own.parameters.slot(f"takes_{name}", own.p)] = 1.0
    return memory


def _row(*cells: object) -> str:
    return f"{{{', '.join(map(str, cells))}}}"


def _variables(variables: list[Variable]) -> Iterator[str]:
    first_choice = 0
    for each in variables:
        flags = {
            "WHOLE": each.number is not float,
            "FIXED": each.is_fixed,
            "ABOVE_LOW": each.bounds.get("gt") == each.low,
            "BELOW_HIGH": each.bounds.get("lt") == each.high,
            "ON_CHANGE": each.on_change,
            "BOOLEAN": each.fmi_type == "Boolean",
            "INTEGER": each.fmi_type == "Integer",
        }
        raised = " | ".join(name for name, holds in flags.items() if holds) or 0
        numbers = map(c_number, (each.scale, each.start, each.low, each.high))
        yield _row(
            c_string(each.name), each.slot, raised, *numbers, first_choice, len(each.choices)
        )
        first_choice += len(each.choices)


def _rates(placed: Placed) -> list[tuple[int, int]]:
    """The slot of each state that has a rate, with the slot of that."""
    layout = placed.states
    return [
        pair
        for name in layout.with_rates
        for pair in zip(*(layout.slots_of(name, at) for at in (placed.x, placed.dx)), strict=True)
    ]


def _block(placed: Placed, first_rate: int, rate_count: int, functions: Collection[str]) -> str:
    block = placed.block
    start, step = f"{block.scope}_start", f"{block.scope}_step"
    has_codes = FAILURE in placed.parameters.fields
    return _row(
        c_string(block.name),
        start if start in functions else 0,
        step,
        *(placed.p, placed.x, placed.dx, first_rate, rate_count),
        int(not block.model.sample_period),  # a block written for samples advances by Euler's rule
        placed.parameters.slot(FAILURE, placed.p) if has_codes else -1,
    )


def _ordered(controller: Controller, variables: Variables) -> Iterator[str]:
    places = {each.slot: k for k, each in enumerate(variables.parameters)}
    for placed in controller.chain:
        for pair in placed.block.model.ordered:
            yield _row(*(places[placed.parameters.slot(name, placed.p)] for name in pair))


def _failures(controller: Controller) -> Iterator[str]:
    """What each code of a user's function stands for. The user's folders are left out."""
    texts: dict[int, str] = {}
    for block in (placed.block for placed in controller.chain if placed.block.files):
        for function in filter(None, (block.step, block.start, *block.model.events.values())):
            for code, text in failures(function).items():
                for file in block.files:
                    text = text.replace(str(file), file.name)
                texts[code] = f"{text}."
    return (_row(code, c_string(text)) for code, text in sorted(texts.items()))
