"""Verifies answers on the user's own model, entry by entry. It trusts no other stage."""
