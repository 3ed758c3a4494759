import codecs
import re
import unicodedata
from typing import Annotated, Literal

import pytest
from pydantic import BaseModel, Field

from fluxsync._errors import InputError
from fluxsync._text import MAX_BYTES, locate, read_text, read_toml
from fluxsync._validation import validate
from fluxsync.io import load_case

UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_unicode_in_any_form(tmp_path, encoding, mark):
    path, notes = tmp_path / "text", []
    path.write_bytes(f"{mark}# Łódź\r\n変電所\rend\n\x1a".encode(encoding))
    assert read_text(path, notes) == "# Łódź\n変電所\nend\n"
    assert not notes


@pytest.mark.parametrize("name", ["ring.toml", "ring.m", "mixed.raw"])
def test_a_windows_code_page_is_read_and_the_guess_is_told(sample, name):
    file = sample(name)
    expected = file.load()
    file.path.write_bytes(file.text.replace("\n", "\r\n").encode("cp1252"))
    case = load_case(file.path)
    assert case.buses == expected.buses
    assert "read as Windows-1252" in case.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (codecs.BOM_UTF8 + b"\r\n", "is empty"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
        (codecs.BOM_UTF8 + b"a = 1\n# \xfc", "line 2: the file starts as UTF-8"),
        (codecs.BOM_UTF16_LE + b"a", "starts as UTF-16"),
        ("a = 1\nb = \u201cx\u201d", "line 2.*curly quotes"),
        (r'file = "C:\Users\grid.raw"', "line 1.*single quotes"),
        (r'file = "cases\new.raw"', "file: .*single quotes"),
        ("a = 0,5", "decimal point and no commas"),
        ("a = .5", "digit on each side"),
        ("a = \u22125", "plain hyphen"),
        ("a = True", "true or false"),
        ("a = slack", "text in quotes"),
        ("a = 1\na = 2\n", "line 2.*only once"),
        ("a = [1,\n2,\n", "line 2"),
        ("[t]\nKey = 1\nkey = 2", "t.key is given twice"),
        ("a = " + "[" * 5000, "too deeply nested"),
        ("a = " + "9" * 5000, "too long"),
    ],
    ids=range(17),
)
def test_a_bad_file_is_explained(tmp_path, content, message):
    path = tmp_path / "bad.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(InputError, match=rf"bad\.toml.*{message}"):
        read_toml(path)


def test_a_stray_byte_spoils_no_other_line(tmp_path):
    path, notes = tmp_path / "text", []
    path.write_bytes("Łódź\n".encode() + "café".encode("cp1252"))
    assert read_text(path, notes) == "Łódź\ncafé"
    assert "line 2" in notes[0]


def test_keys_are_folded_and_values_kept(tmp_path):
    (tmp_path / "a").write_text('[[Events]]\nKind = "Fault"')
    assert read_toml(tmp_path / "a") == {"events": [{"kind": "Fault"}]}


def test_size_limit_and_directories(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 16 MiB"):
        read_text(tmp_path / "huge")
    with pytest.raises(InputError, match="is a directory"):
        read_text(tmp_path)


def test_accents_match_however_they_are_composed(tmp_path):
    (tmp_path / unicodedata.normalize("NFD", "é.raw")).write_text("found")
    assert read_text(locate(unicodedata.normalize("NFC", "é.raw"), tmp_path)) == "found"


class Fault(BaseModel, extra="forbid"):
    kind: Literal["fault"]
    phases: str


class Trip(BaseModel, extra="forbid"):
    kind: Literal["trip"]
    line: int = Field(gt=0)


class Study(BaseModel, extra="forbid"):
    events: list[Annotated[Fault | Trip, Field(discriminator="kind")]]


@pytest.mark.parametrize(
    ("event", "message"),
    [
        (
            {"kind": "trip", "lines": 1},
            ": unknown key 'lines'; did you mean 'line'? Choices: kind, l",
        ),
        ({"kind": "falt"}, ": unknown kind 'falt'; did you mean 'fault'?"),
        ({}, ": the key 'kind' is missing."),
        ({"kind": "fault"}, ": the key 'phases' is missing."),
        ({"kind": "trip", "line": 0}, ".line: should be greater than 0, but is 0."),
    ],
)
def test_validation_speaks_in_the_terms_of_the_file(event, message):
    with pytest.raises(InputError, match=re.escape(f"study.toml: events[1]{message}")):
        validate(Study, {"events": [event]}, "study.toml")
