"""Fast, exact simulation of epidemics on networks, and the shape of their growth."""

from epinetcore._base import _core  # first, to explain a missing build

# isort: split
from epinetcore import fitting, graphs, theory
from epinetcore.distances import DistanceDistribution, distance_distribution
from epinetcore.fitting import estimate_rt, fit_generations, fit_growth, forecast, nowcast
from epinetcore.graph import By, Contacts, Graph, Origin
from epinetcore.interventions import Change, Isolation, Testing, Tracing, Vaccination
from epinetcore.io import (
    CaseDataWarning,
    FileFormatError,
    load,
    read_cases,
    read_disease,
    read_graph,
    read_reports,
    write_graph,
)
from epinetcore.models import (
    SEIR,
    SI,
    SIR,
    SIRS,
    SIS,
    DiscreteSIR,
    Disease,
    MaxBound,
    Model,
    ReedFrost,
    State,
)
from epinetcore.provenance import Provenance
from epinetcore.results import Ensemble, Outbreak
from epinetcore.simulation import ensemble, final_sizes, simulate
from epinetcore.studies import (
    Analysis,
    CasesAverted,
    GrowthComparison,
    GrowthStudy,
    MeanIncidence,
    ReproductionProfile,
    RiseStudy,
    Sweep,
    ThresholdStudy,
    analyze,
    cases_averted,
    compare_growth,
    growth_study,
    match_reed_frost,
    mean_incidence,
    reproduction_profile,
    rise_study,
    sweep,
    threshold_study,
)
from epinetcore.tree import TransmissionTree

__version__: str = _core.version

__all__ = [
    "SEIR",
    "SI",
    "SIR",
    "SIRS",
    "SIS",
    "Analysis",
    "By",
    "CaseDataWarning",
    "CasesAverted",
    "Change",
    "Contacts",
    "DiscreteSIR",
    "Disease",
    "DistanceDistribution",
    "Ensemble",
    "FileFormatError",
    "Graph",
    "GrowthComparison",
    "GrowthStudy",
    "Isolation",
    "MaxBound",
    "MeanIncidence",
    "Model",
    "Origin",
    "Outbreak",
    "Provenance",
    "ReedFrost",
    "ReproductionProfile",
    "RiseStudy",
    "State",
    "Sweep",
    "Testing",
    "ThresholdStudy",
    "Tracing",
    "TransmissionTree",
    "Vaccination",
    "analyze",
    "cases_averted",
    "compare_growth",
    "distance_distribution",
    "ensemble",
    "estimate_rt",
    "final_sizes",
    "fit_generations",
    "fit_growth",
    "fitting",
    "forecast",
    "graphs",
    "growth_study",
    "load",
    "match_reed_frost",
    "mean_incidence",
    "nowcast",
    "read_cases",
    "read_disease",
    "read_graph",
    "read_reports",
    "reproduction_profile",
    "rise_study",
    "simulate",
    "sweep",
    "theory",
    "threshold_study",
    "write_graph",
]
