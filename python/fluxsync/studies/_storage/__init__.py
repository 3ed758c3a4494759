"""Storage sizing: the least power and energy with which wind farms ride a scenario."""
