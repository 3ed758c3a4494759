"""Studies that are made of runs or of a linearised run, and the types that they return."""
