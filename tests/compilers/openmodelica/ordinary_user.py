"""Runs Python without privileges, since omc refuses to be OMPython's server for root."""

import contextlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from fluxsync._compilers import openmodelica
from fluxsync._compilers.openmodelica import installation, session

NOBODY = 65534


@contextlib.contextmanager
def ordinary_user():
    """A function from Python's arguments to what it prints, and its empty working directory."""
    with tempfile.TemporaryDirectory() as folder:
        options = {"cwd": folder, "capture_output": True, "text": True, "timeout": 600}
        options["env"] = os.environ | {
            "HOME": folder,
            "FLUXSYNC_CACHE": os.path.join(folder, "cache"),
            "PYTHONPATH": os.pathsep.join(path for path in sys.path if "-packages" in path)
            + f"{os.pathsep}{Path(openmodelica.__file__).parents[3]}",
        }
        if not session.serves():
            os.chown(folder, NOBODY, NOBODY)
            options |= {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        python = _interpreter(options)

        def run(*arguments, **environment):
            settings = options | {"env": options["env"] | environment}
            done = subprocess.run([python, *arguments], **settings)
            assert done.returncode == 0, done.stderr
            return done.stdout

        yield run, Path(folder)


def _interpreter(options):
    """This Python, or the system's of the same version if this one is in root's own folder."""
    check = f"import fluxsync, OMPython, os; assert os.access({str(installation.omc())!r}, os.X_OK)"
    for python in (sys.executable, "/usr/bin/python{}.{}".format(*sys.version_info)):
        try:
            if subprocess.run([python, "-c", check], **options).returncode == 0:
                return python
        except OSError:
            continue
    pytest.skip("an unprivileged user cannot reach this Python, this checkout or this omc")
