"""A finishing step: from the interior point to a basis, and what a basis tells."""
