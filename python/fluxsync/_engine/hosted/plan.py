"""What the compiled code knows of one instance, and the means by which it reads that."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from fluxsync._engine import native
from fluxsync._numba_cache import cached

_OPTIONS: dict[str, Any] = {"error_model": "numpy"}
jitable = register_jitable(**_OPTIONS)


def _record(words: str, numbers: str = "", *more: tuple[Any, ...]) -> np.dtype:
    members = [(name, np.int64) for name in words.split()]
    return np.dtype([*members, *((name, np.float64) for name in numbers.split()), *more])


# A number of ours, and a place in the foreign code's memory that holds `gain` times that number.
MOVE = _record("number place data_type", "gain last")
# One call that sets or gets all of an FMU's variables of one type.
GROUP = _record("function references count values")
TEXT = _record("place digest")  # an output that is text, and what it last was
# Messages that differ only in their numbers are of one kind.
KIND = _record("digest last_digest last_sample said logged")
LONGEST_LINE = 600  # bytes
LINE = _record("kind", "time", ("text", np.uint8, (LONGEST_LINE,)))
_LISTS = "inputs outputs tunables texts input_groups output_groups tunable_groups kinds lines"
FMI_FUNCTIONS = (
    *("DoStep", "SetTime", "SetContinuousStates", "GetContinuousStates", "GetDerivatives"),
    *("GetEventIndicators", "CompletedIntegratorStep", "EnterEventMode", "NewDiscreteStates"),
    "EnterContinuousTimeMode",
)
PLAN = _record(
    # The block's own code relies on the place of the first two.
    f"driver numbers instance samples status unlisted Model_Outputs {' '.join(FMI_FUNCTIONS)} "
    + " ".join(f"{name} {name}_count" for name in _LISTS.split())
    + " work state_count indicator_count event_info substeps",
    "period",
)


@native.untyped_intrinsic
def at(context: Any, address: Any, count: Any, kind: Any) -> Any:
    """The array of `count` items of a NumPy type at an address."""
    made = numba.types.Array(kind.dtype, 1, "C")

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(made)(context, builder)
        size = context.get_abi_sizeof(context.get_data_type(made.dtype))
        size = context.get_constant(numba.intp, size)
        data = builder.inttoptr(values[0], array.data.type)
        context.populate_array(
            array, data=data, shape=[values[1]], strides=[size], itemsize=size, meminfo=None
        )
        return array._getvalue()

    return made(numba.int64, numba.intp, kind), generate


def lend(plan: Any, name: str, items: np.ndarray) -> np.ndarray:
    """Enter one of the plan's lists. The caller keeps the array alive."""
    plan[name], plan[f"{name}_count"] = items.ctypes.data, len(items)
    return items


@functools.cache
def compiled(function: Callable[..., int]) -> Any:
    """A function of this package whose arguments are addresses or integers."""
    files = (*sorted(Path(__file__).parent.glob("*.py")), Path(native.__file__))
    signature = numba.int32(*[numba.int64] * function.__code__.co_argcount)
    return cached(
        "host",
        ([file.read_bytes() for file in files], function.__name__),
        lambda cache: numba.cfunc(signature, cache=cache, **_OPTIONS)(function),
        "the host of a controller",
    )
