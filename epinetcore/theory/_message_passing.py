"""Each node's risk on one particular graph (Karrer and Newman 2010)."""

import warnings
from typing import Any

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.graph import as_graph
from epinetcore.models import Model
from epinetcore.theory._arcs import Arcs
from epinetcore.theory._transmission import without_reinfection

_TOLERANCE = 1e-12
_LEAST_PASSES = 5000


def message_passing(
    graph: Any,
    model: Model,
    *,
    initial_infected: Any = None,
    immune: Any = None,
    susceptibility: Any = None,
    infectiousness: Any = None,
) -> Floats:
    """Per node, the chance that it is ever infected. The keywords are those of `simulate`.

    From given index cases, this is exact on a tree and an upper bound on any other graph. Without
    them, it is the risk in a large epidemic, which is close where short loops are rare.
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
        message = f"the risks still change by {change:.1g} a pass, as they do near the threshold"
        warnings.warn(message, stacklevel=2)
    risks = 0 - np.expm1(arcs.sum_into(log_escapes(messages)))
    risks[index_cases] = 1
    return risks
