"""Branch and price: bounds from planning each warehouse apart."""
