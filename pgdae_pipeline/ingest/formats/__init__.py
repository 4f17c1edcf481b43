"""From a file's bytes to cells of text, whatever the file is called."""
