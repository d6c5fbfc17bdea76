"""Estimates from counts: arrays in, estimates out, and no graphs."""

from epinetcore.fitting._exponential_rise import ExponentialRise, fit_exponential_rise
from epinetcore.fitting._fit_growth import fit_growth
from epinetcore.fitting._forecast import Forecast, forecast
from epinetcore.fitting._generation_fit import GenerationFit, fit_generations
from epinetcore.fitting._growth_curves import GrowthCurves, fit_growth_curves
from epinetcore.fitting._nowcast import Nowcast, nowcast
from epinetcore.fitting._offspring import OffspringLaw, fit_offspring
from epinetcore.fitting._outbreak_fit import GrowthFit
from epinetcore.fitting._polynomial_growth import (
    GrowthChoice,
    PolynomialGrowth,
    exponential_or_polynomial,
    fit_polynomial_growth,
)
from epinetcore.fitting._reproduction import EarlyR0, r0_from_incidence, reproduction_numbers
from epinetcore.fitting._rt import estimate_rt
from epinetcore.fitting._serial_intervals import r0_from_rate
from epinetcore.fitting._slowing import Slowdown, end_of_exponential, rolling_shape
from epinetcore.fitting._survival import DynamicSurvival, dynamic_survival

__all__ = [
    "DynamicSurvival",
    "EarlyR0",
    "ExponentialRise",
    "Forecast",
    "GenerationFit",
    "GrowthChoice",
    "GrowthCurves",
    "GrowthFit",
    "Nowcast",
    "OffspringLaw",
    "PolynomialGrowth",
    "Slowdown",
    "dynamic_survival",
    "end_of_exponential",
    "estimate_rt",
    "exponential_or_polynomial",
    "fit_exponential_rise",
    "fit_generations",
    "fit_growth",
    "fit_growth_curves",
    "fit_offspring",
    "fit_polynomial_growth",
    "forecast",
    "nowcast",
    "r0_from_incidence",
    "r0_from_rate",
    "reproduction_numbers",
    "rolling_shape",
]
