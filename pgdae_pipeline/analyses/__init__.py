"""The tables that are derived from the plans in a database."""
