"""Forecasts, and how they did on the past."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from epinetcore.plots import _style
from epinetcore.plots.cases import _time_axes

if TYPE_CHECKING:
    import pandas as pd


def fan(
    counts: pd.Series, quantiles: pd.DataFrame, n_doubtful: int, doubt: str, ax: Axes | None = None
) -> Axes:
    """`quantiles` has the levels 0.025, 0.25, 0.5, 0.75 and 0.975, and `doubt` labels the tail."""
    counts = counts.iloc[-max(26, 4 * len(quantiles), 2 * n_doubtful) :]
    ax = _time_axes(ax, counts.index, "new cases")
    n_firm = len(counts) - n_doubtful
    ax.plot(counts, color=_style.BLUE, linewidth=0.6, alpha=0.5)
    ax.plot(counts.iloc[:n_firm], "o", color=_style.BLUE, markersize=3, label="observed")
    if n_doubtful:
        ax.plot(counts.iloc[n_firm:], "o", color=_style.BLUE, mfc="white", ms=4, label=doubt)
    times = quantiles.index
    bands(ax, quantiles)
    ax.plot(quantiles[0.5], ".-", color=_style.VERMILION, markersize=4, label="median forecast")

    # A far upper limit must not flatten the counts.
    top = max(3 * np.fmax(counts.max(), 1), 1.3 * quantiles[0.75].max())
    if (highest := quantiles[0.975].max()) > top:
        ax.set_ylim(-0.03 * top, top)
        _style.note(ax, f"the 95% interval reaches {highest:,.0f}", "upper left")
    if not counts.min() < 0:
        ax.set_ylim(bottom=-0.02 * ax.get_ylim()[1])
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    if times.dtype.kind in "iu":
        _style.whole_ticks(ax)
    _style.legend(ax)
    return ax


def bands(ax: Axes, quantiles: pd.DataFrame) -> None:
    times = quantiles.index
    for low, high, alpha, label in (0.025, 0.975, 0.25, "95%"), (0.25, 0.75, 0.55, "50%"):
        band = times, quantiles[low], quantiles[high]
        if len(times) > 1:
            ax.fill_between(*band, color=_style.ORANGE, alpha=alpha, lw=0, label=label)
        else:
            ax.vlines(*band, color=_style.ORANGE, alpha=alpha, lw=8, label=label)


def backtest_coverage(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "steps ahead", "past counts within the interval")
    for column, level, colour in (
        ("coverage", 0.95, _style.BLUE),
        ("coverage_50", 0.5, _style.GREEN),
    ):
        ax.plot(table[column], ".-", color=colour, label=f"{level:.0%} interval")
        ax.axhline(level, color=colour, linewidth=0.7, linestyle="--")
    ax.set_ylim(0, 1.03)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    _style.whole_ticks(ax)
    _style.legend(ax)
    return ax


def backtest_scores(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "steps ahead", "interval score (lower is better)")
    ax.plot(table.interval_score, ".-", color=_style.VERMILION, label="these forecasts")
    ax.plot(table.baseline_score, ".-", color=_style.GREY, label="same as last time")
    ax.set_ylim(bottom=0)
    _style.whole_ticks(ax)
    _style.legend(ax)
    return ax
