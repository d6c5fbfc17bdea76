"""Single outbreaks and ensembles."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from epinetcore._arguments import Counts, Floats
from epinetcore.plots import _style

if TYPE_CHECKING:
    from epinetcore.results import Outbreak

_SHOWN_RUNS = 60


def compartments(outbreak: Outbreak, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "time", "nodes")
    for name, counts, colour in [
        ("susceptible", outbreak.S, _style.BLUE),
        ("infectious", outbreak.I, _style.VERMILION),
        ("recovered", outbreak.R, _style.GREEN),
    ]:
        ax.step(outbreak.t, counts, where="post", color=colour, label=name)
    _style.legend(ax, "center right")
    return ax


def prevalence(times: Floats, infectious: Counts, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "time", "infectious nodes")
    shown = infectious[:_SHOWN_RUNS]
    lines = ax.plot(times, shown.T, color=_style.SKY, linewidth=0.6, alpha=0.6)
    lines[0].set_label(f"{len(shown)} of the runs")
    ax.plot(
        times, infectious.mean(axis=0), color=_style.VERMILION, linewidth=2, label="mean of all"
    )
    _style.legend(ax, "upper right")
    return ax


def size_bins(largest: int) -> Floats:
    """About 60 bins that each hold the same number of whole sizes."""
    width = largest // 60 + 1
    return np.arange(0.5, largest + width, width)


def final_sizes(sizes: Counts, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "final size", "runs")
    ax.hist(sizes, bins=size_bins(int(sizes.max())).tolist(), color=_style.BLUE)
    return ax
