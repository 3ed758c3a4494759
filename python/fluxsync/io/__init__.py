"""Case files: TOML, MATPOWER and PSS/E, told apart by their suffix.

`CaseSource` is the type of whatever can stand for a case: a built-in name, a path or a `Case`.
"""

from fluxsync.io._load import CaseSource, builtin_cases, load_case

__all__ = ["CaseSource", "builtin_cases", "load_case"]
