"""What may stand for a graph."""

from __future__ import annotations

import warnings
from typing import Any, Protocol, TypeAlias

from epinetcore._base.text import shown
from epinetcore.graph._graph import Graph
from epinetcore.graph._networkx import is_networkx
from epinetcore.graph._origin import DIRECTIONS_UNUSED
from epinetcore.graph._scipy import is_sparse


class NetworkxGraph(Protocol):
    """A `networkx.Graph` or `DiGraph`."""

    def number_of_nodes(self) -> int: ...


class SparseMatrix(Protocol):
    """An adjacency matrix from `scipy.sparse`."""

    def tocoo(self) -> Any: ...


GraphLike: TypeAlias = Graph | NetworkxGraph | SparseMatrix
"""A contact network: a `Graph`, a networkx graph, or a sparse adjacency matrix."""


def as_graph(value: GraphLike) -> Graph:
    """What every function that takes a graph does with it first."""
    if isinstance(value, Graph):
        return value
    if is_networkx(value):
        return Graph.from_networkx(value)
    if is_sparse(value):
        graph = Graph.from_scipy(value)
        if DIRECTIONS_UNUSED in graph.origin.notes:
            warnings.warn(
                "the matrix is not symmetric, and is taken as undirected; to choose, pass "
                "Graph.from_scipy(matrix, directed=...)",
                stacklevel=2,
            )
        return graph
    hint = "; read a file with read_graph, or a spec with graphs.from_spec"
    raise TypeError(
        "the graph must be a Graph, a networkx graph or a scipy sparse matrix, "
        f"got {shown(value)}{hint if isinstance(value, str) else ''}"
    )
