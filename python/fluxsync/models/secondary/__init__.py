"""Secondary control: its controller, and what measures and communicates for it."""
