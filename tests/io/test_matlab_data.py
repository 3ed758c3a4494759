"""The arithmetic that a .m file may hold, its limits, and .mat files."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from fluxsync._errors import InputError
from fluxsync.io import load_case
from fluxsync.io._matpower import binary, expressions
from fluxsync.io._matpower.script import read_script


def value(source):
    return read_script(Path("x.m"), f"a = [1 2; 3 4]; {source}", {"x"})["x"].array.tolist()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("mpc.x = [1 -2, 1 - 2, 1-2 +3]", [[1, -2, -1, -1, 3]]),
        ("mpc.x = [-2^2 2^-1 2^3^2 8/2/2 1:3]", [[-4, 0.5, 64, 2, 1, 2, 3]]),
        ("mpc.x = [a (1:2)']", [[1, 2, 1], [3, 4, 2]]),
        ("mpc.x = [a(end, 1) a(end) a(2) a(1, end - 1)]", [[3, 4, 3, 1]]),
        ("mpc.x = a * a' - a .* a + 2./[1 2]", [[6, 8], [4, 10]]),
        ("mpc.x = a(a > 1 & ~(a == 4))'", [[3, 2]]),
        ("mpc.x = [sum(a) max(a(:)) min(7, 2) round(2.5) numel(a)]", [[4, 6, 4, 2, 3, 4]]),
        ("mpc.x = a; mpc.x(1, :) = 0; mpc.x = [mpc.x; a(1, :)]", [[0, 0], [3, 4], [1, 2]]),
        ("mpc.x = a; mpc.x(end + 1, 2) = 9; mpc.x(1, :) = []", [[3, 4], [0, 9]]),
        ("mpc.x = zeros(2); mpc.x(:) = 4:-1:1", [[4, 2], [3, 1]]),
        ("mpc.x = []; for k = 1:3, if k ~= 2, mpc.x(end + 1) = k; end, end", [[1, 3]]),
        ("[m, n] = size([a a]); mpc.x = [m n]; if m, return; end; mpc.x = 0", [[2, 4]]),
        ("[~, ~, R] = idx_brch; mpc.x = R; disp('done'); mpc.y = cellfun(@f, a)", [[3]]),
    ],
)
def test_arithmetic_follows_matlab(source, expected):
    assert value(source) == expected


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("mpc.x = b", "b is neither a variable nor a function"),
        ("mpc.x = eval('1')", "eval is neither"),
        ("b = system('ls'); mpc.x = 1", "never run"),
        ("mpc.y = rand(1); mpc.x = mpc.y", "mpc.y holds no numbers"),
        ("mpc.x = a(3, 1)", "index 3 is beyond the size"),
        ("mpc.x = a(0.5)", "not a whole number"),
        ("mpc.x = a / a", "did you mean ./"),
        ("mpc.x = a + [1 2 3]", "differ in size"),
        ("mpc.x = sqrt(a, a)", "sqrt cannot take these arguments"),
        ("mpc.x = 1; while 1, end", "only assignments"),
        ("if 1, mpc.x = 1", "lacks its `end`"),
        ("mpc.x = zeros(1e5)", "limit of 5,000,000 numbers"),
        ("mpc.x = 1:1e12", "limit of 5,000,000 numbers"),
        ("mpc.x = (1:1e4)' + (1:1e4)", "limit of 5,000,000 numbers"),
        ("mpc.x(1e4, 1e4) = 1", "limit of 5,000,000 numbers"),
        ("mpc.x = " + "-" * 5000 + "1", "nested too deeply"),
        ("if 1, " * 21 + "mpc.x = 1;" + "end;" * 21, "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_what_cannot_be_followed_is_named(source, message):
    with pytest.raises(InputError, match=message):
        value(source)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("for i = 1:50, for k = 1:50, end, end; mpc.x = 1", "limit of 1,000 steps"),
        ("mpc.x = 1; mpc.y = zeros(1000)", "limit of 1,000 steps"),
        ("mpc.x = 1; for k = 1:9, a = [a; a; a; a; a; a]; end", "limit of 1,000 steps"),
    ],
)
def test_the_work_is_bounded(monkeypatch, source, message):
    monkeypatch.setattr(expressions, "MAX_STEPS", 1000)
    with pytest.raises(InputError, match=message):
        value(source)


@pytest.fixture
def ring(sample):
    """The case of ring.m, and its fields as SciPy would save them."""
    file = sample("ring.m")
    found = read_script(file.path, file.text, ())
    fields = {name: found[name].array for name in ("bus", "gen", "branch")}
    names = np.array(found["bus_name"], dtype=object)
    return file.load(), fields | {"baseMVA": 100, "bus_name": names, "version": "2"}


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("name", ["mpc", "Grid", None])
def test_a_mat_file_holds_a_struct_or_separate_tables(ring, tmp_path, name, compressed):
    expected, fields = ring
    savemat(tmp_path / "ring.mat", {name: fields} if name else fields, do_compression=compressed)
    assert load_case(tmp_path / "ring.mat") == expected


def save_hdf5(path, fields):
    """Write the layout of MATLAB's `save -v7.3`."""
    with h5py.File(path, "w", userblock_size=512) as file:
        cells = []
        for index, text in enumerate(fields["bus_name"]):
            cells.append(file.create_dataset(f"#refs#/{index}", data=[[ord(c)] for c in text]))
            cells[-1].attrs["MATLAB_class"] = np.bytes_("char")
        names = file.create_dataset("mpc/bus_name", data=[[cell.ref for cell in cells]])
        names.attrs["MATLAB_class"] = np.bytes_("cell")
        for name in ("baseMVA", "bus", "gen", "branch"):
            file[f"mpc/{name}"] = np.atleast_2d(fields[name]).T
        file["mpc/elsewhere"] = h5py.ExternalLink("other.h5", "/")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def test_a_mat_file_of_version_7_3(ring, tmp_path):
    expected, fields = ring
    save_hdf5(tmp_path / "ring.mat", fields)
    assert load_case(tmp_path / "ring.mat") == expected


def test_a_mat_file_may_not_unpack_without_bound(ring, tmp_path, monkeypatch):
    monkeypatch.setattr(binary, "MAX_UNPACKED", 1000)
    savemat(tmp_path / "old.mat", {"mpc": ring[1]}, do_compression=True)
    save_hdf5(tmp_path / "new.mat", ring[1])
    for name in ("old.mat", "new.mat"):
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            load_case(tmp_path / name)


def test_a_mat_file_that_is_no_single_case_is_named(ring, tmp_path):
    path = tmp_path / "ring.mat"
    for content, message in (({"a": ring[1], "b": ring[1]}, "a and b"), ({"x": 1}, "is missing")):
        savemat(path, content)
        with pytest.raises(InputError, match=message):
            load_case(path)
    path.write_text("mpc.baseMVA = 100;")
    with pytest.raises(InputError, match="cannot be read as a MATLAB"):
        load_case(path)
