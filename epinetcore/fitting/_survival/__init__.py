"""Dynamic survival analysis: an SIR epidemic on a Poisson network, fitted to counts alone."""

from epinetcore.fitting._survival.result import DynamicSurvival, dynamic_survival

__all__ = ["DynamicSurvival", "dynamic_survival"]
