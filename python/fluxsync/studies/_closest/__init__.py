"""The search for the reading of the paper that meets the most of its statements."""
