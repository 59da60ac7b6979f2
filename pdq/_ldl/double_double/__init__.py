"""A supernodal LDLᵀ with about 32 digits."""
