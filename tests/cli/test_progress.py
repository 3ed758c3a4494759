"""A build shows its stages in a log, on a terminal and to `logging`. What is cached shows none."""

import logging
import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import suppress

import pytest
from waiting import wait_until

from fluxsync import _progress
from fluxsync._cache import Entry
from fluxsync._compilers import compile_model

COMMAND = [sys.executable, "-m", "fluxsync"]
SCENARIO = """
case = "single-converter"
duration = 0.002
[units.all]
kind = "machine"
"""
RUN = ["run", "short.toml", "--no-figures", "--overwrite"]
BUILD = ["build", "single-converter", "--set", "units.all.kind=machine", "--out", "plant.mo"]


def command(folder, *words, **options):
    environment = {"FLUXSYNC_CACHE": str(folder / "cache"), "TERM": "xterm", "COLUMNS": "100"}
    return subprocess.Popen(
        [*COMMAND, *words, "--compiler", "embedded"],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.DEVNULL,
        **options,
    )


def log(folder, *words):
    process = command(folder, *words, stderr=subprocess.PIPE, text=True)
    text = process.communicate()[1]
    assert process.returncode == 0, text
    return text


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A folder, and the log of the run that filled its cache."""
    folder = tmp_path_factory.mktemp("progress")
    (folder / "short.toml").write_text(SCENARIO)
    return folder, log(folder, *RUN)


def test_a_log_has_each_stage_of_a_first_run_and_nothing_of_the_second(first):
    folder, text = first
    for stage in (
        r"Translating Modelica classes: 0 of \d+ done",
        r"Compiling the classes' C files: 0 of \d+ done",
        r"Linking the FMU",
        r"Compiling the .*block.* with Numba",
        r"Compiling the .*loop with Numba",
    ):
        assert re.search(f"^{stage}$", text, re.MULTILINE), text
    assert "\x1b" not in text
    assert log(folder, *RUN) == ""


def test_a_sweep_shows_the_builds_of_its_workers(first):
    shutil.rmtree(first[0] / "cache" / "fmus")
    text = log(
        first[0],
        "sweep",
        "short.toml",
        "--vary",
        "duration=0.002,0.003",
        "--workers",
        "1",
        "--out",
        "swept",
    )
    assert text.count("Linking the FMU\n") == 1 and "Translating" not in text


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("words", [RUN, BUILD], ids=["with a bar", "without"])
def test_a_terminal_has_a_row_for_a_stage_while_it_lasts(first, words):
    shutil.rmtree(first[0] / "cache" / "fmus")
    ours, theirs = os.openpty()
    process, drawn = command(first[0], *words, stderr=theirs), b""
    os.close(theirs)
    with suppress(OSError), open(ours, "rb", buffering=0) as terminal:  # Linux ends with an error
        while data := terminal.read(4096):
            drawn += data
    assert process.wait() == 0
    assert re.search(rb"Linking the FMU .* \d of \d", drawn)
    last_frame = drawn.rpartition(b"\x1b[2K")[2]
    assert b"Linking" not in last_frame and (b"Simulating" in last_frame) == (words is RUN)
    assert drawn.rfind(b"\x1b[?25h") > drawn.rfind(b"\x1b[?25l")  # the cursor is back


def test_python_is_quiet_unless_logging_asks(tmp_path, monkeypatch, caplog, capfd):
    monkeypatch.setenv("FLUXSYNC_CACHE", str(tmp_path))
    compile_model("model M output Real y = 1; end M;", "M", "embedded")
    assert not caplog.records and capfd.readouterr() == ("", "")
    with caplog.at_level(logging.INFO, "fluxsync.progress"):
        compile_model("model M output Real y = 2; end M;", "M", "embedded")
    stages = dict.fromkeys(message.partition(":")[0] for message in caplog.messages)
    assert list(stages) == ["Translating the model", "Compiling the FMU"]


def test_a_long_stage_says_now_and_then_how_far_it_is(monkeypatch, caplog):
    monkeypatch.setattr(_progress, "_REMINDER", 0.01)
    with caplog.at_level(logging.INFO, "fluxsync.progress"), _progress.stage("Sawing"):
        for done, _ in enumerate(_progress.counted("abc", 3), 1):
            wait_until(lambda done=done: f"Sawing: {done} of 3 done" in caplog.text)
    assert caplog.messages[0] == "Sawing"


def test_a_wait_for_another_build_is_a_stage(tmp_path, monkeypatch, caplog):
    def fill():
        with Entry("tools", "shared").filling() as needed:
            needs.append(needed)

    monkeypatch.setenv("FLUXSYNC_CACHE", str(tmp_path))
    needs, other = [], threading.Thread(target=fill)
    with caplog.at_level(logging.INFO, "fluxsync.progress"), Entry("tools", "shared").filling():
        other.start()
        wait_until(lambda: "Waiting for another process" in caplog.text)
    other.join()
    assert needs == [False]
