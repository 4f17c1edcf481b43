"""The Dagster assets. They call the run's Refresh and describe what came of it."""
