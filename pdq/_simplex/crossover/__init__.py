"""From an interior point to a basis."""
