"""The reductions, each beside its undo and written in the terms of `_lp` and `_stack`."""
