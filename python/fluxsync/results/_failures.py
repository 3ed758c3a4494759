"""The errors of a run that has begun. They can hold its result, so they live beside it."""

from fluxsync._errors import FluxSyncError
from fluxsync.results._reader import Result


class SimulationError(FluxSyncError):
    """A run could not go on. The command line exits with 1.

    Attributes:
        result: What `run` had computed until then; None if there is nothing.
    """

    result: Result | None = None


class StorageError(SimulationError):
    """The disk took no more. That says nothing about the grid, so no study may judge by it."""
