"""What to simulate: a case, with a duration, settings for its units, and events.

`ScenarioSource` is the type of whatever can be run: a built-in name, a TOML file, a dictionary of
the same keys, or a `Case`, which runs undisturbed for 1 s. `Overrides` is the type of a dictionary
from dotted scenario keys to their new values. Times are in seconds.
"""

from fluxsync.scenarios._load import Overrides, ScenarioSource, builtin_scenarios

__all__ = ["Overrides", "ScenarioSource", "builtin_scenarios"]
