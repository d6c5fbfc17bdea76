"""From the graph types of other libraries to labels and pairs of node indices."""

import contextlib
import sys
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epinetcore._arguments import Counts, Floats, real_array, shown
from epinetcore._labels import Labels, label_array

DIRECTIONS_UNUSED = "directions not used; the graph is undirected"


def is_networkx(value: Any) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(value, networkx.Graph)


def import_networkx() -> Any:
    try:
        import networkx
    except ImportError:
        raise ImportError("to_networkx needs networkx: pip install networkx") from None
    return networkx


def is_sparse(value: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def edge_ends(pairs: Any) -> NDArray[Any]:
    """The labels at the ends of the edges, two by two."""
    if hasattr(pairs, "to_numpy"):
        pairs = pairs.to_numpy()
    if isinstance(pairs, str | bytes) or not isinstance(pairs, Iterable):
        raise TypeError(f"pairs must be a sequence of (node, node) pairs, got {shown(pairs)}")
    if isinstance(pairs, np.ndarray) and (pairs.dtype != object or pairs.ndim != 1):
        if pairs.size > 0 and pairs.shape[1:] != (2,):
            raise ValueError(f"pairs must have shape (n_edges, 2), got {pairs.shape}")
        if pairs.dtype.kind in "iu" and pairs.max(initial=0) < 2**63:
            return pairs.reshape(-1).astype(np.int64, copy=False)
        pairs = pairs.tolist()
    ends: list[Any] = []
    for pair in pairs:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise ValueError(f"each edge must be a (node, node) pair, got {shown(pair)}")
        ends.extend(_as_label(end) for end in pair)
    return label_array(ends)


def _as_label(end: Any) -> Any:
    if end is None or type(end).__name__ == "NAType" or (isinstance(end, float) and end != end):
        raise ValueError(f"pairs holds a missing value ({end}) where a node should be")
    return int(end) if isinstance(end, float) and end.is_integer() else end


def number_ends(ends: NDArray[Any]) -> tuple[Labels, Counts]:
    """Numbers the labels in sorted order, or in order of appearance if they do not compare."""
    if ends.dtype != object:
        values, indices = np.unique(ends, return_inverse=True)
        return Labels(len(values), values), indices
    try:
        distinct = list(dict.fromkeys(ends))
    except TypeError as error:
        raise TypeError(f"node labels must be hashable, but pairs holds an {error}") from None
    with contextlib.suppress(TypeError):
        distinct = sorted(distinct)
    return _index(distinct, ends)


def _index(nodes: list[Any], ends: Iterable[Any]) -> tuple[Labels, Counts]:
    index_of = {label: index for index, label in enumerate(nodes)}
    indices = np.fromiter((index_of[end] for end in ends), dtype=np.int64)
    return Labels(len(nodes), label_array(nodes)), indices


def networkx_ends(graph: Any) -> tuple[Labels, Counts]:
    return _index(list(graph), (end for edge in graph.edges() for end in edge))


def networkx_weights(graph: Any, name: str) -> list[Any]:
    weights = [weight for *_, weight in graph.edges(data=name)]
    if weights and all(weight is None for weight in weights):
        raise ValueError(f"no edge has the attribute {shown(name)} to use as weights")
    return [1 if weight is None else weight for weight in weights]


def networkx_positions(graph: Any) -> Floats | None:
    """The `pos` attribute, if every node has one in the plane."""
    try:
        return checked_positions([pos for _, pos in graph.nodes(data="pos")], len(graph))
    except (TypeError, ValueError):
        return None


def sparse_ends(matrix: Any, directed: bool) -> tuple[Counts, Floats, list[str]]:
    """The ends and values of the non-zero entries, and notes on what the graph does not keep."""
    from scipy.sparse import coo_array

    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, got shape {matrix.shape}")
    entries = coo_array(matrix, copy=True)
    entries.sum_duplicates()
    if np.isnan(entries.data).any():
        raise ValueError("the adjacency matrix holds NaN; use 0 where there is no edge")
    entries.eliminate_zeros()
    is_symmetric = (entries != entries.T).nnz == 0
    kept = entries.row <= entries.col if is_symmetric and not directed else slice(None)
    notes = [] if is_symmetric or directed else [DIRECTIONS_UNUSED]
    return (
        np.column_stack([entries.row, entries.col])[kept].reshape(-1),
        entries.data[kept] * 1.0,
        notes,
    )


def affiliation_codes(household: Any, workplace: Any) -> tuple[Labels, Counts, Counts]:
    """The people, and the numbers of their households and workplaces, with -1 for none."""
    import pandas as pd

    columns = []
    for name, values in [("household", household), ("workplace", workplace)]:
        if isinstance(values, str | pd.DataFrame) or not isinstance(values, Iterable):
            raise TypeError(f"{name} must be a sequence, a dict or a Series, got {shown(values)}")
        column = pd.Series(values)
        if column.index.has_duplicates:
            person = column.index[column.index.duplicated()][0]
            raise ValueError(f"{name} lists {shown(person)} twice; a person can have only one")
        columns.append(column)
    homes, jobs = columns
    keyed = [isinstance(values, pd.Series | dict) for values in (household, workplace)]
    if not all(keyed) and (len(homes) != len(jobs) or not homes.index.equals(jobs.index)):
        raise ValueError(
            "household and workplace must be sequences of one length, or both be keyed by person; "
            f"got {len(homes)} and {len(jobs)} entries"
        )
    people = homes.index.union(jobs.index, sort=False)
    codes = [_group_numbers(column).reindex(people, fill_value=-1).to_numpy() for column in columns]
    return Labels(len(people), label_array(people.to_numpy())), codes[0], codes[1]


def _group_numbers(column: Any) -> Any:
    numbers, _ = column.factorize()
    numbers[column.isin([""]).to_numpy()] = -1
    return type(column)(numbers, index=column.index)


def checked_positions(positions: Any, n_nodes: int) -> Floats:
    array = real_array("positions", positions, ndim=2)
    if array.shape != (n_nodes, 2):
        raise ValueError(f"positions must have shape ({n_nodes}, 2), got {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"positions must be finite, got {array[~np.isfinite(array)][0]}")
    return array
