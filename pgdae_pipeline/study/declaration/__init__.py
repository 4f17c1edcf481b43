"""What study.yaml may say, checked as far as it can be without the tables."""
