"""Threshold and rise studies."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes

from epinetcore._base.types import Counts
from epinetcore.plots import _style
from epinetcore.plots.outbreaks import size_bins

if TYPE_CHECKING:
    import pandas as pd

_REWIRED = "share of edges rewired, $p$"
_QUANTITIES = {
    "probability": "probability of a large epidemic",
    "mean_size": "mean size of large epidemics",
}


def trend(cells: pd.DataFrame, n_nodes: int, quantity: str, ax: Axes | None = None) -> Axes:
    """Against p for each R0, or against R0 if there is one p. Hollow points have no clear gap."""
    x, series = ("p", "r0") if cells.p.nunique() > 1 else ("r0", "p")
    ax = _style.axes(ax, _REWIRED if x == "p" else "$R_0$", _QUANTITIES[quantity])
    table = cells.dropna(subset=quantity)
    for index, (value, rows) in enumerate(table.groupby(series)):
        colour = _style.colour(index)
        band = rows[f"{quantity}_lower"], rows[f"{quantity}_upper"]
        ax.fill_between(rows[x], *band, color=colour, alpha=0.2, linewidth=0)
        ax.plot(rows[x], rows[quantity], color=colour, label=f"$R_0$ = {value:g}" * (x == "p"))
        faces = np.where(rows.has_gap, colour, "white").tolist()
        ax.scatter(rows[x], rows[quantity], 14, faces, edgecolors=colour, zorder=3)
    if not table.has_gap.all():
        ax.plot([], "o", color=_style.GREY, mfc="white", markersize=4, label="no clear gap")
    ax.set_ylim(0, 1 if quantity == "probability" else n_nodes * 1.02)
    _style.legend(ax)
    _style.note_if_empty(ax, "no clear gap between small and large outbreaks")
    return ax


def histogram(
    sizes: Counts,
    n_nodes: int,
    r0: float,
    p: float,
    cutoff: int | None,
    has_gap: bool,
    ax: Axes | None = None,
) -> Axes:
    """On a log scale, since the smallest outbreaks would dwarf the rest."""
    ax = _style.axes(ax, "final size", "epidemics")
    bins = size_bins(n_nodes)
    ax.stairs(np.histogram(sizes, bins)[0], bins, fill=True, color=_style.BLUE)
    ax.set(yscale="log", ylim=(0.7, 1.5 * len(sizes)))
    ax.set_title(f"$R_0$ = {r0:g}, $p$ = {p:g}", fontsize="medium")
    remarks = [] if has_gap else ["no clear gap"]
    if cutoff is not None:
        ax.axvline(cutoff, color=_style.VERMILION, linestyle="--", linewidth=1)
        remarks.insert(0, f"large: over {cutoff:,}")
    _style.note(ax, "\n".join(remarks))
    return ax


def animation(
    draw_frame: Callable[[int, Axes], Axes], frames: int, ax: Axes | None = None
) -> FuncAnimation:
    axes = _style.axes(ax, "", "")

    def draw(column: int) -> list[Any]:
        axes.clear()
        return [draw_frame(column, axes)]

    figure: Any = axes.figure
    return FuncAnimation(figure, draw, frames=frames, interval=250, repeat_delay=1500)


def rise(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Every epidemic, and the median in up to twenty bands of p. The top 2% are off the axes."""
    ax = _style.axes(ax, _REWIRED, "exponential coefficient $b$")
    for index, (r0, rows) in enumerate(table.groupby("r0")):
        colour = _style.colour(index)
        ax.plot(rows.p, rows.b, ".", color=colour, markersize=5, markeredgewidth=0, alpha=0.35)
        bands = rows.p.rank(method="dense") // (rows.p.nunique() // 20 + 1)
        medians = rows.groupby(bands.to_numpy())[["p", "b"]].median()
        ax.plot(medians.p, medians.b, "o-", color=colour, markersize=3, label=f"$R_0$ = {r0:g}")
    if len(table):
        ax.set_ylim(0, 1.1 * table.b.quantile(0.98))
    _style.legend(ax)
    _style.note_if_empty(ax, "no epidemic had a rise to fit")
    return ax
