"""Saved files. This floor knows the fields of what it stores, and no class of result."""
