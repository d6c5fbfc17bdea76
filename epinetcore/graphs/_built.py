"""From what the engine builds to a `Graph`."""

from numpy.typing import ArrayLike

from epinetcore._base import _core
from epinetcore._base.arrays import count_array
from epinetcore._base.types import Counts
from epinetcore.graph import Graph, Origin


def as_built_graph(built: "_core.Built", source: str, seed: int | None = None) -> Graph:
    core, positions, unmatched = built
    origin = Origin(source, seed, unmatched_stubs=unmatched)
    return Graph._wrap(core, origin, positions=positions if len(positions) else None)


def checked_degrees(degrees: ArrayLike) -> Counts:
    return count_array("degrees", degrees, most=_core.max_nodes)
