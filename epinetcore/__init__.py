"""Fast, exact simulation of epidemics on networks, and the shape of their growth."""

from epinetcore import _compiled  # noqa: F401  # first, to explain a missing build

# isort: split
from epinetcore import _core, fitting, graphs
from epinetcore.graph import Graph
from epinetcore.io import FileFormatError, read_graph, write_graph
from epinetcore.models import SI, SIR, DiscreteSIR, MaxBound, ReedFrost
from epinetcore.results import Ensemble, Outbreak
from epinetcore.simulation import ensemble, final_sizes, simulate
from epinetcore.studies import GrowthStudy, growth_study

__version__: str = _core.version

__all__ = [
    "SI",
    "SIR",
    "DiscreteSIR",
    "Ensemble",
    "FileFormatError",
    "Graph",
    "GrowthStudy",
    "MaxBound",
    "Outbreak",
    "ReedFrost",
    "ensemble",
    "final_sizes",
    "fitting",
    "graphs",
    "growth_study",
    "read_graph",
    "simulate",
    "write_graph",
]
