"""Bases: crossover from an interior point, simplex pivots, and sensitivity ranges."""
