"""Case counts."""
