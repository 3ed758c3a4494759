"""All steps of a build in order."""

import json
import sys
from pathlib import Path

from ..._errors import BuildError
from ..._progress import reported_to, stage
from ..model import Model
from . import REPORT_MARK, classes
from .description import Heading
from .layout import Group, Layout, Member
from .listing import Listing
from .package import write_fmu
from .text import Text


def build_here(model: Model, library: Path, target: Path, portable: bool, tools: str) -> None:
    """Write the FMU of a model to `target`, in this process."""
    objects: list[Path] = []
    if model.parts:
        groups, objects = classes.gather(model.parts, library, portable, tools)
        heading = _exported(model) if portable else Heading(model.name)
    else:
        with stage("Translating the model"):
            from .translate import whole_model

            whole = whole_model(model.source, model.name, library)
        groups = [Group(whole, [Member()])]
        heading = _exported(model)._replace(description=whole.description)
    linking = "Linking" if model.parts else "Compiling"
    with stage(f"{linking} the {'portable ' if portable else ''}FMU"):
        write_fmu(heading, Listing(Layout(groups), model.starts), objects, target, portable)


def _exported(model: Model) -> Heading:
    text = Text(model.source)
    description, documentation = text.description(model.name), text.documentation(model.name)
    experiment = tuple(text.experiment(model.name).items())
    return Heading(model.name, description, documentation, True, experiment)


def serve(fault: Path, *job: object) -> None:
    """`build_here` for another process, which finds a refusal's message in the file `fault`."""
    try:
        with reported_to(lambda report: print(REPORT_MARK, json.dumps(report), flush=True)):
            build_here(*job)  # type: ignore[arg-type]
    except (BuildError, OSError) as error:
        fault.write_text(str(error), encoding="utf-8", errors="replace")
        sys.exit(1)
