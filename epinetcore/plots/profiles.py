"""The reproduction number by generation."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from epinetcore._base.types import Floats
from epinetcore.plots import _style


def by_generation(curves: Mapping[str, tuple[Floats, Floats]], ax: Axes | None = None) -> Axes:
    """Each curve is R with its standard error. The first is drawn on top."""
    ax = _style.axes(ax, "generation (the first case is 0)", "people infected per case, R")
    longest = max(len(values) for values, _ in curves.values())
    for index, (name, (values, errors)) in enumerate(curves.items()):
        generations, colour = np.arange(len(values)), _style.colour(index)
        band = (values - 1.96 * errors).clip(min=0), values + 1.96 * errors
        ax.fill_between(generations, *band, color=colour, alpha=0.2, linewidth=0)
        ax.plot(
            generations,
            values,
            "s--" if index else "o-",
            color=colour,
            markersize=5 if longest < 25 else 2.5,
            label=name,
            zorder=3 - index / 10,
        )
    ax.axhline(1, color=_style.GREY, linewidth=0.8, linestyle=":", label="R = 1: no growth")
    ax.set_ylim(0, 1.1 * max(1, *(values.max() for values, _ in curves.values())))
    _style.whole_ticks(ax)
    _style.legend(ax)
    return ax
