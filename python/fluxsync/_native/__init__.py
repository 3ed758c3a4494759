"""Functions that Numba compiles, as object files that run without Python on any machine."""
