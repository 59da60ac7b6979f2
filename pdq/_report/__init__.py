"""Describes a model or a solve's outcome, in the user's sense and by the user's names."""
