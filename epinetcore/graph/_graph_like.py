"""What may stand for a graph."""

from __future__ import annotations

from typing import Any, Protocol, TypeAlias

from epinetcore._base.cautions import warn
from epinetcore._base.text import shown
from epinetcore.graph._contacts import Contacts
from epinetcore.graph._graph import Graph
from epinetcore.graph._origin import DIRECTIONS_UNUSED, VALUES_UNUSED, WEIGHTS_UNUSED
from epinetcore.graph._pairs import is_networkx
from epinetcore.graph._scipy import is_sparse


class NetworkxGraph(Protocol):
    """A `networkx.Graph` or `DiGraph`."""

    def number_of_nodes(self) -> int: ...


class SparseMatrix(Protocol):
    """An adjacency matrix from `scipy.sparse`."""

    def tocoo(self) -> Any: ...


GraphLike: TypeAlias = Graph | NetworkxGraph | SparseMatrix
"""A contact network: a `Graph`, a networkx graph, or a sparse adjacency matrix."""


_WARNINGS = {
    WEIGHTS_UNUSED: "the weights of this networkx graph are not used; to use them, pass "
    "Graph.from_networkx(graph, weight=True), and to drop them, Graph.from_networkx(graph)",
    VALUES_UNUSED: "the values of this matrix are not used as weights; to use them, pass "
    "Graph.from_scipy(matrix, weight=True), and to drop them, Graph.from_scipy(matrix)",
    DIRECTIONS_UNUSED: "the matrix is not symmetric, and is taken as undirected; to choose, pass "
    "Graph.from_scipy(matrix, directed=...)",
}


def as_graph(value: GraphLike) -> Graph:
    """What every function that takes a graph does with it first."""
    if isinstance(value, Graph):
        return value
    if is_networkx(value) or is_sparse(value):
        convert: Any = Graph.from_networkx if is_networkx(value) else Graph.from_scipy
        graph: Graph = convert(value)
        for note in graph.origin.notes:
            if note in _WARNINGS:
                warn(_WARNINGS[note])
        return graph
    if isinstance(value, Contacts):
        raise TypeError(
            "this needs a static network, not timed contacts; contacts.aggregate() gives the one "
            "in which each pair's weight is its time in contact"
        )
    hint = "; read a file with read_graph, or a spec with graphs.from_spec"
    raise TypeError(
        "the graph must be a Graph, a networkx graph or a scipy sparse matrix, "
        f"got {shown(value)}{hint if isinstance(value, str) else ''}"
    )
