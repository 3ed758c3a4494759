import re
import textwrap
from pathlib import Path

import pytest

MANUAL = Path(__file__).parents[2] / "docs" / "blocks.md"
IMPORTS = "from fluxsync.control import *\n"


@pytest.fixture(scope="session")
def manual(tmp_path_factory):
    """The folder that holds the manual's examples, each under the name in its first line."""
    folder = tmp_path_factory.mktemp("manual")
    text = MANUAL.read_text(encoding="utf-8")
    for name, code in re.findall(r"```python\n# (\S+)\n(.*?)```", text, re.DOTALL):
        (folder / name).write_text(code, encoding="utf-8")
    return folder


@pytest.fixture
def write(tmp_path):
    """Save a block's source, after the import of all public names."""

    def save(source, name="block.py"):
        (tmp_path / name).write_text(IMPORTS + textwrap.dedent(source), encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture(scope="session")
def single():
    """A scenario of one 100 MVA unit that gives 50 MW to a source. Keywords are the unit's keys."""

    def scenario(duration, *events, blocks=None, signals=(), **keys):
        return {
            "case": "single-converter",
            "duration": duration,
            "model": "averaged",
            "units": {"wpg1": keys},
            "blocks": blocks or {},
            "record": {"signals": list(signals), "interval": 5e-5},
            "events": list(events),
        }

    return scenario


@pytest.fixture(scope="session")
def nine():
    """A scenario of the nine-bus grid with three machines. Keywords are tables of `[blocks]`."""

    def scenario(duration, *events, signals=(), **blocks):
        return {
            "case": "ieee9",
            "duration": duration,
            "units": {"all": {"kind": "machine"}},
            "blocks": blocks,
            "record": {"signals": list(signals)},
            "events": list(events),
        }

    return scenario
