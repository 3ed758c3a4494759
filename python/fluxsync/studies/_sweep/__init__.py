"""Studies that run one scenario many times: sweeps, and the search for the clearing time."""
