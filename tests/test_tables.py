"""One helper lays out every table, and keeps users' text from acting on what shows it."""

import csv
import io
from pathlib import PurePosixPath

import numpy as np
import pytest

from fluxsync._tables import Fixed, as_csv, csv_text, markdown_table, text_table


def read(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def test_columns_are_aligned_and_the_last_side_serves_the_rest():
    rows = [("unit", "P", "Q"), ("g1", Fixed(-0.001, 1), None), ("g12", Fixed(120, 1), 30)]
    assert text_table(rows, "<>", indent=" ") == [
        " unit      P   Q",
        " g1      0.0   -",
        " g12   120.0  30",
    ]


def test_wide_signs_and_combining_accents_keep_the_columns_straight():
    rows = [("東京", 1), ("Mu\u0308hle", 2), ("abcde", 3)]
    assert text_table(rows, "<") == ["東京   1", "Mu\u0308hle  2", "abcde  3"]


def test_a_name_cannot_steer_the_terminal_or_break_its_row():
    assert text_table([("a\x1b[2J\nb\u202e", 1)], "<") == ["a [2J b   1"]


def test_markdown_shows_a_name_as_it_is_unless_the_cells_are_markdown():
    rows = [("law", "x"), ("a|*b*\n<i>", "1")]
    assert markdown_table(rows) == [
        "| law            | x |",
        "| -------------- | - |",
        r"| a\|\*b\* \<i\> | 1 |",
    ]
    assert markdown_table([("a",), ("**b**",)], escape=False)[2] == "| **b** |"


def test_numbers_stay_numbers_in_csv():
    row = [-1, -0.1, np.float64(-1 / 3), np.int64(-2), Fixed(-2.5, 3), None]
    assert as_csv([row]) == f"-1,-0.1,{-1 / 3!r},-2,-2.500,\n"


@pytest.mark.parametrize("text", ["=1+1", "-a", " @b", '"+c', "\x00=1", PurePosixPath("=law.py")])
def test_no_text_starts_a_formula(text):
    [[cell]] = read(as_csv([[text]]))
    assert cell.startswith("'")
    assert csv_text(cell) == cell


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_separators_and_line_breaks_stay_inside_their_cell(line_end):
    rows = [["a,b", 'c"d', "e\rf", "g\nh"], ["i;=j", "k\r=l", "m\x1b[2J", ""]]
    assert read(as_csv(rows, line_end)) == [rows[0], ["i;'=j", "k\r'=l", "m [2J", ""]]
