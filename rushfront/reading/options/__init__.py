"""What the caller says about the files."""
