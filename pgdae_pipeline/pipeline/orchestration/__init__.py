"""How Dagster is set up and when it starts a run."""
