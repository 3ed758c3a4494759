"""Chooses the compiler for a user's file, and runs it."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..._errors import BuildError, FluxSyncError, note
from ..._progress import stage
from .. import choice, openmodelica
from ..compile import Build, compile_model
from ..model import IN_CLASS_OF
from ..platforms import Platform
from ..programs import gist
from . import faults
from .cutting import Uncut, cut
from .plan import Plan

# What the compiler says of a part that cannot be given voltages and asked for currents.
_NEEDS_ITS_BUS = re.compile("states tied|a node|singular|to give a value to")
_SLOW_FROM = 10_000  # variables, from which compiling a model whole takes a noticeable time


def compile_file(
    path: Path, model: str | None, compiler: str, platforms: Sequence[Platform]
) -> Build:
    """The portable FMU of the model in a file. `model` names it, if the file holds several."""
    choice.check_name(compiler)
    with stage(f"Reading {path.name}"):
        plan = Plan(path, model)
        size = plan.size() if _suits_embedded(plan) else 0  # or its size does not count
    chosen, reason = choice.choose(compiler, True, size, platforms)
    if chosen == "openmodelica":
        build = _by_openmodelica(plan, platforms, may_fall_back=compiler == "auto" and size > 0)
    else:
        try:
            build = _by_embedded(plan, platforms)
        except BuildError as error:
            is_limit = bool(re.search("does not support|cannot translate", str(error)))
            raise BuildError(f"{error}{_way_out(platforms) * is_limit}") from None
    choice.last_used[compiler] = build.compiler
    for text in filter(None, [reason, *plan.notes]):
        note(text)
    return build


def _suits_embedded(plan: Plan) -> bool:
    try:
        return bool(plan.merged)
    except FluxSyncError:
        return False


def _way_out(platforms: Sequence[Platform]) -> str:
    if not openmodelica.available():
        return f" The other compiler takes more. {openmodelica.hint()}"
    if all(each.is_host for each in platforms):
        return " Try --compiler openmodelica."
    return " OpenModelica takes more, but builds only for the platform that it runs on."


def _by_openmodelica(plan: Plan, platforms: Sequence[Platform], may_fall_back: bool) -> Build:
    """A fault in the user's model says nothing against OpenModelica, so none is remembered."""
    name, written = plan.for_openmodelica()
    try:
        return compile_model(written.text, name, "openmodelica", portable=True)
    except BuildError as error:
        message = str(error).partition("\n\nBuilt in another way")[0]
        if not may_fall_back or message.startswith("OpenModelica could not compile"):
            raise BuildError(faults.from_openmodelica(str(error), written)) from None
    plan.notes.append(
        f"The embedded compiler was used, because OpenModelica failed here ({gist(message)})."
    )
    return _by_embedded(plan, platforms)


def _by_embedded(plan: Plan, platforms: Sequence[Platform]) -> Build:
    name, written = plan.for_embedded()
    plan.notes += plan.embedded_notes
    try:
        return _in_parts(plan, name, written.text, platforms)
    except Uncut as reason:
        if str(reason) and plan.size() > _SLOW_FROM:
            note(f"The plant is compiled whole, which is slow for its size, because {reason}.")
    try:
        return compile_model(written.text, name, "embedded", portable=True, platforms=platforms)
    except BuildError as error:
        message = faults.from_embedded(str(error), written, plan.hierarchy, plan.merged)
        raise BuildError(message) from None


def _in_parts(plan: Plan, name: str, text: str, platforms: Sequence[Platform]) -> Build:
    parts, starts, texts = cut(plan.hierarchy, plan.merged)
    try:
        return compile_model(
            text, name, "embedded", portable=True, platforms=platforms, parts=parts, starts=starts
        )
    except BuildError as error:
        message, _, first = str(error).partition(IN_CLASS_OF)
        if _NEEDS_ITS_BUS.search(message):
            raise Uncut(f"{first or 'a part'} cannot be compiled apart from its bus") from None
        if not first:
            raise
        names = next(part.names for part in parts if part.names[0] == first)
        message = faults.from_embedded(message, texts[first], plan.hierarchy, plan.merged, names)
        raise BuildError(message) from None
