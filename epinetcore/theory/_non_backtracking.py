"""The epidemic threshold of one particular graph (Karrer, Newman and Zdeborová 2014)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from epinetcore._base.types import FactorsLike, Flags
from epinetcore.graph import GraphLike, as_graph
from epinetcore.models import Model, ReedFrost
from epinetcore.theory._arcs import Arcs
from epinetcore.theory._branching import r0
from epinetcore.theory._transmission import without_reinfection

_DENSE_UP_TO = 400


def non_backtracking_r0(
    graph: GraphLike,
    model: Model,
    *,
    susceptibility: FactorsLike | None = None,
    infectiousness: FactorsLike | None = None,
) -> float:
    """Compute a reproduction number from the actual contacts of a network.

    It is the leading eigenvalue of the non-backtracking matrix, weighted by each contact's
    probability of transmission (Karrer, Newman and Zdeborová 2014). Unlike `r0`, it takes account
    of who is in contact with whom. Below 1 there is no large epidemic. Above 1 there can be one if
    short loops are rare; on a clustered or small network, check with `reproduction_profile`.

    Parameters
    ----------
    graph : GraphLike
        The contact network. It may have weights and directions.
    model : Model
        Any model without reinfection.
    susceptibility : FactorsLike, optional
        A factor for each node on the hazard of being infected, in the order of the labels or as a
        dict by label. By default all are 1.
    infectiousness : FactorsLike, optional
        A factor for each node on the hazard of infecting others, in the same form.

    Returns
    -------
    float
        The factor by which cases multiply per generation, with loops ignored.

    Raises
    ------
    ValueError
        If the eigenvalue cannot be found, as on a network of long chains.
    """
    graph, model = as_graph(graph), without_reinfection(model, "this threshold")
    if graph._core.is_complete and susceptibility is None and infectiousness is None:
        return r0(graph, model)
    arcs = Arcs.of(graph, model, susceptibility, infectiousness)
    return _leading_eigenvalue(_on_loops(arcs.where(arcs.chances > 0)))


def non_backtracking_threshold(graph: GraphLike) -> float:
    """Compute the transmissibility below which a network has no large epidemic.

    It uses the actual contacts, as `non_backtracking_r0` does. The true threshold is close to it
    where short loops are rare, and can be much higher on a clustered network.

    Parameters
    ----------
    graph : GraphLike
        The contact network, without weights.

    Returns
    -------
    float
        A probability of transmission per contact, or infinity on a tree.
    """
    graph = as_graph(graph)
    graph._core.require_unweighted("one transmissibility for all edges")
    growth = non_backtracking_r0(graph, ReedFrost(1))
    return 1 / growth if growth else math.inf


def _on_loops(arcs: Arcs) -> Arcs:
    """Dead ends add only zero eigenvalues, and those are what iterative solvers get wrong."""
    from scipy.sparse import csgraph, csr_array

    def matrix() -> Any:
        ones = np.ones(len(arcs.sources), dtype=np.int8)
        return csr_array((ones, (arcs.sources, arcs.targets)), shape=(arcs.n_nodes,) * 2)

    _, component = csgraph.connected_components(matrix(), connection="strong")
    arcs = arcs.where(component[arcs.sources] == component[arcs.targets])
    core = _two_core(matrix() + matrix().T)
    return arcs.where(core[arcs.sources] & core[arcs.targets])


def _two_core(symmetric: Any) -> Flags:
    starts, neighbours = symmetric.indptr, symmetric.indices
    degrees = np.diff(starts)
    leaves = np.flatnonzero(degrees == 1).tolist()
    while leaves:
        leaf = leaves.pop()
        row = neighbours[starts[leaf] : starts[leaf + 1]]
        degrees[row] -= 1
        leaves += row[degrees[row] == 1].tolist()
    return np.asarray(degrees >= 2)


def _leading_eigenvalue(arcs: Arcs) -> float:
    from scipy.sparse import linalg

    def step(values: Any) -> Any:
        return arcs.chances * arcs.sum_before(np.ravel(values))

    n = len(arcs.sources)
    row_sums = step(np.ones(n))
    if n == 0 or np.ptp(row_sums) <= 1e-12 * row_sums.max():
        return float(row_sums.max(initial=0))
    if n <= _DENSE_UP_TO:
        return float(np.linalg.eigvals([step(unit) for unit in np.eye(n)]).real.max())
    operator = linalg.LinearOperator((n, n), step, dtype=np.float64)
    try:
        found = linalg.eigs(operator, 1, which="LR", v0=np.ones(n), tol=1e-9, maxiter=500)
    except linalg.ArpackNoConvergence:
        raise ValueError(
            "the leading eigenvalue does not stand out from the rest, as on a graph of long chains"
        ) from None
    return float(found[0][0].real)
