"""From cells to clean, checked tables."""
