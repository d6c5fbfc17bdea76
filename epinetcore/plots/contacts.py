"""Timed contacts."""

import datetime

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from epinetcore._base.types import Floats
from epinetcore.plots import _style


def activity(
    edges: Floats,
    levels: Floats,
    ylabel: str,
    day_zero: datetime.datetime | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A level between each edge and the next. With `day_zero` the edges are days since then."""
    ax = _style.axes(ax, "time" if day_zero is None else "", ylabel)
    if day_zero is not None:
        edges = edges + dates.date2num(day_zero)  # type: ignore[no-untyped-call]
        _style.date_ticks(ax, day_zero.tzinfo)
    ax.stairs(levels, edges, fill=True, color=_style.BLUE)
    ax.set(xlim=(edges[0], edges[-1]), ylim=(0, 1.05 * np.max(levels)))
    return ax
