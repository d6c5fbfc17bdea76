"""Counts that are not complete yet, and the delays of their reports."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from epinetcore._base.types import Floats
from epinetcore.plots import _style
from epinetcore.plots.cases import _time_axes

if TYPE_CHECKING:
    import pandas as pd


def nowcast(wide: pd.DataFrame, narrow: pd.DataFrame, step: int, ax: Axes | None = None) -> Axes:
    """The tables have 95% and 50% intervals, at dates `step` days apart."""
    ax = _time_axes(ax, wide.index, f"cases per {'day' if step == 1 else 'week'}")
    ax.bar(wide.index, wide.reported, 0.8 * step, color=_style.SKY, label="so far")
    for band, alpha, label in (wide, 0.25, "95%"), (narrow, 0.45, "50%"):
        ax.fill_between(
            band.index, band.lower, band.upper, color=_style.ORANGE, alpha=alpha, lw=0, label=label
        )
    ax.plot(wide["mean"], color=_style.VERMILION, label="nowcast")
    ax.set_ylim(bottom=0)
    _style.legend(ax)
    return ax


def delays(chances: Floats, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "days from the date of a case to its report", "share of cases")
    within = chances.cumsum()[: np.searchsorted(chances.cumsum(), 0.995) + 1]
    days = np.arange(len(within))
    ax.bar(days, chances[days], color=_style.SKY, label="reported on that day")
    ax.step(days, within, where="mid", color=_style.BLUE, label="reported by then")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    _style.whole_ticks(ax)
    _style.legend(ax)
    return ax
