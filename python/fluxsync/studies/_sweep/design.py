"""Which values each run of a sweep gets: a grid, random samples, or both."""

import itertools
import math
import random
import re
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral, Real
from typing import Any

from fluxsync._errors import InputError
from fluxsync._text import excerpt
from fluxsync.scenarios._load import plain
from fluxsync.scenarios._overrides import parse_value

MAX_RUNS = 20_000
_DIGITS = 6  # a sample is rounded to about a millionth of its range, so that it can be retyped
# Quoted text that starts an item, or else one character.
_TOKEN = re.compile(r"""(?<![^\s,\[{=])(?:"(?:\\.|[^"\\])*"|'[^']*')|.""", re.DOTALL)


def combinations(
    vary: Mapping[str, Iterable[Any]],
    sample: Mapping[str, Any],
    samples: int | None,
    seed: int,
    fixed: Iterable[str],
) -> list[dict[str, Any]]:
    """Each run's values. The last key changes fastest, and all grid points share the samples."""
    if not vary and not sample:
        raise InputError("nothing to sweep; give --vary or --sample (vary= or sample= in Python).")
    _check_distinct([*fixed, *vary, *sample])
    if bool(sample) != (samples is not None):
        raise InputError("--sample and --samples go together: what to draw, and how many times.")
    count = 1 if samples is None else whole_number("samples", samples, least=1)
    seed = whole_number("seed", seed, least=0)
    axes = {key: _listed(key, values) for key, values in vary.items()}
    if (total := count * math.prod(map(len, axes.values()))) > MAX_RUNS:
        raise InputError(f"the sweep has {total:,} runs; the limit is {MAX_RUNS:,}.")
    draws = {key: _draw(key, law, count, seed) for key, law in sample.items()}
    return [
        dict(zip(axes, point, strict=True)) | {key: drawn[n] for key, drawn in draws.items()}
        for point in itertools.product(*axes.values())
        for n in range(count)
    ]


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} should be a whole number from {least} up, but is {value!r}.")
    return int(value)


def parse_vary(words: Iterable[str]) -> dict[str, list[Any]]:
    """Turn `KEY=A,B,C` words into lists of values."""
    return {key: _values(key, text) for key, text in _assignments(words, "--vary", "KEY=A,B,C")}


def parse_sample(words: Iterable[str]) -> dict[str, Any]:
    """Turn `KEY=LOW:HIGH` words into ranges, and `KEY=A,B,C` words into choices."""
    laws: dict[str, Any] = {}
    for key, text in _assignments(words, "--sample", "KEY=LOW:HIGH or KEY=A,B,C"):
        if len(values := _values(key, text)) > 1:
            laws[key] = {"choices": values}
        else:
            laws[key] = tuple(map(_value, text.split(":")))
    return laws


def _assignments(words: Iterable[str], option: str, form: str) -> list[tuple[str, str]]:
    pairs = []
    for word in words:
        key, equals, text = word.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{option} takes {form}, not {excerpt(word)!r}.")
        pairs.append((key.strip(), text))
    _check_distinct([key for key, _ in pairs])
    return pairs


def _values(key: str, text: str) -> list[Any]:
    items = list(_split(text))
    if not all(item.strip() for item in items):
        raise InputError(f"{key}: a value is missing in {excerpt(text)!r}.")
    return [_value(item) for item in items]


def _value(text: str) -> Any:
    """As for --set, but .5 and 5. are numbers too, so that they sort and plot as such."""
    if re.fullmatch(r"\s*[-+]?(\.[0-9]+|[0-9]+\.)([eE][-+]?[0-9]+)?\s*", text):
        return float(text)
    return parse_value(text)


def _split(text: str) -> Iterator[str]:
    """Cut at the commas that are outside quotes, lists and tables."""
    depth = start = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if token[0] == "," and depth <= 0:
            yield text[start : token.start()]
            start = token.end()
    yield text[start:]


def _check_distinct(keys: list[str]) -> None:
    seen = set()
    for key in keys:
        if not isinstance(key, str) or not key.strip():
            raise InputError(f"a key is text such as 'units.wpg1.k_i', not {key!r}.")
        if (name := re.sub(r"\[(\w+)\]", r".\1", key).casefold()) in seen:
            raise InputError(f"{key} is given twice; set it, vary it or sample it, once.")
        seen.add(name)


def _listed(key: str, values: Any) -> list[Any]:
    if isinstance(values, str | bytes | Mapping | set | frozenset) or not isinstance(
        values, Iterable
    ):
        raise InputError(f"{key}: give a list of values, not {excerpt(repr(values))}.")
    listed = [plain(value) for value in itertools.islice(values, MAX_RUNS + 1)]
    if not 1 <= len(listed) <= MAX_RUNS:
        raise InputError(f"{key}: give from 1 to {MAX_RUNS:,} values, the limit on runs.")
    return listed


def _draw(key: str, law: Any, count: int, seed: int) -> list[Any]:
    """Each key has its own stream. Python promises that `random()` repeats in every release."""
    stream = random.Random(f"{seed} {key.casefold()}")
    shares = [stream.random() for _ in range(count)]
    if isinstance(law, Mapping) and list(law) == ["choices"]:
        choices = _listed(key, law["choices"])
        return [choices[int(share * len(choices))] for share in shares]
    low, high = _range(key, plain(law))
    places = _DIGITS - math.floor(math.log10(high - low))
    return [min(max(round(low + share * (high - low), places), low), high) for share in shares]


def _range(key: str, ends: Any) -> tuple[float, float]:
    if (
        isinstance(ends, list)
        and len(ends) == 2
        and all(isinstance(end, Real) and not isinstance(end, bool) for end in ends)
        and -1e300 < ends[0] < ends[1] < 1e300
        and float(ends[0]) < float(ends[1])
    ):
        return float(ends[0]), float(ends[1])
    raise InputError(
        f"{key}: sample from LOW:HIGH, two rising numbers, or from choices A,B,C (in Python, "
        f"(low, high) or {{'choices': [...]}}), not from {excerpt(repr(ends))}."
    )
