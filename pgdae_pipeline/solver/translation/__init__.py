"""Between an instance or a result, in names and rows, and the solver's arrays."""
