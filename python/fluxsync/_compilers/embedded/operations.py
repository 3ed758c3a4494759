"""The operations that expressions are made of, and how values are written in C."""

import math
from collections.abc import Iterable

# The C library computes these one number at a time.
CALLS = {
    "constpow": "pow({0}, {1})",
    "pow": "pow({0}, {1})",
    "atan2": "atan2({0}, {1})",
    **{f: f + "({0})" for f in ("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan")},
    **{f: f + "({0})" for f in ("sinh", "cosh", "tanh")},
}
# In the steps of a grid these take the place of calls, since they work on all lanes at once.
IN_LANES = {"sin": "sine({0})", "cos": "cosine({0})", "exp": "exponential({0})"}
# Each operation in C, with its operands as {0}, {1} and {2}. The helpers are in runtime/class.h.
# Truth values are doubles throughout, since a loop that mixes in integers is not vectorised.
OPERATIONS = {
    "assign": "{0}",
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul": "{0} * {1}",
    "div": "{0} / {1}",
    "neg": "-{0}",
    "twice": "2.0 * {0}",
    "sq": "{0} * {0}",
    "inv": "1.0 / {0}",
    "lt": "{0} < {1} ? 1.0 : 0.0",
    "le": "{0} <= {1} ? 1.0 : 0.0",
    "eq": "{0} == {1} ? 1.0 : 0.0",
    "ne": "{0} != {1} ? 1.0 : 0.0",
    "not": "{0} == 0.0 ? 1.0 : 0.0",
    "and": "both({0}, {1})",
    "or": "either({0}, {1})",
    "if_else_zero": "{0} != 0.0 ? {1} : 0.0",
    "select": "{0} != 0.0 ? {1} : {2}",
    "sign": "sign_of({0})",
    "fmin": "smaller({0}, {1})",
    "fmax": "larger({0}, {1})",
    "indicator": "off_zero({0})",
    **{f: f + "({0})" for f in ("sqrt", "fabs", "floor", "ceil")},
    **CALLS,
}


def c_string(text: str) -> str:
    """A C literal. Everything that could mean something to C is written as an octal escape."""
    plain = set(range(32, 127)) - set(b'"\\?')
    return '"' + "".join(chr(b) if b in plain else f"\\{b:03o}" for b in text.encode()) + '"'


def c_number(value: float) -> str:
    text = repr(float(value)).replace("inf", "INFINITY").replace("nan", "NAN")
    return f"({text})" if math.copysign(1, value) < 0 else text


def c_table(declaration: str, rows: Iterable[object], end: str = "{0}") -> str:
    """An array with one spare row, since C has no empty ones."""
    return f"{declaration}[] = {{\n" + "".join(f"{row},\n" for row in rows) + f"{end}}};\n"
