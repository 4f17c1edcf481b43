"""Which of a file's rows are data, and their cells under our column names."""
