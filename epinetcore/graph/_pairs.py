"""From users' pairs and positions to arrays by node index."""

import contextlib
import numbers
import sys
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epinetcore._base.arrays import real_array
from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Floats
from epinetcore.graph._labels import Labels, label_array


def is_networkx(value: Any) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(value, networkx.Graph)


def pairs_and_weights(given: Any, weights: Any) -> tuple[Any, Any]:
    """Containers yield their keys or nodes, and those that happen to be pairs are no edges."""
    kind = type(given)
    if is_networkx(given) or (
        kind.__module__.startswith("networkx") and "Edge" not in kind.__name__
    ):
        raise TypeError(
            f"pairs must be edges, got a networkx {kind.__name__}; use Graph.from_networkx"
        )
    if not isinstance(given, Mapping) or isinstance(given, Set):  # as networkx's edges are both
        return given, weights
    values = list(given.values())
    if weights is not None or all(value is None for value in values):
        return list(given), weights
    if all(isinstance(value, numbers.Real) for value in values):
        return list(given), values
    raise TypeError(
        f"pairs as a dict must give a weight for each pair, got {shown(given)}; for a dict of "
        "neighbours, use Graph.from_networkx(networkx.Graph(neighbours))"
    )


def edge_ends(pairs: Any) -> NDArray[Any]:
    """The labels at the ends of the edges, two by two."""
    if hasattr(pairs, "to_numpy"):
        pairs = pairs.to_numpy()
    if isinstance(pairs, str | bytes) or not isinstance(pairs, Iterable):
        raise TypeError(f"pairs must be a sequence of (node, node) pairs, got {shown(pairs)}")
    if np.ma.is_masked(pairs):
        raise ValueError("pairs holds a masked value where a node should be")
    if isinstance(pairs, np.ndarray) and (pairs.dtype != object or pairs.ndim != 1):
        if pairs.size > 0 and pairs.shape[1:] != (2,):
            raise ValueError(f"pairs must have shape (n_edges, 2), got {pairs.shape}")
        if pairs.dtype.kind in "iu" and pairs.max(initial=0) < 2**63:
            return pairs.reshape(-1).astype(np.int64, copy=False)
        pairs = pairs.tolist()
    ends: list[Any] = []
    for pair in pairs:
        if isinstance(pair, Mapping):
            raise TypeError(
                f"each edge must be a (node, node) pair, got the record {shown(pair)}; read "
                "records with read_graph(pandas.DataFrame(records))"
            )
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
    return index_ends(distinct, ends)


def index_ends(nodes: list[Any], ends: Iterable[Any]) -> tuple[Labels, Counts]:
    index_of = {label: index for index, label in enumerate(nodes)}
    indices = np.fromiter((index_of[end] for end in ends), dtype=np.int64)
    return Labels(len(nodes), label_array(nodes)), indices


def checked_positions(positions: Any, n_nodes: int) -> Floats:
    array = real_array("positions", positions, ndim=2)
    if array.shape != (n_nodes, 2):
        raise ValueError(f"positions must have shape ({n_nodes}, 2), got {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"positions must be finite, got {array[~np.isfinite(array)][0]}")
    return array
