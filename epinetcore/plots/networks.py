"""Graphs and their distances."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from epinetcore.plots import _style

if TYPE_CHECKING:
    from epinetcore.distances import DistanceDistribution
    from epinetcore.graph import Graph

_MOST_EDGES = 200_000


def network(graph: Graph, long_range: Any = None, ax: Axes | None = None) -> Axes:
    if graph.positions is None:
        raise ValueError("the graph has no positions to draw it by")
    ax = _style.axes(ax, "x", "y")
    edges = graph.edges()
    marked = np.zeros(len(edges), dtype=bool) if long_range is None else long_range
    stride = len(edges) // _MOST_EDGES + 1
    for chosen, colour, name, faint_above in [
        (~marked, _style.BLUE, "local", 5000),
        (marked, _style.VERMILION, "long-range", 60),
    ]:
        if len(segments := graph.positions[edges[chosen][::stride]]):
            opacity = float(np.clip((faint_above / len(segments)) ** 0.5, 0.05, 0.9))
            lines = LineCollection(list(segments), colors=colour, linewidths=0.6, alpha=opacity)
            ax.add_collection(lines)
            if marked.any():
                ax.plot([], color=colour, label=name)
    size = min(4.0, 60 / max(graph.n_nodes, 1) ** 0.5)
    ax.plot(*graph.positions.T, ".", color="black", markersize=size, markeredgewidth=0)
    ax.set_aspect("equal")
    if stride > 1:
        _style.note(ax, f"1 edge in {stride} drawn", "lower left")
    if marked.any():
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return ax


def distances(distribution: DistanceDistribution, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "distance", "pairs (estimated)" if distribution.sample else "pairs")
    ax.stairs(distribution[1:], np.arange(len(distribution)) + 0.5, fill=True, color=_style.BLUE)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    unreachable = f"\n{distribution.unreachable:,} unreachable" if distribution.unreachable else ""
    _style.note(ax, f"mean {distribution.mean_distance:.3g}{unreachable}")
    return ax
