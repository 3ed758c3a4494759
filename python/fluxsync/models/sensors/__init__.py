"""Sensors, which run before all other blocks of their device."""
