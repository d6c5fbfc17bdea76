"""What `--out` writes: a page for each kind of result, and tables."""
