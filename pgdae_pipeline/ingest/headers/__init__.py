"""Which of a file's rows is its header, and which of its columns are ours."""
