"""The models that tests and benchmarks share, and their answers in exact arithmetic."""
