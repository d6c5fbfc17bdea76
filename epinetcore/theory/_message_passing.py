"""Each node's risk on one particular graph (Karrer and Newman 2010)."""

from __future__ import annotations

import warnings

import numpy as np

from epinetcore._base.types import FactorsLike, Floats, NodesLike
from epinetcore.graph import GraphLike, as_graph
from epinetcore.models import Model
from epinetcore.theory._arcs import Arcs
from epinetcore.theory._transmission import without_reinfection

_TOLERANCE = 1e-12
_LEAST_PASSES = 5000


def message_passing(
    graph: GraphLike,
    model: Model,
    *,
    initial_infected: NodesLike | None = None,
    immune: NodesLike | None = None,
    susceptibility: FactorsLike | None = None,
    infectiousness: FactorsLike | None = None,
) -> Floats:
    """Compute each person's risk of ever being infected, without simulation.

    This is the method of Karrer and Newman (2010), which uses the actual contacts and not just the
    degrees. From given index cases, it is exact on a tree and an upper bound on any other network.
    Without them, it gives the risk in a large epidemic, which is close where short loops are rare.

    Parameters
    ----------
    graph : GraphLike
        The contact network. It may have weights and directions.
    model : Model
        Any model without reinfection.
    initial_infected : NodesLike, optional
        The labels of the index cases. By default the risks are those in a large epidemic.
    immune : NodesLike, optional
        The labels of the people who cannot be infected. By default, nobody.
    susceptibility : FactorsLike, optional
        A factor for each node on the hazard of being infected, in the order of the labels or as a
        dict by label. By default all are 1.
    infectiousness : FactorsLike, optional
        A factor for each node on the hazard of infecting others, in the same form.

    Returns
    -------
    ndarray
        The probability of infection for each node, in the order of the labels.

    Warns
    -----
    UserWarning
        If the calculation does not converge, as can happen near the epidemic threshold.
    """
    graph, model = as_graph(graph), without_reinfection(model, "the risk of infection")
    index_cases, immune_nodes = graph._labels.starting_nodes(initial_infected, immune)
    arcs = Arcs.of(graph, model, susceptibility, infectiousness)
    arcs = arcs.where(~np.isin(arcs.targets, immune_nodes) & ~np.isin(arcs.sources, immune_nodes))
    from_index_case = np.isin(arcs.sources, index_cases)

    def log_escapes(messages: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.maximum(np.log1p(-messages), -50)

    # A message is the chance that an arc transmits, if its target could not infect its source.
    messages = arcs.chances * (from_index_case if len(index_cases) else 1)
    most_passes = _LEAST_PASSES if arcs.n_nodes <= len(arcs.sources) / 2 else 2 * arcs.n_nodes
    for _ in range(max(most_passes, _LEAST_PASSES)):
        infected = -np.expm1(np.minimum(arcs.sum_before(log_escapes(messages)), 0))
        messages, before = arcs.chances * np.where(from_index_case, 1, infected), messages
        if (change := np.abs(messages - before).max(initial=0)) < _TOLERANCE:
            break
    else:
        message = (
            f"the calculation has not converged: the risks still change by {change:.1g} in "
            "each iteration, as they do near the threshold"
        )
        warnings.warn(message, stacklevel=2)
    risks = 0 - np.expm1(arcs.sum_into(log_escapes(messages)))
    risks[index_cases] = 1
    return risks
