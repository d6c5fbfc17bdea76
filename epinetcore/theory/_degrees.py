from typing import Any

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.graph import as_graph
from epinetcore.theory._transmission import at_least_one


class Degrees:
    """The degree distribution of a random node, and of the node at the end of a random edge."""

    def __init__(self, graph: Any) -> None:
        graph = as_graph(graph)
        graph._core.require_unweighted("this formula")
        graph._core.require_undirected("this formula")
        degrees = graph.degrees
        if len(degrees) == 0:
            raise ValueError("the graph is empty, so it has no degree distribution")
        self.n_nodes, self.mean_excess = graph.n_nodes, graph._core.mean_excess_degree
        self.values, counts = np.unique(degrees, return_counts=True)
        self.onward = np.maximum(self.values - 1, 0)
        self.of_node = counts / len(degrees)
        self.of_edge_end = counts * self.values / max(degrees.sum(), 1)
        self._edges = np.array([self.onward, self.values])
        self._distributions = np.array([self.of_edge_end, self.of_node])

    def reached_by(self, chance: float) -> Floats:
        """If each edge brings infection with this chance: an edge's far end, and any node."""
        return np.asarray((self._distributions * at_least_one(chance, self._edges)).sum(axis=1))
