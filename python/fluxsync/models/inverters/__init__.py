"""Units with a bridge."""
