"""The case files that the tests of the readers and of the power flow share."""

import cmath
import math
from pathlib import Path

import pytest

from fluxsync._errors import InputError
from fluxsync.grid._solver import solve
from fluxsync.io import load_case

DATA = Path(__file__).with_name("io") / "data"


class Sample:
    """A file from io/data, to be saved again with some of its text replaced."""

    def __init__(self, name, folder):
        self.text = (DATA / name).read_text(encoding="utf-8")
        self.path = folder / name

    def save(self, *edits):
        text = self.text
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1)
        self.path.write_text(text, encoding="utf-8")
        return self.path

    def load(self, *edits):
        return load_case(self.save(*edits))

    def flow(self, *edits, limits=False):
        return solve(load_case(self.save(*edits), reactive_limits=limits), reactive_limits=limits)

    @staticmethod
    def before(section, records):
        """The edit that adds records to a section of a .raw file."""
        end = f"0 / END OF {section} DATA"
        return end, f"{records}\n{end}"

    def refusal(self, *edits):
        with pytest.raises(InputError) as caught:
            self.load(*edits)
        assert self.path.stem in str(caught.value)
        return str(caught.value)


@pytest.fixture
def sample(tmp_path):
    return lambda name: Sample(name, tmp_path)


@pytest.fixture
def volts():
    """Compare with a voltage that was printed to five decimals, and its degrees to three."""
    return lambda pu, degrees: pytest.approx(cmath.rect(pu, math.radians(degrees)), abs=1.5e-5)
