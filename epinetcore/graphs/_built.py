"""From what the engine builds to a `Graph`."""

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base import _core
from epinetcore._base.arrays import count_array
from epinetcore._base.types import Counts
from epinetcore.graph import Graph, Origin
from epinetcore.graph._attributes import Attribute


def as_built_graph(built: "_core.Built", source: str, seed: int | None = None) -> Graph:
    core, positions, unmatched = built
    origin = Origin(source, seed, unmatched_stubs=unmatched)
    return Graph._wrap(core, origin, positions=positions if len(positions) else None)


def as_populated_graph(populated: "_core.Populated", source: str, seed: int) -> Graph:
    built, known, notes = populated
    attributes = {
        name: Attribute(np.array(words, dtype=object) if words else None, numbers)
        for name, (words, numbers) in known.items()
    }
    graph = as_built_graph(built, source, seed)
    return graph._with(origin=graph._noting(*notes), attributes=attributes)


def checked_degrees(degrees: ArrayLike) -> Counts:
    return count_array("degrees", degrees, most=_core.max_nodes)
