"""What to simulate: a case, with a duration, settings for its units, and events.

`ScenarioSource` is the type of whatever can be run: a built-in name, a TOML file, a dictionary of
the same keys, or a `Case`, which runs undisturbed for 1 s. `Overrides` is the type of a dictionary
from dotted scenario keys to their new values. Times are in seconds.
"""

from fluxsync.scenarios._load import Overrides, ScenarioSource, builtin_scenarios

# isort: split
# Until their callers have moved:
from fluxsync.scenarios._load import load_scenario as load_scenario
from fluxsync.scenarios._setup import Setup as Setup
from fluxsync.scenarios._units import UnitSetup as UnitSetup

__all__ = ["Overrides", "ScenarioSource", "builtin_scenarios"]
