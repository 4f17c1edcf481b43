"""A shelf's course by label setting: exact, for whole shares of a few customers."""
