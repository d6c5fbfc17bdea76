"""A dynamic survival analysis: the counts, their curve and what it says comes next."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from epinetcore.plots import _style
from epinetcore.plots.cases import _time_axes
from epinetcore.plots.forecasts import fan

if TYPE_CHECKING:
    import pandas as pd


def survival_fit(
    counts: pd.Series,
    fitted: pd.Series,
    quantiles: pd.DataFrame | None,
    n_doubtful: int,
    describes_counts: bool,
    ax: Axes | None = None,
) -> Axes:
    """`quantiles` is a forecast as `fan` takes it."""
    ax = _time_axes(ax, counts.index, "new cases")
    label = "fitted curve" if describes_counts else "best curve, which does not fit"
    ax.plot(fitted, "-" if describes_counts else "--", color=_style.GREEN, label=label, zorder=3)
    firm, doubtful = (
        counts.iloc[: len(counts) - n_doubtful],
        counts.iloc[len(counts) - n_doubtful :],
    )
    (dots,) = ax.plot(firm, "o", color=_style.BLUE, markersize=3)
    if quantiles is not None:
        fan(counts, quantiles, n_doubtful, "may be incomplete", ax)
        # The fan knows only the latest counts, and may have cut off the peak.
        top = max(ax.get_ylim()[1], 1.05 * counts.max())
        ax.set_ylim(-0.02 * top, top)
        return ax
    dots.set_label("observed")
    if n_doubtful:
        ax.plot(doubtful, "o", color=_style.BLUE, mfc="white", ms=4, label="may be incomplete")
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    if counts.index.dtype.kind in "iu":
        _style.whole_ticks(ax)
    _style.legend(ax)
    return ax
