"""From raw files to the published database: the steps, their workers and Dagster's view."""
