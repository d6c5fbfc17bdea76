"""Observed counts and what was fitted to them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from epinetcore.plots import _style

if TYPE_CHECKING:
    import pandas as pd


def _time_axes(ax: Axes | None, index: Any, ylabel: str) -> Axes:
    ax = _style.axes(ax, _style.literal(index.name or "time"), ylabel)
    if index.dtype.kind == "M":
        _style.date_ticks(ax)
    return ax


def _counts(table: pd.DataFrame, log: bool, ax: Axes | None) -> Axes:
    ax = _time_axes(ax, table.index, "new cases")
    ax.plot(table.cases, "o", color=_style.BLUE, markersize=3, label="observed")
    if log:
        ax.set_yscale("log", nonpositive="mask")
    return ax


def fitted_counts(
    table: pd.DataFrame, forecast: pd.DataFrame | None, a: float, log: bool, ax: Axes | None = None
) -> Axes:
    """Shows up to twice the window's length on either side of it."""
    inside = np.flatnonzero(table.fitted.notna())
    table = table.iloc[max(0, inside[0] - 2 * len(inside)) : inside[-1] + 2 * len(inside)]
    ax = _counts(table, log, ax)
    fitted = table.fitted.dropna()
    ax.axvspan(*fitted.index[[0, -1]], color=_style.GREY, alpha=0.1, linewidth=0, label="window")
    ax.plot(fitted, color=_style.VERMILION, label=f"fit, $a$ = {a:z.2f}")
    if forecast is not None:
        band = forecast.clip(upper=(30 if log else 3) * table.cases.max())
        ax.plot(band["mean"], "--", color=_style.VERMILION)
        ax.fill_between(
            band.index,
            band.lower,
            band.upper,
            color=_style.ORANGE,
            alpha=0.3,
            lw=0,
            label="if growth kept its shape, 95%",
        )
    _style.legend(ax)
    return ax


def region(outline: pd.DataFrame, r: float, a: float, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "rate $r$", "shape $a$")
    closed = np.isfinite(outline).all(axis=1)
    ax.plot(outline.r.where(closed), outline.a.where(closed), color=_style.BLUE, label="95% region")
    ax.plot(r, a, "o", color=_style.VERMILION, label="estimate")
    ax.axhline(1, color=_style.GREY, linewidth=0.7, linestyle="--")
    _style.legend(ax)
    return ax


def slowdown(table: pd.DataFrame, time: Any, earliest: Any, latest: Any, ax: Axes | None) -> Axes:
    ax = _counts(table, True, ax)
    ax.plot(table.fitted, color=_style.VERMILION, label="exponential fit")
    if time is not None:
        ax.axvspan(earliest, latest, color=_style.ORANGE, alpha=0.3, linewidth=0)
        ax.axvline(time, color=_style.ORANGE, label="exponential growth gives way (95%)")
    _style.legend(ax)
    return ax


def rolling_shape(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    ax = _time_axes(ax, table.index, "shape $a$ of the fit up to each time")
    band = table.clip(-3, 3)
    ax.fill_between(
        band.index, band.lower, band.upper, color=_style.BLUE, alpha=0.2, lw=0, label="95%"
    )
    ax.plot(band.a, color=_style.BLUE)
    ax.axhline(1, color=_style.GREY, linewidth=0.7, linestyle="--", label="exponential")
    ax.set_ylim(min(-0.1, band.a.min() - 0.2), max(1.6, band.a.max() + 0.2))
    _style.legend(ax)
    return ax
