"""Buses, loads and branches, as their signals and blocks see them."""
