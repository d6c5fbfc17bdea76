"""Single outbreaks and ensembles."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from epinetcore._base.types import Counts, Floats
from epinetcore.plots import _style

if TYPE_CHECKING:
    import pandas as pd


_SHOWN_RUNS = 60
_SCENARIOS = ("without the interventions", _style.VERMILION), ("with them", _style.BLUE)


def states(
    counts: pd.DataFrame, labels: dict[str, str], change_times: Floats, ax: Axes | None = None
) -> Axes:
    ax = _style.axes(ax, "time", "people")
    for state, colour in _style.state_colours(list(counts)).items():
        if counts[state].any():
            label = _style.literal(labels.get(state, state))
            ax.step(counts.index, counts[state], where="post", color=colour, label=label)
    for index, time in enumerate(change_times):
        label = "" if index else "change"
        ax.axvline(time, color=_style.GREY, linewidth=0.7, linestyle="--", label=label)
    _style.legend(ax)
    return ax


def paired_sizes(baseline: Counts, intervention: Counts, what: str, ax: Axes | None) -> Axes:
    ax = _style.axes(ax, _style.literal(f"total {what}"), "simulated outbreaks")
    has_zeros = not (baseline.all() and intervention.all())
    bins = size_bins(int(max(baseline.max(), intervention.max())) + has_zeros) - has_zeros
    for sizes, (name, colour) in zip([baseline, intervention], _SCENARIOS, strict=True):
        ax.stairs(
            np.histogram(sizes, bins)[0], bins, fill=True, color=colour, alpha=0.6, label=name
        )
    _style.legend(ax)
    return ax


def paired_curves(
    times: Floats, baseline: Counts, intervention: Counts, who: str, ax: Axes | None
) -> Axes:
    ax = _style.axes(ax, "time", _style.literal(f"people {who}: mean and middle 80%"))
    for infectious, (name, colour) in zip([baseline, intervention], _SCENARIOS, strict=True):
        band = np.quantile(infectious, [0.1, 0.9], axis=0)
        ax.fill_between(times, *band, color=colour, alpha=0.2, linewidth=0)
        ax.plot(times, infectious.mean(axis=0), color=colour, linewidth=2, label=name)
    _style.legend(ax)
    return ax


def prevalence(times: Floats, infectious: Counts, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "time", "people infectious")
    shown = infectious[:_SHOWN_RUNS]
    lines = ax.plot(times, shown.T, color=_style.SKY, linewidth=0.6, alpha=0.6)
    lines[0].set_label(f"{len(shown)} of the runs")
    ax.plot(
        times, infectious.mean(axis=0), color=_style.VERMILION, linewidth=2, label="mean of all"
    )
    _style.legend(ax)
    return ax


def size_bins(largest: int) -> Floats:
    """About 60 bins that each hold the same number of whole sizes."""
    width = largest // 60 + 1
    return np.arange(0.5, largest + width, width)


def final_sizes(sizes: Counts, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "total cases", "simulated outbreaks")
    ax.hist(sizes, bins=size_bins(int(sizes.max())).tolist(), color=_style.BLUE)
    return ax


def size_tails(sizes_by_name: Mapping[str, Counts], ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "cases", "share of outbreaks with at least this many")
    for index, (name, sizes) in enumerate(sizes_by_name.items()):
        values, counts = np.unique(sizes, return_counts=True)
        shares = counts[::-1].cumsum()[::-1] / len(sizes)
        style = "--" if index else "-"
        ax.step(values, shares, style, where="pre", color=_style.colour(index), label=name)
    ax.set_xlim(left=0)
    ax.set_ylim(0, 1.02)
    _style.whole_ticks(ax)
    _style.legend(ax)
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


def epidemic_curves(
    incidence: Counts, dt: float, t: Floats, infectious: Counts, log: bool, ax: Axes | None = None
) -> Axes:
    ax = _style.axes(ax, "time", "people")
    edges = dt * np.arange(len(incidence) + 1)
    label = f"incidence, per {dt:g} of time"
    ax.stairs(incidence, edges, fill=True, color=_style.BLUE, alpha=0.7, label=label)
    ax.step(t, infectious, where="post", color=_style.VERMILION, label="prevalence")
    peak = max(infectious.max(), incidence.max())
    ax.set(yscale="log" if log else "linear", ylim=(0.7, 4 * peak) if log else (0, 1.25 * peak))
    _style.legend(ax)
    return ax


def effective_r(t: Floats, values: Floats, ax: Axes | None = None) -> Axes:
    ax = _style.axes(ax, "time of infection", "effective reproduction number")
    ax.axhline(1, color=_style.GREY, linewidth=0.7, linestyle="--")
    ax.plot(t, values, "o-", color=_style.GREEN, markersize=3)
    ax.set_ylim(bottom=0)
    return ax
