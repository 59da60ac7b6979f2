"""The KKT systems of §4 to §6: the choice of partition, K_r, refinement and fallbacks."""
