"""Blocks as object files: what works without Python, and how the rest is refused."""

import cmath
import ctypes
import math
import re
import textwrap

import numba
import numpy as np
import pytest

from fluxsync import InputError
from fluxsync._compilers.native import shared_library
from fluxsync._compilers.platforms import HOST
from fluxsync._engine.records import Layout, aligned_zeros
from fluxsync._native.blocks import block_function
from fluxsync._native.objects import RUNTIME, NeedsPython, object_file
from fluxsync.control import Unit
from fluxsync.control._files import from_file

DRIVER = """
#include "native.h"
int function(double *, double *, double *, double *, long long);
#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
int run(NativeMessages *messages, double *unit, double *p, double *x, double *dx) {
    native_listen(messages);
    return function(unit, p, x, dx, 1);
}
"""
UNIT = Layout({"v": complex, "e": complex, "vdc": float, "frequency": float})


class Loaded:
    """One function of a block's file, in a library of its own."""

    def __init__(self, folder, text, name="step"):
        code, self._layouts = compiled(folder, text, name)
        (folder / "driver.c").write_text(DRIVER)
        library = folder / f"driver{HOST.suffix}"
        sources, objects = [folder / "driver.c", RUNTIME[0]], [object_file({"function": code})]
        shared_library(HOST, library, sources, objects, include=[RUNTIME[1].parent])
        self._run = ctypes.CDLL(str(library)).run
        self._memory = [aligned_zeros(each.tile_size + 4) for each in self._layouts]
        self.unit, self.p, self.x, _ = map(Layout.view, self._layouts, self._memory, [0] * 4)

    def __call__(self):
        """Whether it failed, its error, and what it said."""
        messages = (ctypes.c_char * 1024 * 2)()
        failed = self._run(messages, *(ctypes.c_void_p(m.ctypes.data) for m in self._memory))
        return bool(failed), *(text.value.decode() for text in messages)


def compiled(folder, text, name="step"):
    (folder / "law.py").write_text(textwrap.dedent(text).lstrip(), encoding="utf-8")
    block = from_file(folder / "law.py", Unit)
    layouts = [UNIT, Layout(block.memory), Layout(block.states), Layout(block.states)]
    function = block.model.events.get(name) or getattr(block, name)
    return block_function(block, function, *layouts[:3]), layouts


def test_a_start_raises_prints_and_notes_without_python(tmp_path):
    text = """
        import cmath
        from fluxsync.control import StartError, start_note, start_within

        class Parameters:
            high: float = 1.0

        def check(unit):
            assert unit.vdc < 9
            if unit.vdc > 5:
                raise ValueError("%.1f is \\"high\\" 100%s" % (unit.vdc, 0))

        def start(unit, p, x):
            check(unit)
            if unit.vdc < 0.5:
                raise StartError(f"needs {1 - unit.vdc:.2f} pu more — of %s")
            start_within(p, "", "high", unit.vdc)
            start_note("all is well", f"{unit.v}")
            print("v", 3, unit.vdc > 1, sep="|")
            unit.e = cmath.rect(2, cmath.phase(-1))

        def step(unit, p, x, dx):
            pass
    """
    start = Loaded(tmp_path, text, "start")
    start.p.high, start.unit.vdc, start.unit.v = 1.0, 1.25, 1 - 2j
    moved = "the start lies beyond the limit high, which is moved to it (from 1 to 1.25)"
    assert start() == (False, "", f"{moved}\nall is well (1-2j)\nv|3|True")
    assert (start.p.high, start.unit.e) == (1.25, pytest.approx(-2))
    for start.unit.vdc, error in (
        (0.25, "needs 0.75 pu more — of %s"),
        (6, 'law.py, line 10: ValueError: 6.0 is "high" 1000'),
        (10, "law.py, line 8: AssertionError: unit.vdc < 9"),
    ):
        assert start() == (True, error, "")


@pytest.mark.slow
def test_what_an_event_returns_is_said(tmp_path):
    text = """
        from fluxsync.control import Model

        class States:
            due: float

        def step(unit, p, x, dx):
            pass

        def trip(unit, p, x):
            cause = "über" if unit.vdc > 1 else "under"
            return f"{cause} at {unit.vdc:.1f} pu" if unit.vdc else None

        MODEL = Model(events={"due": trip})
    """
    trip = Loaded(tmp_path, text, "due")
    assert trip() == (False, "", "")
    trip.unit.vdc = 2
    assert trip() == (False, "", "über at 2.0 pu")


@pytest.mark.slow
def test_arrays_lists_powers_and_linear_algebra_give_numpys_values(tmp_path):
    text = """
        import math
        import numpy as np

        A = np.array([[0.0, 2, 1], [3, -1, 2], [1, 5, 7]])
        B = A[:2] + 1j * A[1:]

        def step(unit, p, x, dx):
            b = np.arange(3) * unit.vdc + 1
            values = [math.gamma(unit.vdc)]
            for k in range(40):
                values.append(k * b[k % 3])
            unit.frequency = sum(values) + np.linalg.solve(A, b) @ (A.T @ b) + np.linalg.norm(b)
            c = b * unit.v
            unit.e = unit.v ** (0.5 - 0.3j) + np.vdot(c, (B.T @ B) @ c) + b[int(unit.vdc)]
    """
    step = Loaded(tmp_path, text)
    step.unit.v, step.unit.vdc = 0.3 + 0.8j, 1.7
    assert step() == (False, "", "")
    expected = UNIT.view(aligned_zeros(UNIT.tile_size), 0)
    expected.v, expected.vdc = step.unit.v, step.unit.vdc
    from_file(tmp_path / "law.py").step(expected, None, None, None)
    assert math.isclose(step.unit.frequency, expected.frequency, rel_tol=1e-14)
    assert cmath.isclose(step.unit.e, expected.e, rel_tol=1e-14)
    step.unit.vdc = 3.5  # beyond the end of b
    assert step()[0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("return random.random()", "it draws random numbers"),
        pytest.param("return np.linalg.det(np.eye(2) * v)", "LAPACK", marks=pytest.mark.slow),
        pytest.param("return LARGE[int(v)]", "more than a megabyte", marks=pytest.mark.slow),
        ("return open('file')", "Numba cannot compile this"),
    ],
)
def test_what_needs_python_is_refused_with_its_line(tmp_path, line, cause):
    text = f"""
        import random
        import numpy as np
        LARGE = np.zeros(200_000)

        def inner(v):
            v += 1
            {line}

        def step(unit, p, x, dx):
            unit.frequency = inner(unit.vdc)
    """
    with pytest.raises(InputError, match=rf"law\.py, line 7.*{re.escape(cause)}.*Rewrite it\.$"):
        compiled(tmp_path, text)


def test_a_plain_callback_that_prints_is_refused():
    with pytest.raises(NeedsPython, match="prints"):
        object_file({"f": numba.cfunc("void(float64)")(lambda value: print(value))})


@pytest.mark.skipif(not HOST.triple.startswith("x86_64"), reason="this is not an x86-64 machine")
def test_the_object_uses_no_instruction_of_this_machines_own():
    """A fused multiply-add would keep the product's last bits."""
    options = {"fastmath": {"contract"}}
    fused = numba.cfunc("float64(float64, float64)", **options)(lambda a, b: a * a - b)
    engine = pytest.importorskip("llvmlite.binding")
    machine = engine.Target.from_default_triple().create_target_machine()
    with engine.create_mcjit_compiler(engine.parse_assembly(""), machine) as loader:
        loader.add_object_file(str(object_file({"plain": fused})))
        loader.finalize_object()
        plain = ctypes.CFUNCTYPE(*[ctypes.c_double] * 3)(loader.get_function_address("plain"))
        a = np.float64(1 + 2**-30)
        assert plain(a, a * a) == 0
