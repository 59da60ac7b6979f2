"""The multifrontal LBLᵀ, with pivoting."""
