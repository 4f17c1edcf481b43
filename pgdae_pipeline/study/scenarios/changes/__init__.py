"""What-if changes, applied to a network of any origin."""
