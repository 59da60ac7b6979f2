"""The simplex method on solves that are refined to about 30 digits."""
