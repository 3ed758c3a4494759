"""Slow loops that move a unit's set-points."""
