"""Solution files: .sol, JSON and CSV."""
