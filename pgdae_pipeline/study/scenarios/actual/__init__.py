"""The actual network, taken from the tables, with the source of each value."""
