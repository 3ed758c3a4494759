"""The closed loop of FMU and controllers, linearised in the frame in which it stands still."""

from fluxsync.studies._linear.model import RESOLUTION, Linear, linearised

__all__ = ["RESOLUTION", "Linear", "linearised"]
