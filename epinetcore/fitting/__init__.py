"""Estimates from counts: arrays in, estimates out, and no graphs."""

from epinetcore.fitting._exponential_rise import ExponentialRise, fit_exponential_rise
from epinetcore.fitting._growth_curves import GrowthCurves, fit_growth_curves
from epinetcore.fitting._polynomial_growth import (
    GrowthChoice,
    PolynomialGrowth,
    exponential_or_polynomial,
    fit_polynomial_growth,
)
from epinetcore.fitting._reproduction import EarlyR0, r0_from_incidence, reproduction_numbers

__all__ = [
    "EarlyR0",
    "ExponentialRise",
    "GrowthChoice",
    "GrowthCurves",
    "PolynomialGrowth",
    "exponential_or_polynomial",
    "fit_exponential_rise",
    "fit_growth_curves",
    "fit_polynomial_growth",
    "r0_from_incidence",
    "reproduction_numbers",
]
