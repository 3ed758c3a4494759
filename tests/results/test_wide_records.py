"""A record of many signals is written a column of chunks at a time, on a second thread."""

import errno
import signal
import threading
from collections import Counter

import h5py
import numpy as np
import pytest
from results.synthetic import store

import fluxsync
from fluxsync.results import _chunks, _reader
from fluxsync.results._failures import StorageError
from fluxsync.results._layout import Signal
from fluxsync.results._report import write_report
from fluxsync.results._transaction import Transaction
from fluxsync.results._writer import Writer

WIDTH = 600
TABLE = np.random.default_rng(1).normal(size=(3500, WIDTH))


def begin(folder, width=WIDTH, **options):
    signals = [Signal(f"s{n}", "pu", "") for n in range(1, width)]
    return Writer(folder / "result.h5", signals, {}, **options)


def assert_holds(folder, table):
    """Reading in blocks also checks every signal against its checksum."""
    result = fluxsync.open_result(folder)
    blocks = result._blocks(["time", *result.signals])
    assert np.array_equal(np.hstack([np.empty((table.shape[1], 0)), *blocks]), table.T)
    return result


def second_thread(monkeypatch, act):
    """Call `act` with the offset and size of each write that is not the main thread's."""
    put = Transaction._put

    def watched(self, offset, data):
        if threading.current_thread() is not threading.main_thread():
            act(offset, len(data))
        put(self, offset, data)

    monkeypatch.setattr(Transaction, "_put", watched)


@pytest.mark.parametrize(("width", "chunk"), [(WIDTH, (16, 1024)), (4200, (32, 512))])
def test_blocks_looks_and_events_in_any_order_read_back_exactly(tmp_path, width, chunk):
    table = np.random.default_rng(2).normal(size=(3 * chunk[1] + 9, width))
    writer, count = begin(tmp_path, width), 0
    for number, block in enumerate(np.split(table, [1, 1, 511, 512, 1024, 1030])):
        writer.append(block)
        count += len(block)
        writer.note(count, "an event")
        if number % 3 == 0:
            assert np.array_equal(writer.result()["s77"], table[:count, 77])
    writer.close("complete")
    result = assert_holds(tmp_path, table)
    assert [time for time, _ in result.events] == [1, 1, 511, 512, 1024, 1030, len(table)]
    with h5py.File(result.path) as file:
        assert file["values"].chunks == chunk


def test_each_chunk_is_written_once_and_off_the_main_thread(tmp_path, monkeypatch):
    writes = Counter()
    second_thread(monkeypatch, lambda *write: writes.update([write]))
    writer = begin(tmp_path)
    for block in np.split(TABLE[:3072], 96):
        writer.append(block)
    writer.close("complete")
    with h5py.File(writer.path) as file:
        index = file["values"].id
        chunks = [index.get_chunk_info(n).byte_offset for n in range(index.get_num_chunks())]
    assert [writes[chunk, 2**17] for chunk in chunks] == [1] * (3 * 38)


@pytest.mark.parametrize("noticed_by", ["append", "note", "result", "close"])
def test_a_full_disk_is_reported_by_the_next_call_that_needs_it(tmp_path, monkeypatch, noticed_by):
    def refuse(offset, size):
        if offset > 7e6:  # the second column does not fit
            raise OSError(errno.ENOSPC, "No space left on device")

    second_thread(monkeypatch, refuse)
    writer = begin(tmp_path)
    writer.append(TABLE[:2100])
    arguments = {"append": [TABLE[2100:]], "note": [1.0, "late"], "close": ["complete"]}
    with pytest.raises(StorageError, match=r"the disk is full.* It keeps 1024 samples"):
        getattr(writer, noticed_by)(*arguments.get(noticed_by, []))
    writer.close("complete")
    result = assert_holds(tmp_path, TABLE[:1024])
    assert (result.status, result.events) == ("failed", [])
    assert len(writer.result().time) == 1024


def test_any_other_error_on_the_thread_ends_the_record_without_a_gap(tmp_path, monkeypatch):
    writer = begin(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(h5py.File, "flush", lambda file: np.empty(2**55))
        writer.append(TABLE)
    with pytest.raises(fluxsync.SimulationError, match="MemoryError"):
        writer.append(TABLE)
    writer.close("complete")
    assert assert_holds(tmp_path, TABLE[:0]).status == "failed"


def test_ctrl_c_during_a_write_loses_nothing(tmp_path, monkeypatch):
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    closing, pressed = threading.Event(), threading.Event()
    wait = threading.Thread.join

    def press(offset, size):
        if not pressed.is_set() and closing.wait(30):
            pressed.set()
            signal.raise_signal(signal.SIGINT)

    second_thread(monkeypatch, press)
    monkeypatch.setattr(threading.Thread, "join", lambda thread: (closing.set(), wait(thread)))
    try:
        writer = begin(tmp_path)
        writer.append(TABLE[:1100])
        with pytest.raises(KeyboardInterrupt):
            writer.close("interrupted")
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert assert_holds(tmp_path, TABLE[:1100]).status == "interrupted"


def test_a_later_run_takes_the_folder_over_from_one_that_is_writing(tmp_path):
    earlier = begin(tmp_path)
    earlier.append(TABLE[:1100])
    later = begin(tmp_path, overwrite=True)
    later.append(-TABLE[:1100])
    with pytest.raises(fluxsync.SimulationError, match="replaced by another run"):
        earlier.append(TABLE[1100:])
    earlier.close("complete")
    later.close("complete")
    assert_holds(tmp_path, -TABLE[:1100])


def test_a_system_without_a_thread_to_spare_still_records(tmp_path, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    writer = begin(tmp_path)
    writer.append(TABLE)
    writer.close("complete")
    assert_holds(tmp_path, TABLE)


@pytest.mark.parametrize("signals", [4096, 4097, 10_000, 32_768])
def test_a_column_of_chunks_stays_within_32_mib(signals):
    assert 16 < signals * _chunks.chunk_shape(signals)[1] * 8 / 2**20 <= 32


def test_the_report_on_many_units_opens_the_file_once(tmp_path, monkeypatch, recwarn):
    time = np.arange(1000) * 1e-3
    units = {f"g{n}": {"kind": "machine", "mva": 100} for n in range(300)}
    signals = {f"{unit}.frequency": 60 for unit in units}
    result = store(tmp_path / "result.h5", time, signals, units=units)
    opened, count = _reader._opened, Counter()
    monkeypatch.setattr(_reader, "_opened", lambda path: count.update([path]) or opened(path))
    written = write_report(result, tmp_path)
    assert count == {result.path: 1}
    assert written[-1].name == "overview.png"
    assert not recwarn  # as Matplotlib gives when a legend leaves no room for the panels
