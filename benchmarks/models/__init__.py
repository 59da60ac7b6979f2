"""Generates models whose answers are known, for benchmarks and tests."""
