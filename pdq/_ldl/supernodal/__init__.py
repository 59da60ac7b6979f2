"""The supernodal LDLᵀ, without pivoting."""
