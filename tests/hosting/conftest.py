"""Small libraries and FMUs of our own, built as another maker's would be."""

import shutil
import zipfile
from pathlib import Path

import fmpy
import pytest
from support import simulate

from fluxsync._compilers.native import shared_library
from fluxsync._compilers.platforms import HOST

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def build_library(tmp_path_factory):
    """Compile droop.c with some macros, and put its port table beside it."""

    def build(*macros):
        path = tmp_path_factory.mktemp("library") / f"droop{HOST.suffix}"
        shared_library(HOST, path, [HERE / "droop.c"], flags=[f"-D{macro}" for macro in macros])
        shutil.copy(HERE / "droop.ports.toml", path.parent)
        return path

    return build


@pytest.fixture(scope="session")
def droop(build_library):
    return build_library()


@pytest.fixture(scope="session")
def build_fmu(tmp_path_factory):
    def build(*macros, platform=fmpy.platform, version="2.0"):
        folder = tmp_path_factory.mktemp("fmu")
        binary, headers = folder / f"oscillator{HOST.suffix}", Path(fmpy.__file__).parent / "c-code"
        flags = [f"-D{macro}" for macro in macros]
        shared_library(HOST, binary, [HERE / "oscillator.c"], include=[headers], flags=flags)
        description = (HERE / "oscillator.xml").read_text()
        with zipfile.ZipFile(folder / "oscillator.fmu", "w") as archive:
            archive.write(binary, f"binaries/{platform}/{binary.name}")
            archive.writestr("modelDescription.xml", description.replace('"2.0"', f'"{version}"'))
        return folder / "oscillator.fmu"

    return build


@pytest.fixture(scope="session")
def scenario():
    """The single converter under hosted code, whose keys are those of its table `control`."""

    def make(file, duration=0.02, unit=None, events=(), **keys):
        own = {"control": {"model": str(file), **keys}, **(unit or {})}
        return {
            "case": "single-converter",
            "duration": duration,
            "model": "averaged",
            "units": {"wpg1": own},
            "record": {"signals": ["wpg1.control.*", "wpg1.e_?", "wpg1.p_ref"]},
            "events": list(events),
        }

    return make


@pytest.fixture(scope="session")
def run(scenario):
    return lambda *given, **keys: simulate(scenario(*given, **keys))
