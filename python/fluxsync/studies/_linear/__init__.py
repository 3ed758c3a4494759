"""The closed loop of FMU and controllers, linearised in the frame in which it stands still."""

from fluxsync.studies._linear.model import Linear, linearise

__all__ = ["Linear", "linearise"]
