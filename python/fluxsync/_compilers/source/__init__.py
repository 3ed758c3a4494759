"""A user's Modelica file to an FMU, by either compiler.

    tokens, parser -> tree -> hierarchy -> checks, merging -> cutting, writer -> plan -> faults

OpenModelica is given the user's classes as they are. The embedded compiler is given only what it is
known to translate faithfully.
"""

from .building import compile_file

__all__ = ["compile_file"]
