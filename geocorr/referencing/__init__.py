"""From geometry to chainage, and back."""
