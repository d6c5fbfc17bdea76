"""The graph type."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epinetcore._base import _core
from epinetcore._base.arguments import flag, one_of, whole
from epinetcore._base.arrays import frozen, real_array
from epinetcore._base.text import counted, shown
from epinetcore._base.types import Counts, Floats, LabelArray
from epinetcore._storage.saveable import Saveable
from epinetcore.graph._labels import Labels, is_integer, label_array
from epinetcore.graph._networkx import (
    import_networkx,
    networkx_ends,
    networkx_positions,
    networkx_weights,
)
from epinetcore.graph._origin import VALUES_UNUSED, WEIGHTS_UNUSED, Origin
from epinetcore.graph._pairs import (
    checked_positions,
    edge_ends,
    is_networkx,
    number_ends,
    pairs_and_weights,
)
from epinetcore.graph._scipy import is_sparse, sparse_ends

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes
    from scipy.sparse import sparray, spmatrix

PairsLike: TypeAlias = Iterable[Sequence[Hashable]] | ArrayLike
"""The labels at the two ends of each edge: pairs, or an array or DataFrame of two columns."""

EngineGraph: TypeAlias = _core.Graph
COMBINE_RULES = ["same", "sum", "max", "mean"]


class Graph(Saveable):
    """A contact network, whose nodes are people and whose edges are their contacts.

    Make one with `read_graph`, a builder in `epinetcore.graphs`, `Graph.from_edges`,
    `Graph.from_networkx` or `Graph.from_scipy`. It may have weights and directions. It has at most
    one edge for each pair and no edge from a node to itself, and cannot be changed once it is made.

    You name nodes by your own labels. Each node also has an index, which is its position in
    `labels`, and every array with one entry for each node follows that order.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.Graph.from_edges([("Ana", "Bo"), ("Bo", "Cy")])
    >>> g
    <Graph: 3 nodes, 2 edges>
    >>> g.labels.tolist(), g.degrees.tolist()
    (['Ana', 'Bo', 'Cy'], [1, 2, 1])
    >>> g.labels[g.edges()].tolist()
    [['Ana', 'Bo'], ['Bo', 'Cy']]
    """

    _core: EngineGraph
    _labels: Labels
    _positions: Floats | None
    _origin: Origin
    _may_be_mapped = True

    def __init__(self, *_args: Any, **_keywords: Any) -> None:
        raise TypeError(
            "make a Graph with Graph.from_edges, from_networkx, from_scipy, read_graph, "
            "or a builder in epinetcore.graphs"
        )

    @classmethod
    def _wrap(
        cls,
        core: EngineGraph,
        origin: Origin,
        labels: Labels | None = None,
        positions: Floats | None = None,
    ) -> Graph:
        graph = cls.__new__(cls)
        vars(graph).update(
            _core=core,
            _origin=origin,
            _labels=labels or Labels(core.n_nodes),
            _positions=None if positions is None else frozen(positions),
        )
        return graph

    @classmethod
    def _from_ends(
        cls,
        labels: Labels,
        ends: NDArray[Any],
        origin: Origin,
        positions: ArrayLike | None,
        weights: ArrayLike | None = None,
        combine: str = "same",
        mutual: bool = False,
        directed: bool = False,
    ) -> Graph:
        located = None if positions is None else checked_positions(positions, labels.size)
        core, loops, repeats, one_way = _core.graph_from_edges(
            labels.size, ends, mutual, flag("directed", directed)
        )
        if weights is not None:
            rule = one_of("combine", combine, COMBINE_RULES)
            core = _core.weigh(core, ends, real_array("weights", weights), rule)
        if loops or repeats or one_way:
            origin = replace(
                origin, dropped_loops=loops, dropped_repeats=repeats, dropped_one_way=one_way
            )
        return cls._wrap(core, origin, labels, located)

    @classmethod
    def from_edges(
        cls,
        pairs: PairsLike,
        n_nodes: int | None = None,
        weights: ArrayLike | None = None,
        *,
        directed: bool = False,
        combine: str = "same",
        positions: ArrayLike | None = None,
    ) -> Graph:
        """Make a graph from a list of contacts.

        Edges from a node to itself are dropped and repeated pairs are merged. Both are counted in
        the graph's `origin`.

        Parameters
        ----------
        pairs : iterable of pairs, ndarray or DataFrame
            The two labels of each edge, as pairs or as a table of shape (n_edges, 2). A label may
            be of any hashable type. A dict of numbers by pair also gives the weights.
        n_nodes : int, optional
            If given, the nodes are 0 to `n_nodes` - 1, which keeps those without contacts. By
            default they are the labels that occur, sorted if they can be compared.
        weights : array_like, optional
            The strength of each pair's contact, from 0 to 1e100. It multiplies the hazard of
            transmission. By default the graph is unweighted.
        directed : bool, default False
            Whether the first of a pair can infect the second, but not the reverse.
        combine : {"same", "sum", "max", "mean"}, default "same"
            How to merge the weights of a pair that occurs more than once. With "same", weights that
            differ are an error.
        positions : array_like, optional
            The x and y of each node, of shape (n_nodes, 2), in the order of the graph's `labels`.
            Plots and animations need them.

        Returns
        -------
        Graph
            The network.

        Examples
        --------
        >>> import epinetcore as enc
        >>> pairs = [(0, 1), (1, 2), (2, 1)]
        >>> g = enc.Graph.from_edges(pairs, n_nodes=4, weights=[0.5, 1, 3], combine="sum")
        >>> g.degrees.tolist(), g.weights.tolist()
        ([1, 2, 1, 0], [0.5, 4.0])
        """
        pairs, weights = pairs_and_weights(pairs, weights)
        ends = edge_ends(pairs)
        if n_nodes is None:
            labels, ends = number_ends(ends)
        else:
            labels = Labels(whole("n_nodes", n_nodes, most=_core.max_nodes))
            if ends.dtype == object or ((ends < 0) | (ends >= labels.size)).any():
                culprit = next(e for e in ends if not (is_integer(e) and 0 <= e < labels.size))
                raise ValueError(
                    f"with n_nodes={labels.size}, pairs must hold indices from 0 to "
                    f"{labels.size - 1}, got {shown(culprit)}; leave n_nodes out to use labels"
                )
        return cls._from_ends(
            labels, ends, Origin("a list of edges"), positions, weights, combine, directed=directed
        )

    @classmethod
    def from_networkx(
        cls, graph: nx.Graph, *, weight: bool | str | None = None, combine: str = "same"
    ) -> Graph:
        """Convert a networkx graph.

        The nodes keep their labels and their order, and a `DiGraph` keeps its directions. If every
        node has a point in the plane as its attribute `pos`, those become `positions`.

        Parameters
        ----------
        graph : networkx.Graph
            The graph, which may be directed or a multigraph.
        weight : bool or str, optional
            The edge attribute to use as weights, where True means "weight". An edge without it has
            weight 1. By default the graph is unweighted.
        combine : {"same", "sum", "max", "mean"}, default "same"
            How to merge the weights of a pair that occurs more than once. With "same", weights that
            differ are an error.

        Returns
        -------
        Graph
            The network.
        """
        if not is_networkx(graph):
            raise TypeError(f"graph must be a networkx graph, got {shown(graph)}")
        notes = []
        weight = "weight" if weight is True else weight or None
        weights = None if weight is None else networkx_weights(graph, weight)
        if weight is None and any(w != 1 for *_, w in graph.edges(data="weight", default=1)):
            notes.append(WEIGHTS_UNUSED)
        labels, ends = networkx_ends(graph)
        origin = Origin("a networkx graph", notes=tuple(notes))
        positions, directed = networkx_positions(graph), graph.is_directed()
        return cls._from_ends(labels, ends, origin, positions, weights, combine, directed=directed)

    @classmethod
    def from_scipy(
        cls,
        matrix: sparray | spmatrix | NDArray[np.generic],
        *,
        labels: Iterable[Hashable] | None = None,
        weight: bool = False,
        directed: bool = False,
        combine: str = "same",
    ) -> Graph:
        """Make a graph from an adjacency matrix, in which each entry other than 0 is an edge.

        Parameters
        ----------
        matrix : sparse matrix or ndarray
            A square matrix with a row and a column for each node.
        labels : iterable, optional
            A distinct label for each row. By default they are 0, 1, 2 and so on.
        weight : bool, default False
            Whether to use the values of the entries as weights.
        directed : bool, default False
            Whether each edge leads from its row to its column. Otherwise an entry on either side of
            the diagonal links the pair both ways.
        combine : {"same", "sum", "max", "mean"}, default "same"
            How to merge the weights of a pair that occurs more than once. With "same", weights that
            differ are an error.

        Returns
        -------
        Graph
            The network, with its nodes in the order of the rows.
        """
        if not (is_sparse(matrix) or isinstance(matrix, np.ndarray)):
            raise TypeError(f"matrix must be a sparse matrix or a numpy array, got {shown(matrix)}")
        ends, values, notes = sparse_ends(matrix, directed)
        if not flag("weight", weight) and (values != 1).any():
            notes.append(VALUES_UNUSED)
        n_nodes = whole("the number of rows", matrix.shape[0], most=_core.max_nodes)
        names = None if labels is None else label_array(list(labels))
        if names is not None and not len(names) == len(set(names)) == n_nodes:
            raise ValueError(f"labels must be {n_nodes} distinct labels, got {shown(labels)}")
        origin = Origin("an adjacency matrix", notes=tuple(notes))
        return cls._from_ends(
            Labels(n_nodes, names),
            ends,
            origin,
            None,
            values if weight else None,
            combine,
            directed=directed,
        )

    @property
    def n_nodes(self) -> int:
        """The number of nodes, including those without contacts."""
        return self._core.n_nodes

    @property
    def n_edges(self) -> int:
        """The number of edges. In a directed graph, a pair that is linked both ways has two."""
        return self._core.n_edges

    @property
    def directed(self) -> bool:
        """Whether each edge transmits in one direction only."""
        return self._core.is_directed

    @cached_property
    def degrees(self) -> Counts:
        """Each node's number of contacts. In a directed graph, only edges that lead out count."""
        return frozen(self._core.degrees().astype(np.int64))

    @cached_property
    def in_degrees(self) -> Counts:
        """The number of edges that lead to each node. Without directions, it equals `degrees`."""
        return frozen(self._core.in_degrees().astype(np.int64))

    @property
    def labels(self) -> LabelArray:
        """The name or number by which you know each node, in the order of the nodes' indices."""
        return self._labels.values

    @property
    def positions(self) -> Floats | None:
        """The x and y of each node, of shape (n_nodes, 2), or None if the graph has none."""
        return self._positions

    @cached_property
    def weights(self) -> Floats | None:
        """The weight of each of `edges()`, or None. It multiplies the hazard of transmission."""
        return frozen(self._core.weights()) if self._core.is_weighted else None

    def unweighted(self) -> Graph:
        """Drop the weights, so that all contacts are equally strong.

        Returns
        -------
        Graph
            A graph with the same nodes and edges, or this one if it has no weights.
        """
        origin = replace(self.origin, notes=(*self.origin.notes, "weights dropped"))
        return (
            self
            if not self._core.is_weighted
            else self._wrap(self._core.unweighted(), origin, self._labels, self.positions)
        )

    def undirected(self, combine: str = "same") -> Graph:
        """Drop the directions, so that every edge transmits both ways.

        Parameters
        ----------
        combine : {"same", "sum", "max", "mean"}, default "same"
            How to merge the weights of a pair that is linked both ways. With "same", weights that
            differ are an error.

        Returns
        -------
        Graph
            A graph with the same nodes, or this one if it has no directions.
        """
        if not self.directed:
            return self
        origin = replace(self.origin, notes=(*self.origin.notes, "directions dropped"))
        ends = self._core.edges()
        return self._from_ends(self._labels, ends, origin, self.positions, self.weights, combine)

    def _in_order_of(self, first: Graph) -> Graph:
        """With its nodes numbered as those of `first`, which must be the same."""
        mine, theirs = self._labels, first._labels
        if mine.size == theirs.size and np.array_equal(mine.given, theirs.given):  # type: ignore[arg-type]
            return self
        for has, lacks, verb in (mine, theirs, "adds"), (theirs, mine, "lacks"):
            if len(strangers := has.values[lacks.find(has.values) < 0]):
                raise ValueError(
                    f"the graph of a change must have the same nodes as the first, but it {verb} "
                    f"{len(strangers):,}, such as {shown(strangers[0])}; to keep those without "
                    "edges, give n_nodes or nodes when you make it"
                )
        if self._core.is_complete:
            return self
        ends = theirs.find(mine.values)[self._core.edges()]
        return self._from_ends(
            theirs, ends, self.origin, None, self.weights, directed=self.directed
        )

    @property
    def origin(self) -> Origin:
        """Where the graph came from, with its seed and anything that was dropped on the way."""
        return self._origin

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the node count, the edges and their weights, the same on every machine."""
        return f"{self._core.fingerprint():016x}"

    def edges(self) -> Counts:
        """List the edges as pairs of node indices.

        For pairs of labels, use `g.labels[g.edges()]`.

        Returns
        -------
        ndarray
            Each edge once, sorted, in an array of shape (n_edges, 2). The lower index comes first,
            or in a directed graph the one that the edge leads from.
        """
        return self._core.edges().astype(np.int64)

    def to_scipy(self) -> sparray:
        """Convert the graph to a sparse adjacency matrix.

        Returns
        -------
        scipy.sparse.csr_array
            A row and a column for each node, in the order of `labels`. An edge's entry is its
            weight, or 1. In a directed graph, an edge leads from its row to its column.
        """
        from scipy.sparse import csr_array

        first, second = self._core.edges().T
        values = np.ones(self.n_edges, dtype=np.int64) if self.weights is None else self.weights
        once = csr_array((values, (first, second)), shape=(self.n_nodes, self.n_nodes))
        return once if self.directed else once + once.T

    def to_networkx(self) -> nx.Graph:
        """Convert the graph to a networkx graph.

        Returns
        -------
        networkx.Graph
            A `Graph` or a `DiGraph` with the same labels. Any positions become the node attribute
            `pos`, and any weights the edge attribute `weight`.

        Raises
        ------
        ImportError
            If networkx is not installed.
        """
        networkx = import_networkx()
        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        labels = self.labels.tolist()
        graph.add_nodes_from((label, {}) for label in labels)
        pairs = [(labels[u], labels[v]) for u, v in self.edges().tolist()]
        graph.add_edges_from(pairs)
        if self.weights is not None:
            networkx.set_edge_attributes(
                graph, dict(zip(pairs, self.weights.tolist(), strict=True)), "weight"
            )
        if self.positions is not None:
            points = map(tuple, self.positions.tolist())
            networkx.set_node_attributes(graph, dict(zip(labels, points, strict=True)), "pos")
        return graph

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the nodes at their positions, with the edges between them.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Axes
            The axes that were drawn on.

        Raises
        ------
        ValueError
            If the graph has no `positions`.
        """
        from epinetcore.plots import networks

        return networks.network(*self._drawing(), None, ax)

    def _drawing(self) -> tuple[Floats, Counts]:
        if self.positions is None:
            raise ValueError(
                "the graph has no positions to draw it by; give positions to Graph.from_edges, "
                "or draw graph.to_networkx() with one of networkx's layouts"
            )
        return self.positions, self.edges()

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a Graph is immutable, so {name} cannot be set")

    @property
    def _n_isolated(self) -> int:
        return self.n_nodes - self._core.n_nodes_with_edges

    def _to_fields(self) -> dict[str, Any]:
        fields = {"labels": self._labels, "origin": self.origin, "positions": self.positions}
        if self._core.is_complete:
            return fields
        offsets, neighbours, weights = self._core.adjacency()
        return fields | {
            "directed": self.directed,
            "offsets": offsets.view(np.int64),
            "neighbours": np.pad(neighbours.view(np.int32), (0, _core.row_padding)),
            "weights": weights,
        }

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Graph:
        labels, positions = fields["labels"], fields["positions"]
        if "offsets" in fields:
            offsets = fields["offsets"].astype(np.int64, casting="safe", copy=False)
            neighbours = fields["neighbours"].astype(np.int32, casting="safe", copy=False)
            arrays = offsets.view(np.uint64), neighbours.view(np.uint32), fields["weights"]
            core = EngineGraph.borrow(*arrays, fields["directed"])
        else:
            core = _core.complete(labels.size)[0]
        if labels.size != core.n_nodes:
            raise ValueError(f"there are {labels.size} labels for {core.n_nodes} nodes")
        if positions is not None:
            positions = checked_positions(positions, labels.size)
        return cls._wrap(core, fields["origin"], labels, positions)

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph._from_fields, (self._to_fields(),)

    def __repr__(self) -> str:
        return f"<Graph: {counted(self.n_nodes, 'node')}, {counted(self.n_edges, 'edge')}>"

    def __str__(self) -> str:
        isolated = f" ({self._n_isolated:,} isolated)" if self._n_isolated else ""
        kind = "weighted " * self._core.is_weighted + "directed " * self.directed
        edges = counted(self.n_edges, f"{kind}edge")
        size = f"Graph of {counted(self.n_nodes, 'node')}{isolated} and {edges}"
        return "\n  ".join([size, *str(self.origin).splitlines()])
