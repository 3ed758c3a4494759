"""Case files: TOML, MATPOWER and PSS/E, told apart by their suffix."""

from fluxsync.io._load import builtin_cases, load_case

__all__ = ["builtin_cases", "load_case"]
