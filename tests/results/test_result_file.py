import gc
import gzip
import json
import signal
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from results.synthetic import store

from fluxsync._errors import InputError
from fluxsync.results import open_result
from fluxsync.results._layout import Signal
from fluxsync.results._writer import Writer

VDC = [Signal("wpg1.vdc", "V", "DC-link voltage")]


def ramp(start, stop):
    count = np.arange(start, stop, dtype=float)
    return np.column_stack([count, -count])


def test_blocks_of_any_size_read_back_exactly(tmp_path):
    table = np.random.default_rng(1).normal(size=(5000, 38))
    signals = [Signal(f"s{n}", "pu", "") for n in range(37)]
    writer = Writer(tmp_path / "new folder é" / "result.h5", signals, {"compiler": "embedded"})
    for block in np.split(table, [1, 1, 1023, 1024, 1025, 4096]):
        writer.append(block)
    writer.note(3.1, "bus Århus fault applied")
    writer.close("diverged", "s3 is not finite")
    writer.close("complete")

    result = open_result(tmp_path / "new folder é")
    assert np.array_equal(np.column_stack([result.time, *(result[s] for s in result)]), table)
    assert (result.status, result.message) == ("diverged", "s3 is not finite")
    assert result.events == [(3.1, "bus Århus fault applied")]
    assert result.metadata["compiler"] == "embedded"
    assert {"created", "fluxsync_version", "python_version"} < set(result.metadata)


def test_a_result_taken_mid_run_keeps_its_length():
    writer = Writer(None, VDC, {})
    assert len(writer.result().time) == 0
    writer.append(ramp(0, 10))
    early = writer.result()
    writer.append(ramp(10, 20))
    assert (early.status, len(early.time), len(early["wpg1.vdc"])) == ("running", 10, 10)
    assert len(writer.result().time) == 20


def test_a_temporary_file_lives_as_long_as_its_last_result():
    result = store(None, np.arange(3), {"x": 7})
    gc.collect()
    assert list(result["x"]) == [7, 7, 7]
    folder = result.path.parent
    del result
    assert not folder.exists()


@pytest.mark.parametrize("resumed", [False, True])
def test_an_exception_inside_append_loses_only_that_block(monkeypatch, resumed):
    writer = Writer(None, VDC, {})
    writer.append(ramp(0, 1500))

    def interrupt(file):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(h5py.File, "flush", interrupt)
        writer.append(ramp(7000, 9000))
    length = 1600 if resumed else 1500
    if resumed:
        writer.append(ramp(1500, length))
    writer.close("interrupted")
    result = writer.result()
    assert np.array_equal(result["wpg1.vdc"], -np.arange(length))
    with h5py.File(result.path) as file:
        assert file["values"].shape == (2, length)


@pytest.fixture
def ctrl_c_heeded():
    """A shell starts a background job with Ctrl-C ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_ctrl_c_waits_for_the_block_and_is_not_lost(monkeypatch, ctrl_c_heeded):
    writer = Writer(None, VDC, {})
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(h5py.File, "flush", lambda file: signal.raise_signal(signal.SIGINT))
        writer.append(ramp(0, 10))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    writer.close("interrupted")
    assert list(writer.result().time) == list(range(10))


def test_a_read_that_a_running_writer_overtakes_is_repeated(monkeypatch):
    writer = Writer(None, VDC, {})
    writer.append(ramp(0, 10))
    result = writer.result()
    values = result._values

    def overtaken(file):
        monkeypatch.undo()
        writer.append(ramp(10, 100_000))  # moves the chunk index past the end that `file` knows
        return values(file)

    monkeypatch.setattr(result, "_values", overtaken)
    assert list(result.time) == list(range(10))


def test_a_run_is_readable_from_another_process_and_after_a_kill(tmp_path):
    script = """
import sys, numpy as np
from fluxsync.results._layout import Signal
from fluxsync.results._writer import Writer
writer = Writer(sys.argv[1], [Signal("x", "pu", "")], {})
writer.append(np.full((3000, 2), 4.0))
writer.note(1.0, "fault applied")
print(flush=True)
input()
"""
    command = [sys.executable, "-c", script, tmp_path / "result.h5"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        assert open_result(tmp_path)["x"].sum() == 12000
        run.kill()
    result = open_result(tmp_path)
    assert (result.status, result.events) == ("running", [(1.0, "fault applied")])
    with h5py.File(result.path) as file:  # other tools need no repair step either
        assert file["values"][1].sum() == 12000


def test_an_earlier_result_goes_only_when_asked_and_when_the_new_one_exists(tmp_path):
    path = tmp_path / "result.h5"
    old = store(path, np.arange(3), {"x": 1})
    with pytest.raises(InputError, match="--overwrite"):
        Writer(path, VDC, {}, overwrite=False)
    with pytest.raises(TypeError):
        Writer(path, VDC, {"not JSON": object()}, overwrite=True)
    assert list(old["x"]) == [1, 1, 1]
    assert list(tmp_path.iterdir()) == [path]

    Writer(path, VDC, {}, overwrite=True).close("failed")
    assert open_result(path).signals == ["wpg1.vdc"]
    with pytest.raises(InputError, match="has been replaced"):
        old["x"]


def test_impossible_outputs_are_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a directory"):
        Writer(tmp_path, VDC, {}, overwrite=True)
    with pytest.raises(InputError, match="is not a directory"):
        Writer(tmp_path / "file" / "result.h5", VDC, {})
    with pytest.raises(InputError, match="recorded twice"):
        Writer(None, VDC * 2, {})


def test_an_unknown_signal_gets_the_nearest_name():
    result = store(None, np.arange(3), {"wpg1.vdc": 1, "wpg1.p": 2})
    assert "wpg1.p" in result and "wpg1.vcd" not in result
    with pytest.raises(KeyError, match=r"^unknown signal .* did you mean 'wpg1\.vdc'") as caught:
        result["wpg1.vcd"]
    assert isinstance(caught.value, InputError)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda file: file.attrs.modify("version", 2), "upgrade fluxsync"),
        (lambda file: file.attrs.pop("format"), "not a fluxsync result"),
        (lambda file: file.pop("names"), "damaged"),
        (lambda file: file["values"].resize(1, axis=1), "damaged"),
    ],
)
def test_newer_foreign_and_inconsistent_files_are_refused(tmp_path, change, complaint):
    path = store(tmp_path / "result.h5", np.arange(3), {"x": 1}).path
    with h5py.File(path, "r+") as file:
        change(file)
    with pytest.raises(InputError, match=complaint):
        open_result(path)


def test_missing_and_truncated_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="no result file"):
        open_result(tmp_path)
    path = store(tmp_path / "result.h5", np.arange(3), {"x": 1}).path
    whole = path.read_bytes()
    for content in (b"", b"time,x\n0,1\n", whole[:100], whole[: len(whole) // 2], whole[:-1]):
        path.write_bytes(content)
        with pytest.raises(InputError, match="damaged or is not"):
            open_result(path)


def test_a_file_of_format_1_still_opens(tmp_path):
    """Release 0.1.0 wrote the fixture. It stands for users' files, so never write it again."""
    path = tmp_path / "result.h5"
    path.write_bytes(gzip.decompress(Path(__file__).with_name("format-1.h5.gz").read_bytes()))
    result = open_result(path)
    assert list(result.time) == [0.0, 1e-4, 2e-4]
    assert list(result["wpg1.vdc"]) == [1110.0, 1109.5, 1109.25]
    assert (result.signals, result.unit("wpg1.vdc")) == (["wpg1.vdc"], "V")
    assert (result.status, result.message) == ("interrupted", "stopped by the user")
    assert result.events == [(1e-4, "bus 5 fault applied")]
    with h5py.File(path) as file:  # the layout that the manual promises to other tools
        assert json.loads(file["metadata"][()]) == result.metadata
        assert list(file["descriptions"].asstr()) == ["Simulated time", "DC-link voltage"]
