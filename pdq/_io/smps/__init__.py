"""SMPS: a stochastic program as a core in MPS, a time file and a stoch file."""
