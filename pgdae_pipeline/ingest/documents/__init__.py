"""YAML and JSON files, as data that knows its lines."""
