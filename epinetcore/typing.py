"""The types in public signatures, for annotating your own code."""

from epinetcore._base.types import (
    CountsLike,
    DistributionLike,
    ExecutorLike,
    FactorsLike,
    NodesLike,
    PathLike,
    TableLike,
    TimeLike,
)
from epinetcore.graph import GraphLike
from epinetcore.graph._attributes import AttributesLike, ValuesLike
from epinetcore.interventions import InterventionsLike

__all__ = [
    "AttributesLike",
    "CountsLike",
    "DistributionLike",
    "ExecutorLike",
    "FactorsLike",
    "GraphLike",
    "InterventionsLike",
    "NodesLike",
    "PathLike",
    "TableLike",
    "TimeLike",
    "ValuesLike",
]
