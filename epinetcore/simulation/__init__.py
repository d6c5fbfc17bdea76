"""Running epidemics. One seed gives the same numbers on any threads and any processor."""

from epinetcore.simulation._running import ensemble, final_sizes, simulate

__all__ = ["ensemble", "final_sizes", "simulate"]
