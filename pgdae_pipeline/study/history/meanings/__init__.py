"""What a history means: reversed issues, wild quantities, and items that are gone or replaced."""
