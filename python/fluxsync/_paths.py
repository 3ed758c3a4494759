"""Where the Modelica libraries and the cache are."""

import os
from pathlib import Path

import platformdirs


def modelica_path() -> Path:
    """The folder that holds the Modelica libraries `FluxSync` and `FluxSyncMSL`.

    Add it to a Modelica tool's library path, or open the `package.mo` in each library's folder.
    """
    package = Path(__file__).resolve().parent
    packaged = package / "_modelica"  # in a wheel; a checkout has it beside the Python
    return packaged if packaged.is_dir() else package.parents[1] / "modelica"


def library_dir() -> Path:
    """The `FluxSync` Modelica library."""
    return modelica_path() / "FluxSync"


def cache_dir() -> Path:
    """The folder for compiled plants. `FLUXSYNC_CACHE` moves it."""
    chosen = os.environ.get("FLUXSYNC_CACHE")
    return Path(chosen).resolve() if chosen else platformdirs.user_cache_path("fluxsync")
