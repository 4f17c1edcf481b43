"""Reading users' files: raw tables, the study file and instance files."""
