"""The earlier home of the layout, until its callers have moved."""

from fluxsync.scenarios._layout import Layout, lay_out

__all__ = ["Layout", "lay_out"]
