"""From a valid model to its result, and the changes that a model takes between solves."""
