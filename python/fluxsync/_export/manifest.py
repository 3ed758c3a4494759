"""The table by which fluxsync joins an export to a unit again. `_hosting.exported` reads it."""

import json
import math
from collections.abc import Iterable

from fluxsync._export.controller import Controller
from fluxsync._export.variables import Variable, Variables

_FORMAT = 1
# A run knows its operating point exactly, also that at which a dead unit aims.
_SETTINGS = {"start_given": 1, "bumpless": 0}


def manifest(controller: Controller, variables: Variables) -> str:
    """JSON in ASCII."""
    law, *limiter = controller.chain
    flat = {}
    for placed in controller.chain:
        slots = set(placed.parameters.slots(placed.p).tolist())
        for each in variables.parameters:
            if each.slot in slots and each.key in placed.block.flat:
                flat[each.name] = placed.block.flat[each.key]
    blocks, ports = (
        [each.block for each in controller.chain],
        variables.inputs + variables.parameters,
    )
    with_default = {name for b in blocks for name in b.ports if hasattr(b.model.device, name)}
    table = {
        "fluxsync": _FORMAT,
        "sample_hz": controller.sample_hz,
        "law": law.block.name,
        "limiter": limiter[0].block.name if limiter else None,
        "inputs": _joints(variables.inputs),
        "outputs": _joints(variables.outputs),
        "start": _joints(variables.parameters),
        "gains": {v.name: 1 / math.tau for v in variables.parameters if v.joins == "omega"},
        "set": {variables.of_terminals(name).name: value for name, value in _SETTINGS.items()},
        "parameters": {each.name: each.key for each in variables.parameters if each.key},
        "flat": flat,
        "defaults": {v.joins: v.start for v in ports if v.joins.partition(".")[0] in with_default},
        "signals": [
            {
                "name": signal.name,
                "port": port.name,
                "unit": signal.unit,
                "description": signal.description,
                "recorded": signal.recorded,
            }
            for signal, port in variables.signals.items()
        ],
    }
    return json.dumps(table)


def _joints(variables: Iterable[Variable]) -> dict[str, str]:
    return {each.name: each.joins for each in variables if each.joins}
