"""`fluxsync reproduce` from end to end."""

import base64
import json
import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from typer.testing import CliRunner

import fluxsync
from fluxsync._cli import app

DOCS = Path(__file__).parents[3] / "docs" / "claims.md"
# From the captions of figures 5 to 9 of Liu et al., arXiv 2401.16871.
CAPTIONS = {"5": "abcdef", "7": "abcdefg", "8": "abcdefg", "9": "abcdefg"}
PANELS = ["6", *(f"{n}({letter})" for n, letters in CAPTIONS.items() for letter in letters)]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def values(self, *names):
        return [given[name] for _, given in self.tags for name in names if name in given]


def check_report(html, claims):
    page = Page(html)
    assert sorted(page.values("data-panel")) == sorted(PANELS)
    assert sorted(page.values("data-closest-panel")) == sorted(PANELS)
    for link in page.values("src", "href"):
        assert link.startswith("data:") or link.removeprefix("#") in page.values("id")
    assert not re.search(r"<script|url\(|@import|https?:", html)

    charts = [link for link in page.values("src") if link.startswith("data:image/svg")]
    assert len(charts) > len(PANELS)
    for link in charts:
        svg = ElementTree.fromstring(base64.b64decode(link.partition(",")[2]))
        lines = [path for path in svg.findall(".//{*}path") if "#0072b2" in path.get("style", "")]
        across = ([*map(float, re.findall(r"[ML] (\S+)", line.get("d")))] for line in lines)
        assert max(max(x) - min(x) for x in across) > 200  # points: a curve, not just its legend

    for claim in claims:
        assert claim["claim"] in page.text
        assert claim["reason"] in page.text
        assert f"{claim['verdict']}{claim['condition']}" in page.text
    assert "WPG1&#39;s" in html  # text is escaped


def test_the_command_gives_the_report_and_the_documented_verdicts(tmp_path):
    (tmp_path / "claims.json").write_text("earlier")
    arguments = ["reproduce", "--out", str(tmp_path), "--compiler", "embedded", "--overwrite"]
    with matplotlib.rc_context({"text.usetex": True}):  # a user's own style must not reach it
        output = CliRunner().invoke(app, arguments, catch_exceptions=False).stdout
    assert sorted(path.name for path in tmp_path.iterdir()) == ["claims.json", "report.html"]

    claims = json.loads((tmp_path / "claims.json").read_text(encoding="utf-8"))
    assert [claim["id"] for claim in claims] == list(range(1, 13))
    for claim in claims:
        assert list(claim)[:6] == ["id", "claim", "measured", "criterion", "verdict", "reason"]
        assert re.search(r": -?\d", claim["measured"])
        assert re.search(rf"{claim['id']} +{claim['verdict']} +{claim['claim'][:12]}", output)
    check_report((tmp_path / "report.html").read_text(encoding="utf-8"), claims)
    assert [claim["id"] for claim in claims if claim["met"]] == [2, 3, 8, 10, 11, 12]
    assert all(claim["closest_met"] for claim in claims)

    rows = re.findall(r"^\| (\d+) \| [^|]+ \| \*\*(.+?)\*\* \|", DOCS.read_text("utf-8"), re.M)
    assert rows == [(str(claim["id"]), claim["verdict"]) for claim in claims]


def never(*_):
    pytest.fail("a run was simulated before the refusal")


@pytest.mark.parametrize("name", ["report.html", "claims.json"])
def test_an_earlier_file_is_refused_before_any_run(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(fluxsync.InputError, match=f"{name} exists"):
        fluxsync.reproduce(tmp_path, progress=never)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]


def test_a_file_in_place_of_the_folder_is_refused_before_any_run(tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(fluxsync.InputError, match="not a directory"):
        fluxsync.reproduce(tmp_path / "out", progress=never)


def test_an_unknown_compiler_leaves_an_earlier_report_alone(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(fluxsync.InputError, match="embedded"):
        fluxsync.reproduce(tmp_path, compiler="embeded", overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
