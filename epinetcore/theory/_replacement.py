"""The replacement number of Just, Callender, LaMar and Xin (2015), and the bounds it gives."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import real
from epinetcore._base.arrays import count_array
from epinetcore._base.text import shown
from epinetcore._base.types import Floats, NodesLike
from epinetcore.graph import GraphLike, as_graph
from epinetcore.models import Model
from epinetcore.theory._branching import index_r0, r0
from epinetcore.theory._transmission import at_least_one, edge_chance, without_reinfection


class Bounds(NamedTuple):
    lower: Floats
    upper: Floats


def replacement_number(
    graph: GraphLike, model: Model, infectious: NodesLike, removed: NodesLike | None = None
) -> float:
    """Compute how many more people each current case will infect, on average.

    This is the replacement number of Just et al. (2015), for a given state of the network. A person
    at risk from several cases counts once. It is exact for `ReedFrost` and `MaxBound`. Where
    generations overlap it is an upper bound, since a later case may reach a person first.

    Parameters
    ----------
    graph : GraphLike
        The contact network, without weights.
    model : Model
        Any model without reinfection.
    infectious : NodesLike
        The labels of the people who are infectious now. There must be at least one.
    removed : NodesLike, optional
        The labels of those who have recovered or are immune, by default nobody. Everyone else is
        susceptible.

    Returns
    -------
    float
        The expected number of new cases for each infectious person.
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
    graph: GraphLike, model: Model, generations: ArrayLike, *, epsilon: float = 0, q: float = 0
) -> Bounds:
    """Bound the expected number of cases in each generation, from one random index case.

    The upper bound for generation t is `index_r0 * r0 ** (t - 1)`. It holds on regular and complete
    networks, and is the branching approximation on others. The lower bound holds for as long as the
    replacement number stays within `epsilon` of R0 with probability `1 - q`.

    The approximation is for large, randomly wired networks, and can be far off on clustered or
    small ones. Use `reproduction_profile` to see how outbreaks really grow on yours.

    Parameters
    ----------
    graph : GraphLike
        The contact network.
    model : Model
        Any model without reinfection.
    generations : array_like
        The generations to bound. The index case is generation 0.
    epsilon : float, default 0
        How far the replacement number may fall below R0, from 0 to R0.
    q : float, default 0
        The probability that it falls further in a generation.

    Returns
    -------
    Bounds
        A named tuple of the arrays `lower` and `upper`, in cases.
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
