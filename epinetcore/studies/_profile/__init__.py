"""R by generation, and what it says about R0."""
