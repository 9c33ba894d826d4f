"""Read a trend file, and fit the process model to it."""
