"""How far apart the nodes of a graph are."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import seed_or_fresh, thread_count, whole
from epinetcore._base.progress import progress_bar
from epinetcore._storage.saveable import Saveable
from epinetcore.graph import GraphLike, as_graph

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class DistanceDistribution(np.ndarray[Any, Any], Saveable):
    """The number of pairs of nodes at each distance, as `distance_distribution` returns it.

    It is a numpy array whose entry d counts the unordered pairs at distance d. So entry 0 is 0, and
    entry 1 counts the edges. Slices and arithmetic give plain arrays.

    Attributes
    ----------
    unreachable : int
        The number of pairs with no path between them. It is exact, even with a sample.
    sample : int or None
        The number of nodes that were searched from, or None if the counts are exact.
    seed : int or None
        The random seed that chose those nodes, or None if the counts are exact.
    """

    unreachable: int = 0
    sample: int | None = None
    seed: int | None = None

    @property
    def mean_distance(self) -> float:
        """The mean distance over the pairs that have a path, or NaN if none does."""
        return float(np.arange(len(self)) @ self / self.sum()) if self.any() else np.nan

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the number of pairs by distance.

        Returns
        -------
        DataFrame
            The columns distance and pairs, from distance 1 on.
        """
        import pandas as pd

        return pd.DataFrame({"distance": np.arange(1, len(self)), "pairs": self[1:]})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the distribution of the distances, and note their mean.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import networks

        remark = f"mean {self.mean_distance:.3g}"
        remark += f"\n{self.unreachable:,} unreachable" * bool(self.unreachable)
        return networks.distances(np.asarray(self), bool(self.sample), remark, ax)

    # Copies keep the attributes. Slices and arithmetic, where they would be wrong, do not.
    def __array_finalize__(self, source: Any) -> None:
        vars(self).update(getattr(source, "__dict__", {}))

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()] if return_scalar else np.asarray(array)

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(self)[index]

    def _to_fields(self) -> dict[str, Any]:
        return {"pairs": np.asarray(self)} | vars(self)

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> DistanceDistribution:
        return _labelled(fields.pop("pairs"), fields)

    def __reduce__(self) -> tuple[Any, ...]:
        return _labelled, (np.asarray(self), vars(self))

    def __repr__(self) -> str:
        estimated = f", from {self.sample:,} sources (seed {self.seed})" if self.sample else ""
        return (
            f"Distances: mean {self.mean_distance:.4g}, up to {len(self) - 1}, "
            f"{self.unreachable:,} pairs unreachable{estimated}\n  {np.asarray(self)}"
        )

    __str__ = __repr__


def _labelled(pairs: np.ndarray[Any, Any], attributes: dict[str, Any]) -> DistanceDistribution:
    distribution = pairs.view(DistanceDistribution)
    vars(distribution).update(attributes)
    return distribution


def distance_distribution(
    graph: GraphLike,
    threads: int | None = None,
    *,
    sample: int | None = None,
    seed: int | None = None,
) -> DistanceDistribution:
    """Count the pairs of nodes at each distance.

    The distance between two people is the number of contacts in the shortest chain between them.
    Short distances let an epidemic spread quickly. The exact count takes time in proportion to
    nodes times edges, so use `sample` on a large network.

    Parameters
    ----------
    graph : GraphLike
        The contact network. It must be undirected, and any weights are ignored.
    threads : int, optional
        The number of threads. By default it is `OMP_NUM_THREADS`, or else one for each core. It
        does not change the result.
    sample : int, optional
        If given, only this many random nodes are searched from, and the counts are scaled up to all
        the pairs that have a path. By default the counts are exact.
    seed : int, optional
        The random seed for `sample`. By default a fresh one is drawn, and recorded in the result.

    Returns
    -------
    DistanceDistribution
        An array whose entry d is the number of unordered pairs at distance d.

    Examples
    --------
    >>> import epinetcore as enc
    >>> distances = enc.distance_distribution(enc.graphs.torus(5))
    >>> distances.tolist(), distances.mean_distance
    ([0, 50, 100, 100, 50], 2.5)
    """
    graph = as_graph(graph)
    n = graph.n_nodes
    n_sources = n if sample is None else min(n, whole("sample", sample, 1))
    seed = seed_or_fresh(seed)
    with progress_bar(n_sources, "nodes") as progress:
        counts = _core.count_distances(
            graph._core, n_sources, seed, thread_count(threads), progress
        )
    sizes = graph._core.component_sizes().astype(np.int64)
    reachable = int((sizes * (sizes - 1) // 2).sum())
    attributes = {"unreachable": n * (n - 1) // 2 - reachable}
    if n_sources == n:
        return _labelled(counts // 2, attributes)
    if reachable and not counts.any():
        raise ValueError(
            f"none of the {n_sources} sampled nodes has a neighbour; use a larger sample"
        )
    estimates = counts * (reachable / max(counts.sum(), 1))
    return _labelled(estimates, attributes | {"sample": n_sources, "seed": seed})
