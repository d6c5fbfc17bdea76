"""Counts that a fitted model predicts."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.text import time_text
from epinetcore._base.types import Floats
from epinetcore.calibration._data import CaseData
from epinetcore.calibration._words import number
from epinetcore.fitting._forecast.hubverse import HUB_LEVELS
from epinetcore.fitting._forecast.result import checked_levels
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.provenance import Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class PredictedCounts(Result):
    """Counts as they would be reported, from `Calibration.forecast` or `Calibration.predict`.

    Attributes
    ----------
    cautions : list of str
        The reasons to doubt the fit that the counts come from.
    """

    cautions: list[str]
    _data: CaseData
    """With missing counts at the times of a forecast."""
    _column: int
    _draws: Floats
    """By draw and time, for the last of the times."""
    _first_format = 2

    @property
    def samples(self) -> pd.DataFrame:
        """The possible courses of the counts, with a row for each time and a column for each."""
        import pandas as pd

        return pd.DataFrame(self._draws.T, self._index[-self._draws.shape[1] :])

    def quantiles(self, levels: ArrayLike = HUB_LEVELS) -> pd.DataFrame:
        """Tabulate quantiles of each count.

        Parameters
        ----------
        levels : array_like, optional
            Probabilities between 0 and 1. The default is the 23 that forecast hubs ask for.

        Returns
        -------
        DataFrame
            A row for each time, and a column for each level. For final sizes, the rows go from the
            smallest outbreak to the largest.
        """
        import pandas as pd

        chances = checked_levels(levels)
        values = np.nanquantile(self._draws, chances, axis=0, method="weibull").round()
        return pd.DataFrame(values.T, self.samples.index, chances)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """Tabulate the counts with their prediction intervals.

        Parameters
        ----------
        level : float, default 0.95
            The probability that the interval holds a count.

        Returns
        -------
        DataFrame
            A row for each time, with the columns mean, lower, median and upper.
        """
        tail = (1 - checked_level(level)) / 2
        table = self.quantiles([tail, 0.5, 1 - tail]).set_axis(["lower", "median", "upper"], axis=1)
        table.insert(0, "mean", np.nanmean(self._draws, axis=0))
        return table

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the observed counts, and the predicted ones with their 50% and 95% intervals.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        import pandas as pd

        from epinetcore.plots.calibration import predicted_counts

        counts = self._data.counts[self._column]
        observed = pd.Series(np.sort(counts) if self._data.clock is None else counts, self._index)
        name, what = list(self._data.observed.items())[self._column]
        label = what if name in what.split() else f"{name} ({what})"
        return predicted_counts(
            observed, self.quantiles([0.025, 0.25, 0.5, 0.75, 0.975]), label, ax
        )

    @property
    def _index(self) -> Any:
        import pandas as pd

        if self._data.clock is None:
            return pd.RangeIndex(1, self._data.counts.size + 1, name="outbreak, by size")
        return self._data.clock.index

    @property
    def _finding(self) -> str:
        table = self.to_frame()
        if len(table) == len(self._index):
            counts = self._data.counts[self._column]
            counts = np.sort(counts) if self._data.clock is None else counts
            inside = ((table.lower <= counts) & (counts <= table.upper)).sum()
            return (
                f"{inside:,} of the {np.isfinite(counts).sum():,} counts lie within the 95% "
                "intervals of new outbreaks from the fitted model."
            )
        prefix = "" if table.index.dtype.kind == "M" else f"{table.index.name} "
        told = [
            f"{number(row.median)} for {prefix}{time_text(row.Index)} (95% interval "
            f"{number(row.lower)} to {number(row.upper)})"
            for row in table.iloc[[0, -1][: len(table)]].itertuples()
        ]
        return f"If the model goes on holding, expect about {', and '.join(told)}."

    def __repr__(self) -> str:
        table = self.to_frame()[["median", "lower", "upper"]].rename_axis(None)
        listing = table.to_string(max_rows=28, min_rows=20, float_format="{:,.0f}".format)
        paragraphs = [self._finding, *(f"Caution: {caution}" for caution in self.cautions)]
        return "\n".join([*(textwrap.fill(text, 100) for text in paragraphs), listing])
