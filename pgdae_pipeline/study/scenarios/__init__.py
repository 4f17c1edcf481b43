"""From a declared scenario to its instances."""
