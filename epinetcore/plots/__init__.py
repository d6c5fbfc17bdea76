"""Matplotlib figures of results. Each function draws on the given axes, or new ones, and returns
them. Users reach these through the `plot` method of a result."""
