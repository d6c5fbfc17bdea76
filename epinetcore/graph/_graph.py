"""The graph type."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epinetcore._base import _core
from epinetcore._base.arguments import flag, one_of, whole
from epinetcore._base.arrays import frozen, real_array
from epinetcore._base.text import counted, in_brief, shown
from epinetcore._base.types import Counts, Floats, LabelArray
from epinetcore._storage.saveable import Saveable
from epinetcore.graph._attributes import (
    Attributes,
    AttributesLike,
    ValuesLike,
    attribute_frame,
    attributes_at,
    checked_attributes,
)
from epinetcore.graph._labels import Labels, is_integer, label_array
from epinetcore.graph._layers import Layers, StatedLayers, layer_name, stated_layers
from epinetcore.graph._networkx import (
    import_networkx,
    networkx_attributes,
    networkx_ends,
    networkx_layers,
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
    import pandas as pd
    from matplotlib.axes import Axes
    from scipy.sparse import sparray, spmatrix

PairsLike: TypeAlias = Iterable[Sequence[Hashable]] | ArrayLike
"""The labels at the two ends of each edge: pairs, or an array or DataFrame of two columns."""

EngineGraph: TypeAlias = _core.Graph
COMBINE_RULES = ["same", "sum", "max", "mean"]


class Graph(Saveable):
    """A contact network, whose nodes are people and whose edges are their contacts.

    Make one with `read_graph`, a builder in `epinetcore.graphs`, `Graph.from_edges`,
    `Graph.from_networkx` or `Graph.from_scipy`. It may have weights and directions, `attributes`
    of its people, and `layers`, which are the settings in which they meet. It has at most one edge
    for each pair and no edge from a node to itself, and cannot be changed once it is made.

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
    _attributes: Attributes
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
        attributes: Attributes | None = None,
    ) -> Graph:
        graph = cls.__new__(cls)
        vars(graph).update(
            _core=core,
            _origin=origin,
            _labels=labels or Labels(core.n_nodes),
            _positions=None if positions is None else frozen(positions),
            _attributes=attributes or {},
        )
        return graph

    def _with(self, **parts: Any) -> Graph:
        """A copy with some of the arguments of `_wrap` replaced."""
        names = ["core", "origin", "labels", "positions", "attributes"]
        return self._wrap(**({name: getattr(self, f"_{name}") for name in names} | parts))

    def _noting(self, *notes: str) -> Origin:
        return replace(self.origin, notes=(*self.origin.notes, *notes))

    def _rewired(self, core: EngineGraph, origin: Origin) -> Graph:
        """The same people with other contacts."""
        if self.layers and not core.layer_names:
            origin = replace(origin, notes=(*origin.notes, _core.layers_dropped))
        return self._with(core=core, origin=origin)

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
        layers: StatedLayers | None = None,
    ) -> Graph:
        located = None if positions is None else checked_positions(positions, labels.size)
        core, loops, repeats, one_way = _core.graph_from_edges(
            labels.size, ends, mutual, flag("directed", directed)
        )
        stated = None if weights is None else real_array("weights", weights)
        rule = "same" if stated is None else one_of("combine", combine, COMBINE_RULES)
        if layers is not None:
            core, repeats = _core.add_layers(core, repeats, ends, layers, stated, rule)
        elif stated is not None:
            core = _core.weigh(core, ends, stated, rule)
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
        layers: Iterable[Hashable] | None = None,
        attributes: AttributesLike | None = None,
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
        layers : sequence of str, optional
            The setting in which each pair meets, such as "home" or "work", with up to 64 different
            names. A pair that is listed in several is one edge, whose weight is the sum of its
            weights in each, or their number if there are no `weights`. `combine` then merges only
            the repeats within one layer.
        attributes : DataFrame or dict, optional
            What is known about the nodes, as `with_attributes` takes it.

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
        >>> g = enc.Graph.from_edges(pairs, layers=["home", "home", "work"])
        >>> g.layers, g.weights.tolist()
        (('home', 'work'), [1.0, 2.0])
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
        origin = Origin("a list of edges")
        stated = None if layers is None else stated_layers(layers, len(ends) // 2)
        graph = cls._from_ends(
            labels, ends, origin, positions, weights, combine, directed=directed, layers=stated
        )
        return graph._with(attributes=checked_attributes(attributes, labels))

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph,
        *,
        weight: bool | str | None = None,
        combine: str = "same",
        layer: str | None = None,
    ) -> Graph:
        """Convert a networkx graph.

        The nodes keep their labels and their order, and a `DiGraph` keeps its directions. If every
        node has a point in the plane as its attribute `pos`, those become `positions`. Other
        attributes of the nodes become `attributes`, if they hold text, numbers or dates.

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
        layer : str, optional
            The edge attribute that names each edge's layer. In a multigraph a pair may be in
            several, and their weights add.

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
        layers = None
        if layer is not None:
            layers = stated_layers(networkx_layers(graph, layer), len(ends) // 2)
        elif any(name is not None for *_, name in graph.edges(data="layer")):
            notes.append("layers not used; to use them, set layer='layer'")
        positions, directed = networkx_positions(graph), graph.is_directed()
        attributes = networkx_attributes(graph, positions is not None, notes)
        origin = Origin("a networkx graph", notes=tuple(notes))
        return cls._from_ends(
            labels, ends, origin, positions, weights, combine, directed=directed, layers=layers
        )._with(attributes=attributes)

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

    @property
    def attributes(self) -> pd.DataFrame:
        """What is known about each node, as a table by label in the order of `labels`.

        It is a copy, so use `with_attributes` to add or change a column.
        """
        return attribute_frame(self._attributes, self._labels)

    def with_attributes(
        self, table: AttributesLike | None = None, /, **columns: ValuesLike
    ) -> Graph:
        """Add attributes of the nodes, such as their ages, or replace those of the same names.

        Values may be text, numbers, truth values or dates. None, NaN and "" are missing, and so is
        the value of a node that a table, dict or Series leaves out.

        Parameters
        ----------
        table : DataFrame or dict, optional
            A table indexed by label, or a dict of columns by name.
        **columns : sequence, dict or Series
            Further columns. A sequence follows the order of `labels`, and a dict or Series goes by
            label.

        Returns
        -------
        Graph
            A graph with the same nodes and edges. This one is not changed.

        Examples
        --------
        >>> import epinetcore as enc
        >>> g = enc.Graph.from_edges([("Ana", "Bo"), ("Bo", "Cy")])
        >>> g = g.with_attributes(age=[34, 8, 71], job={"Ana": "nurse"})
        >>> g.attributes["age"].to_dict()
        {'Ana': 34, 'Bo': 8, 'Cy': 71}
        """
        added = checked_attributes(table, self._labels) | checked_attributes(columns, self._labels)
        return self._with(attributes={**self._attributes, **added})

    @property
    def layers(self) -> tuple[str, ...]:
        """The names of the settings in which pairs meet, or none if the graph has no layers."""
        return tuple(self._core.layer_names)

    def layer(self, *names: str) -> Graph:
        """Keep only the contacts in one layer, or in several.

        Parameters
        ----------
        *names : str
            Some of `layers`.

        Returns
        -------
        Graph
            A graph with all the nodes and their attributes, and with these layers alone. It is
            unweighted if every edge has a weight of 1 in them.

        Examples
        --------
        >>> import epinetcore as enc
        >>> g = enc.Graph.from_edges([(0, 1), (1, 2), (0, 1)], layers=["home", "work", "work"])
        >>> g.layer("home").degrees.tolist()
        [1, 1, 0]
        """
        if not self.layers:
            raise ValueError(
                "the graph has no layers; give layer to read_graph, or layers to Graph.from_edges"
            )
        if not names:
            raise TypeError(f"name at least one of the layers {', '.join(self.layers)}")
        wanted = {one_of("a layer", layer_name(name), self.layers) for name in names}
        kept = [name for name in self.layers if name in wanted]
        ends, numbers, weights = self._core.ties()
        numbers = np.array([kept.index(one) if one in kept else -1 for one in self.layers])[numbers]
        is_kept = numbers >= 0
        ends, numbers, weights = ends[is_kept], numbers[is_kept], weights[is_kept]
        graph = self._from_ends(
            self._labels,
            ends,
            self._noting(f"only the contacts in {', '.join(kept)}"),
            None,
            weights,
            directed=self.directed,
            layers=StatedLayers(kept, numbers),
        )
        is_plain = (graph._core.weights() == 1).all()
        core = graph._core.unweighted() if is_plain else graph._core
        return self._with(core=core, origin=graph.origin)

    def unweighted(self) -> Graph:
        """Drop the weights, so that all contacts are equally strong.

        A pair that meets in several layers has a weight of 1 too, in which they have equal shares.

        Returns
        -------
        Graph
            A graph with the same nodes and edges, or this one if it has no weights.
        """
        if not self._core.is_weighted:
            return self
        return self._with(core=self._core.unweighted(), origin=self._noting("weights dropped"))

    def undirected(self, combine: str = "same") -> Graph:
        """Drop the directions, so that every edge transmits both ways.

        Parameters
        ----------
        combine : {"same", "sum", "max", "mean"}, default "same"
            How to merge the weights of a pair that is linked both ways in one layer. With "same",
            weights that differ are an error.

        Returns
        -------
        Graph
            A graph with the same nodes, or this one if it has no directions.
        """
        if not self.directed:
            return self
        ends, layers, weights = self._ties()
        origin = self._noting("directions dropped")
        # The shares of an unweighted pair's layers need not agree in its two directions.
        is_shared = weights is not None and not self._core.is_weighted
        weights = None if is_shared else weights
        graph = self._from_ends(self._labels, ends, origin, None, weights, combine, layers=layers)
        core = graph._core.unweighted() if is_shared else graph._core
        return self._with(core=core, origin=graph.origin)

    def _ties(self) -> tuple[NDArray[Any], StatedLayers | None, Floats | None]:
        """Each edge once for each of its layers, with its weights there unless none are needed."""
        if not self.layers:
            return self._core.edges(), None, self.weights
        ends, numbers, weights = self._core.ties()
        is_plain = not self._core.is_weighted and len(ends) == self.n_edges
        return ends, StatedLayers(list(self.layers), numbers), None if is_plain else weights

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
        attributes = attributes_at(self._attributes, mine.find(theirs.values))
        core = self._core
        if not core.is_complete:
            core = core.renumbered(theirs.find(mine.values), theirs.size)
        return self._wrap(core, self.origin, theirs, None, attributes)

    @property
    def origin(self) -> Origin:
        """Where the graph came from, with its seed and anything that was dropped on the way."""
        return self._origin

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the node count, the edges and their weights, the same on every machine."""
        return f"{self._core.fingerprint():016x}"

    @cached_property
    def _groups_digest(self) -> str | None:
        """A hash of the layers and attributes, which `fingerprint` leaves out. None without any."""
        if not (self.layers or self._attributes):
            return None
        digest = hashlib.sha256(repr(self.layers).encode())
        for array in self._core.ties() if self.layers else ():
            digest.update(array.tobytes())
        for name in sorted(self._attributes):
            values, codes = self._attributes[name].in_use()
            digest.update(repr((name, values.tolist())).encode() + codes.astype("<i4").tobytes())
        return digest.hexdigest()[:16]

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

    def edge_table(self) -> pd.DataFrame:
        """List the edges by label, with their layers and weights.

        Returns
        -------
        DataFrame
            The columns `source` and `target`, then `layer` and `weight` if the graph has them. A
            pair has a row for each of its layers, with its weight there.

        Examples
        --------
        >>> import epinetcore as enc
        >>> enc.Graph.from_edges([(0, 1), (0, 1)], layers=["home", "work"]).edge_table()
           source  target layer  weight
        0       0       1  home     1.0
        1       0       1  work     1.0
        """
        import pandas as pd

        ends, layers, weights = self._ties()
        columns = {"source": self._labels.at(ends[:, 0]), "target": self._labels.at(ends[:, 1])}
        if layers is not None:
            columns["layer"] = np.array(layers.names, dtype=object)[layers.numbers]
        return pd.DataFrame(columns if weights is None else columns | {"weight": weights})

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
            A `Graph` or a `DiGraph` with the same labels and attributes. Any positions become the
            node attribute `pos`, and any weights and layers the edge attributes `weight` and
            `layer`. If some pair meets in several layers, it is a multigraph with an edge for each.

        Raises
        ------
        ImportError
            If networkx is not installed.
        """
        networkx = import_networkx()
        ends, layers, weights = self._ties()
        kind = "Multi" * (len(ends) > self.n_edges) + "Di" * self.directed + "Graph"
        graph = getattr(networkx, kind)()
        labels = self.labels.tolist()
        graph.add_nodes_from((label, {}) for label in labels)
        records: list[dict[str, Any]] = [{} for _ in range(len(ends))]
        for record, weight in zip(
            records, () if weights is None else weights.tolist(), strict=False
        ):
            record["weight"] = weight
        if layers is not None:
            for record, number in zip(records, layers.numbers.tolist(), strict=True):
                record["layer"] = layers.names[number]
        graph.add_edges_from(
            (labels[u], labels[v], record)
            for (u, v), record in zip(ends.tolist(), records, strict=True)
        )
        for name, attribute in self._attributes.items():
            pairs = zip(labels, attribute.tolist(), strict=True)
            known = {label: value for label, value in pairs if value is not None}
            networkx.set_node_attributes(graph, known, name)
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
        fields: dict[str, Any] = {
            "labels": self._labels,
            "origin": self.origin,
            "positions": self.positions,
        }
        if self._attributes:
            fields["attributes"] = dict(self._attributes)
        if self.layers:
            fields["layers"] = Layers.of(self._core)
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
        if "layers" in fields:
            core = fields["layers"].put_on(core)
        attributes = fields.get("attributes", {})
        for name, attribute in attributes.items():
            attribute.check(name, labels.size)
        return cls._wrap(core, fields["origin"], labels, positions, attributes)

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph._from_fields, (self._to_fields(),)

    def __repr__(self) -> str:
        return f"<Graph: {counted(self.n_nodes, 'node')}, {counted(self.n_edges, 'edge')}>"

    def __str__(self) -> str:
        isolated = f" ({self._n_isolated:,} isolated)" if self._n_isolated else ""
        kind = "weighted " * self._core.is_weighted + "directed " * self.directed
        edges = counted(self.n_edges, f"{kind}edge")
        size = f"Graph of {counted(self.n_nodes, 'node')}{isolated} and {edges}"
        sizes = zip(self.layers, self._core.layer_sizes(), strict=True)
        parts = {
            "layers": [f"{name} ({counted(count, 'edge')})" for name, count in sizes],
            "attributes": [one.described(name) for name, one in self._attributes.items()],
        }
        groups = [f"{title}: {in_brief(items)}" for title, items in parts.items() if items]
        return "\n  ".join([size, *groups, *str(self.origin).splitlines()])
