"""Studies: simulate, then fit."""

from epinetcore.studies._analysis import Analysis, analyze
from epinetcore.studies._averted import CasesAverted, cases_averted
from epinetcore.studies._growth.comparison import GrowthComparison, compare_growth
from epinetcore.studies._growth.early_phase import match_reed_frost
from epinetcore.studies._growth.study import GrowthStudy, growth_study
from epinetcore.studies._mean_incidence import MeanIncidence, mean_incidence
from epinetcore.studies._profile.profile import ReproductionProfile, reproduction_profile
from epinetcore.studies._rise import RiseStudy, rise_study
from epinetcore.studies._sweep import Sweep, sweep
from epinetcore.studies._threshold import ThresholdStudy, threshold_study
from epinetcore.studies._timing import TimingStudy, timing_study

__all__ = [
    "Analysis",
    "CasesAverted",
    "GrowthComparison",
    "GrowthStudy",
    "MeanIncidence",
    "ReproductionProfile",
    "RiseStudy",
    "Sweep",
    "ThresholdStudy",
    "TimingStudy",
    "analyze",
    "cases_averted",
    "compare_growth",
    "growth_study",
    "match_reed_frost",
    "mean_incidence",
    "reproduction_profile",
    "rise_study",
    "sweep",
    "threshold_study",
    "timing_study",
]
