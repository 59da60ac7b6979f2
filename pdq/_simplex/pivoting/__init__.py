"""A vertex with its tableau, and the primal and dual simplex methods on it."""
