"""The synthetic sample project that `pgdae init` writes."""
