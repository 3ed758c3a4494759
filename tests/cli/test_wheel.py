"""Installed from a wheel, fluxsync needs nothing of the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
SCRIPT = """
import fluxsync
result = fluxsync.run("load-step", overrides={"duration": 0.01}, compiler="embedded")
print(fluxsync.__file__, fluxsync.modelica_path(), sep="\\n")
print(fluxsync.doctor(), round(result["wpg1.vdc"][-1]), sep="\\n")
"""


def files_in(folder):
    return {file.relative_to(folder) for file in folder.rglob("*") if file.is_file()}


def test_a_wheel_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    cold = os.environ | {"PYTHONPATH": str(site), "FLUXSYNC_CACHE": str(tmp_path / "cache")}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=tmp_path, env=cold, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(site)) and str(ROOT / "modelica") not in done.stdout
    assert done.stdout.split()[-1] == "1110"
    libraries = Path(done.stdout.splitlines()[1])
    assert libraries.is_relative_to(site) and files_in(libraries) == files_in(ROOT / "modelica")
