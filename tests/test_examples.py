"""Today's examples run. Those that the last release had as they are now run in tests/release."""

from pathlib import Path

from release.example_checks import CHECKS, FROZEN, output_of

EXAMPLES = Path(__file__).parents[1] / "examples"
PARTS = {"power_synchronization.py": "custom_controller.py", "three_towns.m": "matpower_grid.py"}
PARTS |= dict.fromkeys(("valley.raw", "valley.dyr"), "planning_grid.py")
ELSEWHERE = {"microgrid.toml", "microgrid_case.toml"}  # tests/test_microgrid.py runs these
ELSEWHERE |= {"ompython_fmu.py"}  # and tests/library/test_two_area.py this, which needs omc
ELSEWHERE |= {"epri_generic_inverter.ports.toml"}  # and tests/hosting this, with EPRI's library


def test_new_and_changed_examples(tmp_path):
    frozen = {file.name: file.read_bytes() for file in FROZEN.iterdir() if file.is_file()}
    files = [file for file in EXAMPLES.iterdir() if file.is_file() and file.name not in ELSEWHERE]
    changed = {PARTS.get(f.name, f.name) for f in files if frozen.get(f.name) != f.read_bytes()}
    assert changed <= CHECKS.keys(), "a new example needs a check, and its data an entry in PARTS"
    for name in sorted(changed):
        CHECKS[name](output_of(EXAMPLES / name, tmp_path), tmp_path)
