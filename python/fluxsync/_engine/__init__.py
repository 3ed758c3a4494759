"""Co-simulation: a plant FMU and Python controllers, stepped together in a compiled loop."""
