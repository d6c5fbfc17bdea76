"""The replacement number of Just, Callender, LaMar and Xin (2015), and the bounds it gives."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import real
from epinetcore._base.arrays import count_array
from epinetcore._base.text import shown
from epinetcore._base.types import Floats
from epinetcore.graph import as_graph
from epinetcore.models import Model
from epinetcore.theory._branching import index_r0, r0
from epinetcore.theory._transmission import at_least_one, edge_chance, without_reinfection


class Bounds(NamedTuple):
    lower: Floats
    upper: Floats


def replacement_number(graph: Any, model: Model, infectious: Any, removed: Any = None) -> float:
    """How many more nodes each infectious node will infect, on average, from a given state.

    `infectious` and `removed` are labels, and all other nodes are susceptible. A node at risk from
    several cases counts once. This is exact for `ReedFrost` and `MaxBound`. Where generations
    overlap it is an upper bound, since a later case may reach a node first.
    """
    graph, model = as_graph(graph), without_reinfection(model, "this bound")
    graph._core.require_unweighted("this formula")
    cases = graph._labels.indices("infectious", infectious)
    gone = graph._labels.indices("removed", removed)
    if len(cases) == 0:
        raise ValueError("infectious is empty: the replacement number needs an infectious node")
    if len(both := np.intersect1d(cases, gone)):
        raise ValueError(f"node {shown(graph._labels.at(both)[0])} is both infectious and removed")

    degrees = graph.degrees[cases]
    chances = edge_chance(model, degrees)
    if graph._core.is_complete:
        susceptible = graph.n_nodes - len(cases) - len(gone)
        return float(susceptible * at_least_one(chances[0], len(cases)) / len(cases))
    at_risk, place = np.unique(graph._core.neighbours(cases), return_inverse=True)
    with np.errstate(divide="ignore"):
        log_escape = np.bincount(place, np.repeat(np.log1p(-chances), degrees))
    risks = -np.expm1(log_escape[~np.isin(at_risk, np.concatenate([cases, gone]))])
    return float(risks.sum() / len(cases))


def generation_bounds(
    graph: Any, model: Model, generations: ArrayLike, *, epsilon: float = 0, q: float = 0
) -> Bounds:
    """Bounds on the expected size of each given generation, from one random index case.

    The upper bound is `index_r0 * r0 ** (t - 1)`. It holds on regular and complete graphs, and is
    the branching approximation on others. The lower one holds for as long as the replacement number
    stays within `epsilon` of `r0` with probability 1 - `q`.
    """
    graph = as_graph(graph)
    t = count_array("generations", generations, most=2**53)
    first, later = index_r0(graph, model), r0(graph, model)
    if not 0 <= real("epsilon", epsilon) <= later:
        raise ValueError(f"epsilon must be between 0 and r0 = {later:g}, got {shown(epsilon)}")
    if not 0 <= real("q", q) <= 1:
        raise ValueError(f"q must be between 0 and 1, got {shown(q)}")
    steps = np.maximum(t - 1, 0)
    start = np.where(t == 0, 1, first)
    lower = (1 - steps * q).clip(min=0) * start * (later - epsilon) ** steps
    return Bounds(lower, start * later**steps)
