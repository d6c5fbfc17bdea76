"""Sweeps."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes

from epinetcore._base.text import abridged
from epinetcore.plots import _style

if TYPE_CHECKING:
    import pandas as pd

_MOST_LINES = 20


def _label(value: Any) -> str:
    return _style.literal(abridged(value))


def means(
    summary: pd.DataFrame, quantity: str, x: str, others: list[str], ax: Axes | None = None
) -> Axes:
    """A line with its 95% intervals for each combination of the other names."""
    ax = _style.axes(ax, _style.literal(x), _style.literal(f"mean {quantity.replace('_', ' ')}"))
    is_numeric = summary[x].dtype.kind in "iuf"
    lines = list(summary.groupby(others, sort=False)) if others else [((), summary)]
    for index, (values, rows) in enumerate(lines[:_MOST_LINES]):
        rows = rows.sort_values(x) if is_numeric else rows
        mean, lower = rows[f"mean_{quantity}"], rows[f"mean_{quantity}_lower"]
        ax.errorbar(
            rows[x] if is_numeric else rows[x].map(_label),
            mean,
            (mean - lower).fillna(0),
            fmt="os"[index // 10] + "-" * is_numeric,
            color=_style.colour(index),
            markersize=4,
            label=", ".join(map(_label, values)),
        )
    if is_numeric and summary[x].min() > 0 and summary[x].max() >= 100 * summary[x].min():
        ax.set_xscale("log")
    if not is_numeric:
        ax.set_xlim(-0.5, len(ax.get_xticks()) - 0.5)
        for tick in ax.get_xticklabels():
            tick.set(rotation=20, ha="right")
    ax.set_ylim(bottom=0)
    if others:
        rest = f"\n(first {_MOST_LINES} of {len(lines)})" * (len(lines) > _MOST_LINES)
        title = _style.literal(", ".join(others)) + rest
        ax.legend(
            title=title, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small"
        )
    return ax
