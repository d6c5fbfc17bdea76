"""The types in public signatures, for annotating your own code."""

from epinetcore._base.types import (
    CountsLike,
    DistributionLike,
    DurationLike,
    ExecutorLike,
    FactorsLike,
    MomentLike,
    NodesLike,
    PathLike,
    TableLike,
    TimeLike,
)
from epinetcore.calibration._calibrate import ParametersLike
from epinetcore.graph import GraphLike
from epinetcore.graph._attributes import AttributesLike, ValuesLike
from epinetcore.graph._groups import AmongLike
from epinetcore.graph._timed import NetworkLike, RepeatLike, StartLike
from epinetcore.interventions import InterventionsLike
from epinetcore.models._state import BranchesLike

__all__ = [
    "AmongLike",
    "AttributesLike",
    "BranchesLike",
    "CountsLike",
    "DistributionLike",
    "DurationLike",
    "ExecutorLike",
    "FactorsLike",
    "GraphLike",
    "InterventionsLike",
    "MomentLike",
    "NetworkLike",
    "NodesLike",
    "ParametersLike",
    "PathLike",
    "RepeatLike",
    "StartLike",
    "TableLike",
    "TimeLike",
    "ValuesLike",
]
