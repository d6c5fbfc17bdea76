"""Flow diagrams of states."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from epinetcore.plots import _style

_MOST_STATES = 40
_WIDTH, _STEP = 1.15, 2.05  # of a box, and from one column to the next, in inches
_LINE = 0.15


class Box(NamedTuple):
    notes: list[str]
    is_shaded: bool


def _columns(names: list[str], arrows: list[tuple[str, str]]) -> dict[str, int]:
    """Each state lies to the right of all that lead to it, other than by going back."""
    finished: list[str] = []

    def search(name: str, path: list[str]) -> None:
        for start, end in arrows:
            if start == name and end not in finished and end not in path:
                search(end, [*path, end])
        finished.append(name)

    for name in names:
        if name not in finished:
            search(name, [name])
    columns: dict[str, int] = {}
    for name in reversed(finished):
        before = [columns[start] + 1 for start, end in arrows if end == name and start in columns]
        columns[name] = max(before, default=0)
    return columns


def _routes(
    columns: dict[str, int], arrows: list[tuple[str, str]]
) -> tuple[dict[Any, tuple[int, float]], dict[tuple[str, str], list[Any]]]:
    """The column and row of each stop. A long arrow has a stop of its own in each column."""
    column_of: dict[Any, int] = dict(columns)
    routes = {}
    for start, end in arrows:
        between = range(columns[start] + 1, columns[end])
        column_of |= {(start, end, column): column for column in between}
        if columns[end] > columns[start]:
            routes[start, end] = [start, *((start, end, column) for column in between), end]
    steps = [step for route in routes.values() for step in itertools.pairwise(route)]
    rows: dict[Any, float] = {}
    # Each stop moves towards those that it is joined to, which undoes most crossings.
    for column in [*range(max(columns.values()) + 1)] * 3:
        stops = [stop for stop in column_of if column_of[stop] == column]
        before = {s: [rows[a] for a, b in steps if b == s] or [0] for s in stops}
        after = {s: [rows[b] for a, b in steps if a == s and b in rows] for s in stops}
        stops.sort(key=lambda s: np.mean(before[s]) + 0.5 * np.mean(after[s] or before[s]))
        first = np.mean([np.mean(one) for one in before.values()]) - (len(stops) - 1) / 2
        rows |= {stop: float(first + place) for place, stop in enumerate(stops)}
    return {stop: (column_of[stop], rows[stop]) for stop in rows}, routes


def flow(
    boxes: dict[str, Box],
    arrows: dict[tuple[str, str], str],
    ax: Axes | None,
    fits_figure: bool = False,
) -> Axes:
    if len(boxes) > _MOST_STATES:
        raise ValueError(
            f"a diagram shows at most {_MOST_STATES} states; print the disease instead"
        )
    places, routes = _routes(_columns(list(boxes), list(arrows)), list(arrows))
    height = 0.42 + _LINE * max(len(box.notes) for box in boxes.values())
    at = {stop: np.array([_STEP * x, -(height + 0.45) * y]) for stop, (x, y) in places.items()}
    backward = [arrow for arrow in arrows if arrow not in routes]
    floor = min(y for _, y in at.values()) - height / 2
    corners = np.array(
        [
            [-_WIDTH / 2 - 0.1, floor - 0.2 - 0.3 * len(backward)],
            np.max(list(at.values()), axis=0) + np.array([_WIDTH / 2 + 0.1, height / 2 + 0.2]),
        ]
    )
    size = corners[1] - corners[0]
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=size, layout="constrained")
    figure: Any = ax.figure
    if fits_figure:
        figure.set_size_inches(size)
    room = ax.get_position().size * figure.bbox.size / figure.dpi
    points = 8.5 * min(1, *(1.3 * room / size))
    ax.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal")
    ax.set_axis_off()

    for name, box in boxes.items():
        _draw_box(ax, name, box, at[name], height, points)
    side, below = np.array([_WIDTH / 2, 0]), np.array([0, -height / 2])
    for arrow, route in routes.items():
        line = [at[stop] + half * side for stop in route for half in (-1, 1)][1:-1]
        _draw_arrow(ax, line, arrows[arrow], (line[0] + line[1]) / 2, points)
    for number, (start, end) in enumerate(backward):
        out, back = at[start] + below + side / 3, at[end] + below - side / 3
        level = floor - 0.3 * (number + 1)
        line = [out, np.array([out[0], level]), np.array([back[0], level]), back]
        _draw_arrow(ax, line, arrows[start, end], (line[1] + line[2]) / 2, points)
    return ax


def _draw_box(ax: Axes, name: str, box: Box, centre: Any, height: float, points: float) -> None:
    x, y = centre
    ax.add_patch(
        FancyBboxPatch(
            (x - _WIDTH / 2, y - height / 2),
            _WIDTH,
            height,
            boxstyle="round,pad=0,rounding_size=0.08",
            facecolor="#f9dcc4" if box.is_shaded else "#f2f2f2",
            edgecolor=_style.VERMILION if box.is_shaded else _style.GREY,
            zorder=2,
        )
    )
    top = y + _LINE * len(box.notes) / 2
    title_size = points * min(1.35, 15 / len(name))
    ax.text(x, top, _style.literal(name), size=title_size, weight="bold", ha="center", va="center")
    for number, note in enumerate(box.notes):
        place = top - 0.05 - _LINE * (number + 1)
        size = points * min(0.9, 17 / len(note))
        ax.text(x, place, _style.literal(note), size=size, ha="center", va="center")


def _draw_arrow(ax: Axes, line: list[Any], label: str, label_at: Any, points: float) -> None:
    ax.plot(*np.transpose(line[:-1]), color=_style.GREY, linewidth=1, zorder=1)
    head = FancyArrowPatch(
        line[-2], line[-1], arrowstyle="-|>", mutation_scale=1.3 * points, shrinkA=0, shrinkB=1
    )
    head.set(color=_style.GREY, linewidth=1, zorder=1)
    ax.add_patch(head)
    if label:
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        x, y = label_at
        ax.text(
            x, y, _style.literal(label), size=0.85 * points, ha="center", va="center", bbox=backing
        )
