"""Takes the runs of a solve. `recovery.py` says which, and all that happens after trouble."""
