"""A unit's impedance over frequency."""

from fluxsync.studies._scan.study import scan

__all__ = ["scan"]
