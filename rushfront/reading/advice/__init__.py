"""What the reader has to say about the files."""
