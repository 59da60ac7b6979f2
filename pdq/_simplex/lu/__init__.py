"""The sparse LU factors of a basis, with their updates."""
