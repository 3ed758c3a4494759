"""Exciters, which set a generator's field voltage."""
