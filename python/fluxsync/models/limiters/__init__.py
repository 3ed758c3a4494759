"""Current limiters of inverters, which run after the law."""
