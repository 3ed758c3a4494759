"""Control laws side by side, on the same plant and the same work."""

from fluxsync.studies._compare.study import compare

__all__ = ["compare"]
