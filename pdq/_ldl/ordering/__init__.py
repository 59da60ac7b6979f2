"""Fill-reducing orderings: minimum degree and nested dissection."""
