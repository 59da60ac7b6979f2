"""Cuts a factor into a top and the workers' shares, and predicts what that costs."""
