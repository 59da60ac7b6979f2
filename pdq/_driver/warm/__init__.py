"""What a `Solver` keeps from one solve for the next: a basis, or points of a path."""
