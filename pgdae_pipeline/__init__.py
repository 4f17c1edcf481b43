"""Warehouse location and inventory allocation over time, with a proven optimality gap."""

__version__ = "0.1.0"
