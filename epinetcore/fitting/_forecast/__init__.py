"""Forecasts of the next counts, with intervals from the series' own past errors."""

from epinetcore.fitting._forecast.result import Forecast, forecast

__all__ = ["Forecast", "forecast"]
