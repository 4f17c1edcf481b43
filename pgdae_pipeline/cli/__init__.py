"""The `pgdae` command."""
