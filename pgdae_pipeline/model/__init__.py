"""The problem and its answer, with no solver, database or orchestration."""
