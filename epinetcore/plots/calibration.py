"""A fitted model: its counts against the observed ones, and its posteriors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from epinetcore._base.types import Floats
from epinetcore.plots import _style
from epinetcore.plots.cases import _time_axes
from epinetcore.plots.forecasts import bands

if TYPE_CHECKING:
    import pandas as pd

_BINS = 30


def predicted_counts(
    observed: pd.Series, quantiles: pd.DataFrame, label: str, ax: Axes | None = None
) -> Axes:
    """`quantiles` has the levels 0.025, 0.25, 0.5, 0.75 and 0.975."""
    ax = _time_axes(ax, observed.index, _style.literal(label))
    times = quantiles.index
    bands(ax, quantiles)
    style = "-" if len(times) > 1 else "_"
    ax.plot(quantiles[0.5], style, color=_style.VERMILION, label="predicted median")
    ax.plot(observed, "o", color=_style.BLUE, markersize=3, label="observed")
    ax.set_ylim(bottom=-0.02 * ax.get_ylim()[1])
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    if times.dtype.kind in "iu":
        _style.whole_ticks(ax)
        if len(observed) == 1:
            ax.set_xticks(observed.index)
    _style.legend(ax)
    return ax


def prior_and_posterior(
    prior: Floats,
    posterior: Floats,
    interval: tuple[float, float],
    name: str,
    scale: str,
    ax: Axes | None = None,
) -> Axes:
    """From draws of each. `scale` is "linear", "log" or "whole"."""
    ax = _style.axes(ax, _style.literal(name), "probability")
    low, high = prior.min(), prior.max()
    edges = (np.geomspace if scale == "log" else np.linspace)(low, high, _BINS + 1)
    if scale == "whole":
        width = np.ceil((high - low + 1) / _BINS)
        edges = np.arange(low - 0.5, high + width, width)
        interval = interval[0] - 0.5, interval[1] + 0.5
        _style.whole_ticks(ax)
    before, after = (
        np.histogram(draws.clip(low, high), edges)[0] / len(draws) for draws in (prior, posterior)
    )
    ax.axvspan(*interval, color=_style.BLUE, alpha=0.1, lw=0, label="90% interval")
    ax.stairs(after, edges, fill=True, color=_style.BLUE, label="posterior")
    ax.stairs(before, edges, color="black", linewidth=1, label="prior")
    if scale == "log":
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.xaxis.set_minor_formatter(StrMethodFormatter("{x:g}" if high < 12 * low else ""))
    _style.legend(ax)
    return ax


def effect(averted: Floats, interval: tuple[float, float], noun: str, ax: Axes | None) -> Axes:
    ax = _style.axes(ax, _style.literal(f"{noun} averted"), "draws from the posterior")
    ax.axvspan(*interval, color=_style.BLUE, alpha=0.1, lw=0, label="90% interval")
    ax.hist(averted, _BINS // 2, color=_style.BLUE)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    _style.legend(ax)
    return ax
