"""From a stochastic program to its deterministic equivalent: the tree, its size, and the model."""
