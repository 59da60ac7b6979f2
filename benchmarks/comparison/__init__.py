"""Runs pdq and its peers on the same models, and judges their answers."""
