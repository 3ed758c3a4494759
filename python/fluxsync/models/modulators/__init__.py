"""Modulators, which turn the bridge voltage into gate signals."""
