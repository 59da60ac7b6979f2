"""Decides which barrier runs are made, and in what order."""
