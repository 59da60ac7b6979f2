"""The structure of a factor: the matrix's graph, its elimination tree and its supernodes."""
