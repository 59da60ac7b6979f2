"""What only a QP needs: the test of convexity, and the active-set method."""
