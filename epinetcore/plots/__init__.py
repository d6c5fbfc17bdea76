"""Matplotlib figures, which users reach through the `plot` method of a result."""

from epinetcore.plots._style import PALETTE

__all__ = ["PALETTE"]
