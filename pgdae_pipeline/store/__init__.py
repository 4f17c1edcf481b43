"""What is kept on disk: solve files, and the database that is built from them."""
