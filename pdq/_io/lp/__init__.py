"""CPLEX LP format."""
