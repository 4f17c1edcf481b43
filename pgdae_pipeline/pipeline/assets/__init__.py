"""The Dagster assets. Each stage has the run's Refresh do its work, and says what came of it."""
