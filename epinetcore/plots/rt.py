"""The reproduction number over time, and the counts that it comes from."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epinetcore.plots import _style
from epinetcore.plots.cases import _time_axes

if TYPE_CHECKING:
    import pandas as pd


def rt_under_counts(table: pd.DataFrame, days: pd.DataFrame, figure: Figure) -> None:
    """`days` has the columns reported, expected and late."""
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[2, 3])
    _daily_cases(days, upper)
    _reproduction_number(table, lower)
    if days.late.any():
        first, last = _edges(days.index[days.late], days.index)[[0, -1]]
        shade: dict[str, Any] = {"color": _style.ORANGE, "alpha": 0.2, "lw": 0, "zorder": 0}
        upper.axvspan(first, last, **shade)
        lower.axvspan(first, last, **shade, label="counts look incomplete")
    if (days.expected > days.reported.fillna(0) + 0.5).any():
        upper.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    upper.set_xlabel("")
    _style.legend(lower)


def _edges(times: Any, index: Any) -> Any:
    half = (index[1] - index[0]) / 2
    return (times - half).append(times[-1:] + half)


def _daily_cases(days: pd.DataFrame, ax: Axes) -> None:
    _time_axes(ax, days.index, "new cases a day")
    edges = _edges(days.index, days.index)
    for counts, colour, label in [
        (days.expected, "#BBBBBB", "estimated: missing or still to come"),
        (days.reported.fillna(0), _style.SKY, "reported"),
    ]:
        heights = np.append(counts, 0)
        ax.fill_between(edges, heights, step="post", color=colour, lw=0, label=label)
    ax.set_ylim(bottom=0)


def _reproduction_number(table: pd.DataFrame, ax: Axes) -> None:
    _time_axes(ax, table.index, "$R_t$, over the window that ends here")
    is_flagged = table.uninformed | table.incomplete
    sound = table.where(~is_flagged)
    if is_flagged.any():
        ax.fill_between(table.index, table.lower, table.upper, color=_style.GREY, alpha=0.1, lw=0)
    ax.fill_between(
        sound.index, sound.lower, sound.upper, color=_style.BLUE, alpha=0.25, lw=0, label="95%"
    )
    size = 4 if len(table) < 150 else 2
    ax.plot(sound["mean"], color=_style.BLUE, marker=".", markersize=size - 1, label="mean")
    for rows, marker, colour, label in [
        (table.uninformed & ~table.incomplete, "o", _style.GREY, "hardly informed by the data"),
        (table.incomplete, "^", _style.VERMILION, "probably too low"),
    ]:
        if rows.any():
            means = table["mean"][rows]
            ax.plot(means, marker, color=colour, mfc="white", markersize=size, label=label)
    ax.axhline(1, color=_style.GREY, linewidth=0.7, linestyle="--")
    ax.set_ylim(0, 1.3 * np.nanmax([1, (table if is_flagged.all() else sound).upper.max()]))
