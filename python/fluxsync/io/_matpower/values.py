"""The values that a MATPOWER case can hold, and the functions and constants it may use on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MAX_CELLS = 5_000_000  # in one matrix


@dataclass
class Matrix:
    """Numbers or truth values in two dimensions. `lines` tell where a file wrote each row."""

    array: NDArray
    lines: Sequence[int] = ()


# A text, the texts of a cell array, or None for what we pass over.
Value = Matrix | str | list[str] | None


def checked_shape(*shape: float) -> tuple[int, ...]:
    """Check the shape of a matrix before it is made."""
    if not (np.prod(np.maximum(shape, 1.0)) <= MAX_CELLS):
        raise ValueError(f"a matrix is larger than the limit of {MAX_CELLS:,} numbers")
    return tuple(max(int(length), 0) for length in shape)


def _filled(value: float) -> Callable[..., NDArray]:
    def fill(*lengths: NDArray) -> NDArray:
        rows, columns = np.broadcast_to(np.concatenate(lengths, axis=None), 2)
        return np.full(checked_shape(rows, columns), value)

    return fill


def _reduction(function: Callable[..., NDArray]) -> Callable[[NDArray], NDArray]:
    return lambda x: function(x, axis=int(len(x) == 1), keepdims=True)


def _extreme(whole: Callable[..., NDArray], pair: np.ufunc) -> Callable[..., NDArray]:
    def extreme(x: NDArray, y: NDArray | None = None) -> NDArray:
        if y is None:
            return _reduction(whole)(x)
        checked_shape(*np.broadcast_shapes(x.shape, y.shape))
        return pair(x, y)

    return extreme


def _find(x: NDArray) -> NDArray:
    found = np.flatnonzero(x.T) + 1.0
    return found[None, :] if len(x) == 1 else found[:, None]


def _size(x: NDArray, axis: NDArray | None = None) -> object:
    return x.shape if axis is None else dict(enumerate(x.shape, 1)).get(axis.item(), 1)


def _unary(function: np.ufunc) -> Callable[[NDArray], NDArray]:
    return lambda x: function(x)  # a ufunc would take a second argument as its output


_SAME_NAME = (
    "sqrt abs exp log log10 sin cos tan floor ceil sign isinf isnan isfinite deg2rad rad2deg"
)
FUNCTIONS: dict[str, Callable[..., object]] = {
    **{name: _unary(getattr(np, name)) for name in _SAME_NAME.split()},
    **{f"a{name}": _unary(getattr(np, f"arc{name}")) for name in ("sin", "cos", "tan")},
    "sind": lambda x: np.sin(np.radians(x)),
    "cosd": lambda x: np.cos(np.radians(x)),
    "tand": lambda x: np.tan(np.radians(x)),
    "acosd": lambda x: np.degrees(np.arccos(x)),
    "round": lambda x: np.copysign(np.floor(np.abs(x) + 0.5), x),
    "zeros": _filled(0.0),
    "ones": _filled(1.0),
    "size": _size,
    "length": lambda x: max(x.shape) if x.size else 0,
    "numel": lambda x: x.size,
    "isempty": lambda x: x.size == 0,
    "find": _find,
    "sum": _reduction(np.sum),
    "any": _reduction(np.any),
    "all": _reduction(np.all),
    "max": _extreme(np.nanmax, np.fmax),
    "min": _extreme(np.nanmin, np.fmin),
    "pi": lambda: np.pi,
    "Inf": lambda: np.inf,
    "inf": lambda: np.inf,
    "NaN": lambda: np.nan,
    "nan": lambda: np.nan,
    "true": lambda: True,
    "false": lambda: False,
}


def _numbered(names: str, *numbers: int) -> dict[str, int]:
    return dict(zip(names.split(), numbers, strict=True))


# What MATPOWER's index functions return, in their order. It is not always that of the columns.
INDEX_FUNCTIONS = {
    "idx_bus": _numbered(
        "PQ PV REF NONE BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P "
        "LAM_Q MU_VMAX MU_VMIN",
        *range(1, 5),
        *range(1, 18),
    ),
    "idx_brch": _numbered(
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF QF PT QT MU_SF "
        "MU_ST ANGMIN ANGMAX MU_ANGMIN MU_ANGMAX",
        *range(1, 12),
        *range(14, 20),
        *(12, 13, 20, 21),
    ),
    "idx_gen": _numbered(
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX MU_PMIN MU_QMAX MU_QMIN "
        "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
        *range(1, 11),
        *range(22, 26),
        *range(11, 22),
    ),
    "idx_cost": _numbered(
        "PW_LINEAR POLYNOMIAL MODEL STARTUP SHUTDOWN NCOST COST", 1, 2, *range(1, 6)
    ),
}
