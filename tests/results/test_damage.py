"""A kill never damages a result file, and a file that is damaged gives an error."""

import subprocess
import sys

import h5py
import numpy as np
import pytest
from results.synthetic import store

import fluxsync
from fluxsync.results._layout import Signal
from fluxsync.results._transaction import Transaction
from fluxsync.results._writer import Writer

TIME = np.arange(3000) * 1e-4


def test_the_file_is_sound_after_every_single_write(tmp_path, monkeypatch):
    """A kill can come between any two. Over 64 chunks, HDF5's index of them splits."""
    writer = Writer(tmp_path / "result.h5", [Signal("x", "pu", "")], {})
    put, lengths = Transaction._put, []

    def put_and_read(*arguments):
        put(*arguments)
        values = fluxsync.open_result(tmp_path)["x"]
        assert np.array_equal(values, np.arange(len(values)))
        lengths.append(len(values))

    writer.append(np.arange(62_000.0)[:, None] * [1, 1])
    monkeypatch.setattr(Transaction, "_put", put_and_read)
    for start in range(62_000, 68_000, 1500):
        writer.append(np.arange(start, start + 1500.0)[:, None] * [1, 1])
        writer.note(start, "an event " * 200)
        writer.add_note(f"a note at {start}")
    writer.close("failed", "a long reason " * 400)
    assert lengths == sorted(lengths) and lengths[-1] == 68_000
    assert writer.result().metadata["notes"][::3] == ["a note at 62000", "a note at 66500"]


@pytest.fixture
def file(tmp_path):
    signals = {"wpg1.vdc": 1110 + TIME}
    return store(tmp_path / "result.h5", TIME, signals, notes=[(0.1, "bus 5 fault")]).path


def replace(file, old, new):
    content = file.read_bytes()
    assert content.count(old) == 1
    file.write_bytes(content.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'"frequency": 60', b'"frequency": 50'),
        (b"wpg1.vdc", b"wpg2.vdc"),
        (b"bus 5 fault", b"bus 7 fault"),
        (b"complete", b"compiete"),
    ],
)
def test_a_changed_text_is_damage(file, old, new):
    replace(file, old, new)
    with pytest.raises(fluxsync.InputError, match="damaged"):
        fluxsync.open_result(file)


@pytest.mark.parametrize("name", ["run.csv", "run.mat", "run.cfg"])
def test_one_changed_sample_is_damage_and_is_not_exported(file, name, tmp_path):
    sample = 1110 + TIME[1234]
    replace(file, sample.tobytes(), np.nextafter(sample, 0).tobytes())
    result = fluxsync.open_result(file)
    assert np.array_equal(result.time, TIME)
    for read in (lambda: result["wpg1.vdc"], lambda: fluxsync.export(result, tmp_path / name)):
        with pytest.raises(fluxsync.InputError, match=r"damaged: the samples of wpg1\.vdc"):
            read()
    assert list(tmp_path.iterdir()) == [file]


def test_a_zeroed_sector_among_the_texts_is_damage(file):
    """HDF5 alone would loop for ever, so another process reads the file."""
    content = bytearray(file.read_bytes())
    start = content.index(b"GCOL") + 32
    content[start : start + 512] = bytes(512)
    file.write_bytes(content)
    words = [sys.executable, "-m", "fluxsync", "export", file, "--out", file.with_suffix(".csv")]
    done = subprocess.run(words, capture_output=True, text=True, timeout=240)
    assert done.returncode == 2 and "is damaged" in done.stderr


def test_values_that_were_edited_on_purpose_open_once_the_checksums_are_gone(file):
    with h5py.File(file, "r+") as edited:
        edited["values"][1, 0] = 7
        del edited["checksums"]
    assert fluxsync.open_result(file)["wpg1.vdc"][0] == 7
