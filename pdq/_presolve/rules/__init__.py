"""The reductions, each beside its undo."""
