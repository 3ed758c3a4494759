"""The manual's model reference is what the models' files say today."""

from pathlib import Path

from fluxsync.models import _catalogue as catalogue
from fluxsync.models._reference import page

PAGE = Path(__file__).parents[2] / "docs" / "models.md"


def test_the_page_is_current():
    hint = "run: python -m fluxsync.models._reference docs/models.md"
    assert PAGE.read_text(encoding="utf-8") == page(), hint


def test_every_parameter_says_what_it_means():
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in page().splitlines()]
    meanings = [row[-1] for row in rows if len(row) == 5 and row[0].startswith("`")]
    assert len(meanings) == sum(len(block.parameters) for _, block in catalogue.blocks())
    assert all(meanings)
