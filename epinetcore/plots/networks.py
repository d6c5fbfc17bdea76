"""Graphs and their distances."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.plots import _style

_MOST_EDGES = 200_000
_MOST_ANIMATED_EDGES = 20_000


def network(positions: Floats, edges: Counts, long_range: Flags | None, ax: Axes | None) -> Axes:
    ax = _style.axes(ax, "x", "y")
    marked = np.zeros(len(edges), dtype=bool) if long_range is None else long_range
    stride = len(edges) // _MOST_EDGES + 1
    for chosen, colour, name, faint_above in [
        (~marked, _style.BLUE, "local", 5000),
        (marked, _style.VERMILION, "long-range", 60),
    ]:
        if len(segments := positions[edges[chosen][::stride]]):
            opacity = float(np.clip((faint_above / len(segments)) ** 0.5, 0.05, 0.9))
            lines = LineCollection(list(segments), colors=colour, linewidths=0.6, alpha=opacity)
            ax.add_collection(lines)
            if marked.any():
                ax.plot([], color=colour, label=name)
    size = min(4.0, 60 / max(len(positions), 1) ** 0.5)
    ax.plot(*positions.T, ".", color="black", markersize=size, markeredgewidth=0)
    ax.set_aspect("equal")
    if stride > 1:
        _style.note(ax, f"1 edge in {stride} drawn", "lower left")
    if marked.any():
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return ax


def outbreak(
    positions: Floats,
    edges: Counts,
    states_at: Callable[[float], NDArray[np.str_]],
    times: Floats,
    labels: dict[str, str],
    infectious: list[str],
    ax: Axes | None,
) -> FuncAnimation:
    axes = _style.axes(ax, "", "")
    segments = positions[edges[:: len(edges) // _MOST_ANIMATED_EDGES + 1]]
    axes.add_collection(LineCollection(list(segments), colors="#dddddd", linewidths=0.4, zorder=0))
    size = float(np.clip(200 / len(positions) ** 0.5, 1, 12))
    dots = {}
    colours = _style.state_colours(list(labels)) | {"S": "#aac4d8"}
    # So that the active are on top, the states go from last to first, between S and the infectious.
    backwards = list(reversed(labels))
    for state in sorted(backwards, key=lambda one: (one in infectious) - (one == "S")):
        name, colour = _style.literal(labels[state]), colours[state]
        (dots[state],) = axes.plot(*positions.T, "o", c=colour, ms=size, mew=0, label=name)
    axes.set_aspect("equal")
    axes.set_axis_off()
    axes.legend(
        handles=[dots[state] for state in labels],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=min(len(labels), 4 if max(map(len, labels.values())) > 3 else 8),
        frameon=False,
        markerscale=7 / size,
        handletextpad=0,
        columnspacing=0.8,
    )

    def draw(frame: int) -> list[Any]:
        now = states_at(times[frame])
        for state, line in dots.items():
            line.set_data(*positions[now == state].T)
        axes.set_title(f"t = {times[frame]:.3g}", fontsize="medium")
        return list(dots.values())

    draw(0)
    figure: Any = axes.figure
    return FuncAnimation(figure, draw, frames=len(times), interval=120, repeat_delay=1500)


def distances(pairs: NDArray[Any], is_estimate: bool, remark: str, ax: Axes | None) -> Axes:
    """`pairs` is by distance, from 0."""
    ax = _style.axes(ax, "distance", "pairs (estimated)" if is_estimate else "pairs")
    ax.stairs(pairs[1:], np.arange(len(pairs)) + 0.5, fill=True, color=_style.BLUE)
    _style.whole_ticks(ax)
    _style.note(ax, remark)
    return ax
