"""Finds an irreducible infeasible subset of a model's rows and bounds."""
