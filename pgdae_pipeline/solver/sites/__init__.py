"""Branch on the sites alone: the search for networks of many items."""
