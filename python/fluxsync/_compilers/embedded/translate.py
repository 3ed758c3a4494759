"""From the text of one class to its C. Importing this module loads rumoca and CasADi."""

from collections.abc import Sequence
from pathlib import Path

from ..._cache import digest
from . import codegen, pins
from .compiled import LANES, PHASES, CompiledClass, Pins, Stage
from .equations import scalarize
from .flatten import flatten
from .graph import TIME
from .ode import Ode, make_explicit
from .schedule import Schedule, schedule
from .syntax import FlatModel, Unsupported
from .variables import list_entries, nominal


def whole_model(source: str, name: str, library: Path) -> CompiledClass:
    """The model `name` as one class, of which there is one instance."""
    flat, ode = _explicit(source, name, library)
    return _compiled(f"class_{digest(source, name)[:12]}", 1, flat, ode)


def part(source: str, names: Sequence[str], is_node: bool, library: Path) -> CompiledClass:
    """The class of a grid's part, whose AC pins have these `names`."""
    text = pins.with_boundaries(source, names, is_node)
    flat, ode = _explicit(text, pins.MODEL_NAME, library)
    alone = pins.without_boundaries(ode, len(names), is_node)
    return _compiled(f"class_{digest(text)[:12]}", LANES, flat, alone)


def _explicit(source: str, name: str, library: Path) -> tuple[FlatModel, Ode]:
    try:
        flat = flatten(source, name, library)
        return flat, make_explicit(scalarize(flat))
    except RecursionError:
        raise Unsupported("expressions that are hundreds of operations deep") from None


def _compiled(symbol: str, lanes: int, flat: FlatModel, ode: Ode) -> CompiledClass:
    plan = schedule(ode)
    entries = list_entries(ode, plan)
    code = codegen.generate(symbol, lanes, plan, entries, plan.values + plan.derivatives)
    position = {variable: number for number, variable in enumerate(ode.visible)}
    checks, initial = plan.blocks["CHECKS"], plan.blocks["INITIAL"]
    halves = {
        "ASSERTIONS": checks[: ode.assertion_count],
        "CONFLICTS": checks[ode.assertion_count :],
        "INITIAL_STATES": initial[: len(ode.states)],
        "INITIAL_MEMORY": initial[len(ode.states) :],
    }
    return CompiledClass(
        symbol=symbol,
        sources=code.sources,
        lanes=lanes,
        row_count=plan.slot_count,
        rows=plan.blocks | halves,
        scratch=code.scratch,
        stages=code.stages,
        uses_time=bool(plan.routines[Stage.DERIVATIVES].depends & TIME),
        entries=entries,
        states=[position[state] for state in ode.states],
        inputs=[position[each] for each in ode.inputs],
        nominals=[nominal(state) for state in ode.states],
        assertions=ode.messages[: ode.assertion_count],
        conflicts=ode.messages[ode.assertion_count :],
        pins=_pins(ode, plan),
        description=flat.description,
    )


def _pins(ode: Ode, plan: Schedule) -> Pins:
    count = len(ode.pin_inputs) // PHASES
    if not ode.is_node:
        return Pins(count, current_knowns=tuple(place.knowns() for place in plan.pin_outputs))
    states, slots = plan.blocks["STATES"], [place.slot for place in plan.pin_outputs]
    if slots[0] not in states or slots != list(states[slots[0] - states.start :][:PHASES]):
        raise Unsupported("a node whose voltages are not three states in a row")
    currents = sum(TIME << slot for slot in plan.blocks["PINS"])
    others = (routine for stage, routine in plan.routines.items() if stage != Stage.DERIVATIVES)
    if any(routine.depends & currents for routine in others) or any(
        place.depends & currents for place in plan.values
    ):
        raise Unsupported("a node in which more than the derivatives depend on the pin's current")
    return Pins(count, is_node=True, voltage_state=slots[0] - states.start)
