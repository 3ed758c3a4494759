"""Write the few lines of Python that stand between a unit's fields and an instance's numbers.

They are compiled as any block is. Only our own words and checked names of fields go into them.
"""

import functools
import hashlib
import linecache
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType

from fluxsync._hosting import calls
from fluxsync._hosting.quantities import Quantity
from fluxsync.control._sources import PREFIX

PLAN = "_plan"  # the field of `p` that holds the address of the instance's plan
GATES = ("gate_a", "gate_b", "gate_c", "gates_held")

_TEXT = """\
from fluxsync._hosting.calls import RUNNING, get, put, sample
from fluxsync.control import clamp, magnitude, phase_values, space_vector

def measure(unit, plan):
    {measure}

def measure_start(unit, plan):
    {measure_start}

def command(unit, plan):
    {command}

def start(unit, p, x):
    RUNNING[int(p.{plan})].start(unit)

def step(unit, p, x, dx):
    plan = int(p.{plan})
    measure(unit, plan)
    if sample(plan):
        raise RuntimeError
    command(unit, plan)
"""


def sets_gates(commands: Sequence[Quantity]) -> bool:
    """Whether the bridge's command is its gates, so that the modulator has no part."""
    return any(each.target == "e" and each.name in GATES for each in commands)


def module_for(
    inputs: Sequence[Quantity], commands: Sequence[Quantity], at_start: Sequence[Quantity]
) -> ModuleType:
    """The functions for numbers in this order."""
    puts = [
        f"put(plan, {index}, {each.source})"
        for index, each in enumerate((*inputs, *commands, *at_start))
    ]
    bodies = {
        "measure": puts[: len(inputs)] or ["pass"],
        "measure_start": puts,
        "command": list(_assignments(commands, len(inputs))),
    }
    indented = {name: "\n    ".join(lines) for name, lines in bodies.items()}
    return _module(_TEXT.format(plan=PLAN, **indented))


def _assignments(commands: Sequence[Quantity], first: int) -> Iterator[str]:
    parts: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    gates = sets_gates(commands)
    for index, each in enumerate(commands, first):
        value = f"get(plan, {index})"
        if gates and each.name in GATES:
            value = f"clamp({value}, 0.0, 1.0)"
            yield f"unit.{each.name} = {value}"
        parts[each.target, each.conversion][each.part] = value
    if gates:
        yield "unit.gates_held = 1.0"
    for (field, conversion), values in parts.items():
        form = "space_vector({a}, {b}, {c})" if "a" in values else "complex({real}, {imag})"
        yield f"unit.{field} = {values.get('') or form.format(**values)}{conversion}"


@functools.cache
def _module(text: str) -> ModuleType:
    """Its name holds a digest of its text, by which its machine code is cached."""
    version = hashlib.sha256(text.encode() + Path(calls.__file__).read_bytes()).hexdigest()[:24]
    module, file = ModuleType(f"{PREFIX}hosted_{version}"), f"hosted-{version}"
    linecache.cache[file] = (len(text), None, text.splitlines(keepends=True), file)
    sys.modules[module.__name__] = module
    exec(compile(text, file, "exec"), vars(module))
    return module
