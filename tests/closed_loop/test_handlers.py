"""An event's function keeps its effects when the making of its text is taken out."""

import json
from types import SimpleNamespace

import pytest

from fluxsync._closed_loop.handlers import _without_text


def opened(unit):
    unit.breaker = 0
    return "opens"


def relay(unit, p, x):
    facts = {name: getattr(x, name) for name in ("count",)}
    words = ""
    for name in facts:
        words += name.upper()
    print(words)
    if x.count > 2:
        return json.dumps(facts)
    more = x.count + 1
    x.count = more
    verb = opened(unit) if more > 1 else "waits"
    return f"{verb} {json.dumps(facts)}"


@pytest.mark.parametrize(("count", "after"), [(0, (1, 1)), (1, (0, 2)), (3, (1, 3))])
def test_the_effects_stay_and_the_text_goes(count, after):
    silent = _without_text(relay)
    unit, x = SimpleNamespace(breaker=1), SimpleNamespace(count=count)
    assert silent(unit, None, x) is None
    assert (unit.breaker, x.count) == after
    assert not {"json", "getattr", "print"} & set(silent.__code__.co_names)
