"""What every stage shares: the problem, its sparse matrix, validation and errors."""
