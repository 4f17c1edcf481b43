"""The tables of what is to be done today."""
