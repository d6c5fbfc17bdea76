"""Estimates from counts: arrays in, estimates out, and no graphs."""

from epinetcore.fitting._growth_curves import GrowthCurves, fit_growth_curves

__all__ = ["GrowthCurves", "fit_growth_curves"]
