"""Runs many independent solves."""
