"""What to simulate: scenario files, their overrides, and their checks against a case."""

from fluxsync.scenarios._load import Overrides, ScenarioSource, built_in_scenarios, load_scenario
from fluxsync.scenarios._setup import Setup
from fluxsync.scenarios._units import UnitSetup

__all__ = [
    "Overrides",
    "ScenarioSource",
    "Setup",
    "UnitSetup",
    "built_in_scenarios",
    "load_scenario",
]
