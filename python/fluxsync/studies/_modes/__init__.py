"""The modes of the closed loop at its operating point."""

from fluxsync.studies._modes.study import modes

__all__ = ["modes"]
