"""What is readable, but cannot be right."""
