"""Studies: simulate, then fit."""

from epinetcore.studies._growth import GrowthStudy, growth_study

__all__ = ["GrowthStudy", "growth_study"]
