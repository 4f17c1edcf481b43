"""Branch and cut: bounds from a strengthened linear relaxation."""
