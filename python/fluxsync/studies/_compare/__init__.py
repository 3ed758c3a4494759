"""Control laws side by side, on the same plant and the same work."""
