"""A shelf's course by label setting: for whole shares, and exact for a few customers."""
