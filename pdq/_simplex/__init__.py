"""Bases: the simplex methods, crossover from an interior point, and sensitivity ranges."""
