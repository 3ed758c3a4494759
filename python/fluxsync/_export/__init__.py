"""A control law and its limiter as an FMU or an IEEE/CIGRE library that needs no Python."""
