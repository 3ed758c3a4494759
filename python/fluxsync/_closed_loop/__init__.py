"""A scenario's plant, controllers and events as one FMU that needs no Python.

    contents -> started engine -> tables -> image -> library

The FMU steps with the engine's own compiled loop, solver and blocks, on a copy of the memory of an
engine that has just started. Only what Python does between calls of that loop is written anew, in
the C of `runtime`.
"""

from fluxsync._closed_loop.contents import closed_loop_setup
from fluxsync._closed_loop.export import write_closed_loop

__all__ = ["closed_loop_setup", "write_closed_loop"]
