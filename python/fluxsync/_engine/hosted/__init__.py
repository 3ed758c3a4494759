"""Running instances of libraries and FMUs that are control laws."""
