"""Reads and writes files. It takes and gives the records of `records.py`, not the public types."""
