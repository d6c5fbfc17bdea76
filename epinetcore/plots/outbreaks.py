"""Single outbreaks and ensembles."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from epinetcore._arguments import Counts, Floats
from epinetcore.plots import _style

if TYPE_CHECKING:
    import pandas as pd

    from epinetcore.results import Ensemble
    from epinetcore.studies import Analysis

_SHOWN_RUNS = 60


def compartments(counts: pd.DataFrame, change_times: Floats, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "time", "nodes")
    for state, (name, colour) in _style.STATES.items():
        if state in counts and counts[state].any():
            ax.step(counts.t, counts[state], where="post", color=colour, label=name)
    for index, time in enumerate(change_times):
        label = "" if index else "change"
        ax.axvline(time, color=_style.GREY, linewidth=0.7, linestyle="--", label=label)
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=5,
        frameon=False,
        columnspacing=1,
        handlelength=1.2,
    )
    return ax


def paired(baseline: Ensemble, intervention: Ensemble, ax: Axes | None = None) -> Axes:
    both = [(baseline, "baseline", _style.VERMILION), (intervention, "intervention", _style.BLUE)]
    if baseline.times is None:
        ax = _style.axes(ax, "final size", "runs")
        bins = size_bins(max(int(many.final_sizes.max()) for many, _, _ in both))
        for many, name, colour in both:
            counts = np.histogram(many.final_sizes, bins)[0]
            ax.stairs(counts, bins, fill=True, color=colour, alpha=0.6, label=name)
    else:
        ax = _style.axes(ax, "time", "infectious nodes: mean and middle half of the runs")
        for many, name, colour in both:
            band = np.quantile(many.I, [0.25, 0.75], axis=0)
            ax.fill_between(baseline.times, *band, color=colour, alpha=0.2, linewidth=0)
            ax.plot(baseline.times, many.I.mean(axis=0), color=colour, label=name)
    _style.legend(ax)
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


def mean_incidence(
    t: Floats, incidence: Floats, error: Floats, log: bool, ax: Axes | None = None
) -> Axes:
    ax = _style.axes(ax, "time", "new cases per unit of time")
    (line,) = ax.plot(t, incidence, color=_style.colour(len(ax.lines)))
    band = incidence - 2 * error, incidence + 2 * error
    ax.fill_between(t, *band, color=line.get_color(), alpha=0.25, linewidth=0)
    if log and incidence.any():
        ax.set_yscale("log")
    return ax


def epidemic_curves(analysis: Analysis, log: bool, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "time", "nodes")
    dt, outbreak = analysis.provenance.settings["dt"], analysis.outbreak
    edges = np.append(analysis.t, analysis.t[-1] + dt)
    label = f"incidence, per {dt:g} of time"
    ax.stairs(analysis.incidence, edges, fill=True, color=_style.BLUE, alpha=0.7, label=label)
    ax.step(outbreak.t, outbreak.I, where="post", color=_style.VERMILION, label="prevalence")
    peak = max(outbreak.I.max(), analysis.incidence.max())
    ax.set(yscale="log" if log else "linear", ylim=(0.7, 4 * peak) if log else (0, 1.25 * peak))
    _style.legend(ax, "upper right")
    return ax


def effective_r(t: Floats, values: Floats, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "time of infection", "effective reproduction number")
    ax.axhline(1, color=_style.GREY, linewidth=0.7, linestyle="--")
    ax.plot(t, values, "o-", color=_style.GREEN, markersize=3)
    ax.set_ylim(bottom=0)
    return ax
