"""Growth studies, side by side under their names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from epinetcore._base.arguments import one_of
from epinetcore._base.types import Counts, Floats
from epinetcore.plots import _style

_MOST_STOPPED = 0.15  # of the epidemics
_SHAPES_OF_INTEREST = -1.5, 2.5
_FEW = 0.05  # of the largest study's fits
_NOTHING_FITTED = "no epidemic could be fitted"
_SHAPE = "shape of growth, $a$"


class Fits(Protocol):
    """Each has one entry per fitted epidemic."""

    @property
    def a(self) -> Floats: ...
    @property
    def r(self) -> Floats: ...
    @property
    def n_generations(self) -> Counts: ...
    @property
    def generation_sizes(self) -> list[Counts]: ...


def draw(studies: Mapping[str, Fits], kind: str, ax: Axes | None = None) -> Axes:
    kinds = {"curves": curves, "cloud": cloud, "box": boxes}
    return kinds[one_of("kind", kind, kinds)](studies, ax)


def curves(studies: Mapping[str, Fits], ax: Axes | None = None) -> Axes:
    """The median size of each generation, on a log scale, where exponential growth is straight."""
    ax = _style.axes(ax, "generation", "new cases: median, middle 50% and 90%")
    for index, (name, study) in enumerate(studies.items()):
        if len(study.a):
            colour = _style.colour(index)
            # Epidemics stop at the limit, so later generations would show only the slow ones.
            shown = int(np.quantile(study.n_generations, _MOST_STOPPED, method="higher")) + 1
            sizes = [one[:shown] for one in study.generation_sizes if len(one) >= shown]
            quantiles = np.quantile(sizes, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0)
            for band in quantiles[[0, 4]], quantiles[[1, 3]]:
                ax.fill_between(range(shown), *band, color=colour, alpha=0.17, linewidth=0)
            ax.plot(quantiles[2], color=colour, linewidth=2, label=_style.literal(name))
            ax.set_yscale("log")
    _style.whole_ticks(ax)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
    _style.legend(ax)
    _style.note_if_empty(ax, _NOTHING_FITTED)
    return ax


def cloud(studies: Mapping[str, Fits], ax: Axes | None = None) -> Axes:
    """One dot per epidemic. The axes follow the bulk, and a note counts the dots beyond them."""
    ax = _style.axes(ax, "rate of growth, $r$", _SHAPE)
    few = _with_few_fits(studies)
    fitted = [study for name, study in studies.items() if len(study.a) and name not in few]
    for index, (name, study) in enumerate(studies.items()):
        if len(study.a):
            colour = _style.colour(index)
            opacity = min(1, 20 / len(study.a) ** 0.5)
            ax.plot(study.r, study.a, ".", c=colour, ms=4, mew=0, alpha=opacity, rasterized=True)
            ax.plot([], "o", color=colour, label=_style.literal(name))
    if fitted:
        r = np.exp(np.concatenate([_bulk(np.log(study.r.clip(1e-300, 1e300))) for study in fitted]))
        a = np.concatenate([_bulk(study.a) for study in fitted]).clip(*_SHAPES_OF_INTEREST)
        r = r.clip(*np.median([np.median(study.r) for study in fitted]) * np.array([1e-3, 1e3]))
        ax.set(xscale="log", xlim=(r.min() / 1.3, r.max() * 1.3))
        ax.set_ylim(min(a.min(), 0) - 0.15, max(a.max(), 1) + 0.15)
        if n_beyond := sum(_count_beyond(ax, study.r, study.a) for study in studies.values()):
            ax.plot([], linestyle="none", label=f"({n_beyond:,} beyond the axes)")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if r.max() < 100 * r.min() else (1,)))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
        _mark_shapes(ax)
    _style.legend(ax)
    _style.note_if_empty(ax, _NOTHING_FITTED)
    return ax


def boxes(studies: Mapping[str, Fits], ax: Axes | None = None) -> Axes:
    """Quartiles of a, with whiskers to 1.5 times their range and no outliers."""
    ax = _style.axes(ax, "graph", _SHAPE)
    for index, study in enumerate(studies.values()):
        if len(study.a):
            ax.boxplot(
                study.a,
                positions=[index],
                widths=0.5,
                showfliers=False,
                patch_artist=True,
                boxprops={"facecolor": _style.colour(index), "alpha": 0.7},
                medianprops={"color": "black"},
            )
    if ax.has_data():
        few = _with_few_fits(studies)
        names = [
            _style.literal(name) + f" ({len(study.a)} fitted)" * (name in few)
            for name, study in studies.items()
        ]
        slant: dict[str, Any] = {"rotation": 35, "ha": "right"} if len(names) > 3 else {}
        ax.set_xticks(range(len(names)), names, **slant)
        ax.set_xlim(-0.6, len(names) - 0.4)
        ax.set_ylim(min(ax.get_ylim()[0], -0.15), max(ax.get_ylim()[1], 1.15))
        _mark_shapes(ax)
    _style.note_if_empty(ax, _NOTHING_FITTED)
    return ax


def _bulk(values: Floats) -> Floats:
    """From the 1st to the 99th percentile, but not past Tukey's outer fences."""
    low, lower, upper, high = np.quantile(values, [0.01, 0.25, 0.75, 0.99])
    reach = 3 * (upper - lower)
    return np.array([max(low, lower - reach), min(high, upper + reach)])


def _count_beyond(ax: Axes, x: Floats, y: Floats) -> int:
    return int(((x != x.clip(*ax.get_xlim())) | (y != y.clip(*ax.get_ylim()))).sum())


def _with_few_fits(studies: Mapping[str, Fits]) -> set[str]:
    most = max((len(study.a) for study in studies.values()), default=0)
    return {name for name, study in studies.items() if len(study.a) < _FEW * most}


def _mark_shapes(ax: Axes) -> None:
    for a in (0, 1):
        ax.axhline(a, color=_style.GREY, linewidth=0.7, linestyle="--", zorder=0)
    right = ax.secondary_yaxis("right")
    right.set_yticks([0, 1], ["linear", "exponential"], rotation=90, va="center", c=_style.GREY)
    right.tick_params(length=0)
    right.spines["right"].set_visible(False)
