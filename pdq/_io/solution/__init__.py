"""Solution files: pdq's .sol, JSON and CSV, and those of other solvers."""
