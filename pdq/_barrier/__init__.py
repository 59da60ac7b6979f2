"""The barrier method: standard form, scaling, start, step and stopping."""
