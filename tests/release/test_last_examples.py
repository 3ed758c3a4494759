"""The examples of the last release still run, unchanged."""

import pytest
from release.example_checks import CHECKS, FROZEN, output_of


@pytest.mark.parametrize("name", [name for name in CHECKS if (FROZEN / name).exists()])
def test_an_example_of_the_last_release(name, tmp_path):
    CHECKS[name](output_of(FROZEN / name, tmp_path), tmp_path)
