"""An LDLᵀ in more than double precision, where γ and δ can be far smaller (conclusion 6)."""
