"""The stock policy of each plan by item, and its back-test, as tables."""
