"""MPS format, for models and for bases."""
