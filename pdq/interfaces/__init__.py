"""pdq in other modelling tools. Each module here imports its own tool, and `import pdq` none."""
