"""`forecast` and its result."""

from __future__ import annotations

import numbers
import textwrap
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import whole
from epinetcore._base.arrays import real_array
from epinetcore._base.text import shown, time_text
from epinetcore._base.types import CountsLike, Floats, TimeLike
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._forecast.backtest import backtest
from epinetcore.fitting._forecast.distribution import ForecastDistribution
from epinetcore.fitting._forecast.history import history_of
from epinetcore.fitting._forecast.hubverse import HUB_LEVELS, hubverse_table
from epinetcore.fitting._forecast.outlook import outlook_of_counts, outlook_of_draws
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.fitting._nowcast import Nowcast
from epinetcore.fitting._observed import Observed

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

MOST_STEPS = 1000
_MOST_LEVELS = 1000


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Saveable):
    """The counts that are likely to follow a series, as `forecast` gives them.

    Attributes
    ----------
    cautions : list of str
        Sentences on why this forecast deserves less trust than usual, such as last counts that
        look incompletely reported. It is empty if there is no such reason.
    """

    cautions: list[str]
    _history: Observed
    _distribution: ForecastDistribution
    _n_incomplete: int
    _is_from_nowcast: bool
    _first_format: ClassVar = 2

    def quantiles(self, levels: ArrayLike = HUB_LEVELS) -> pd.DataFrame:
        """Tabulate quantiles of each future count.

        Parameters
        ----------
        levels : array_like, optional
            Up to 1,000 probabilities between 0 and 1. The default is the 23 that forecast hubs ask
            for: 0.01, 0.025, 0.05, 0.1, 0.15 and so on to 0.99.

        Returns
        -------
        DataFrame
            A row for each step, by date or position, and a column for each level. The quantiles
            are finite and 0 or more, never cross, and are whole numbers if the counts are.
        """
        import pandas as pd

        chances = checked_levels(levels)
        values = self._distribution.quantiles(chances)
        return pd.DataFrame(values, self._times, pd.Index(chances, copy=False), copy=False)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """Tabulate the forecast with its prediction intervals.

        Parameters
        ----------
        level : float, default 0.95
            The probability that the interval holds a count.

        Returns
        -------
        DataFrame
            New cases by date or position, in the columns mean, lower, median and upper. The median
            is the best single guess. The mean is larger, since counts can rise much further than
            they can fall.
        """
        import pandas as pd

        tail = (1 - checked_level(level)) / 2
        lower, median, upper = self._distribution.quantiles(np.array([tail, 0.5, 1 - tail])).T
        means = self._distribution.means()
        columns = {"mean": means, "lower": lower, "median": median, "upper": upper}
        return pd.DataFrame(columns, self._times)

    def backtest(self) -> pd.DataFrame:
        """Find out how well the same method would have forecast this series' own past.

        A forecast is made afresh from each of up to 120 recent times, with only the counts up to
        that time. It is compared with a baseline, "same as last time", which repeats the last
        count, or that of the same weekday, with intervals from the past changes. Counts that are
        missing, negative or still incomplete are not scored. The counts are those of today, so
        if they were revised since, forecasts made at the time would have done worse.

        Returns
        -------
        DataFrame
            A row for each horizon, from 1 step ahead. The column forecasts is the number scored,
            and the others are NaN where it is 0. The columns coverage and coverage_50 are the
            shares of counts within the 95% and the 50% intervals, and interval_score is the mean
            weighted interval score of those intervals and the median, in cases, where lower is
            better. The columns baseline_coverage and baseline_score are the baseline's, and
            relative_score is below 1 where the forecasts beat it.
        """
        return self._backtest.copy()

    def to_hubverse(
        self,
        location: str = "all",
        target: str | None = None,
        *,
        reference_date: TimeLike | None = None,
        week_dates: str | None = None,
        levels: ArrayLike = HUB_LEVELS,
    ) -> pd.DataFrame:
        """Tabulate the quantiles in the format of the hubverse, which forecast hubs collect.

        The counts must be daily or weekly, with dates. Write the table with
        `to_csv(path, index=False)`.

        Parameters
        ----------
        location : str, default "all"
            The hub's code for the place, such as "06".
        target : str, optional
            The hub's name for what is counted, such as "wk inc flu hosp". The default is
            "wk inc case" or "day inc case".
        reference_date : TimeLike, optional
            The date from which horizons count. By default it is the last day of the counts, so
            that the first horizon is 1.
        week_dates : {"start", "end"}, optional
            Whether a weekly count is dated by the first or the last day of its week. By default
            Mondays are first days, Sundays are refused as they may be either, and other days are
            last days.
        levels : array_like, optional
            The probabilities of the quantiles. The default is the usual 23.

        Returns
        -------
        DataFrame
            A row for each step and level, in the columns reference_date, target, horizon,
            target_end_date, location, output_type, output_type_id and value.
        """
        quantiles = self.quantiles(levels)
        table = hubverse_table(
            quantiles, self._history, location, target, reference_date, week_dates
        )
        is_whole = self._distribution.is_whole and table["value"].max() < 2**63
        return table.astype({"value": np.int64}) if is_whole else table

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the recent counts, and the forecast with its 50% and 95% intervals.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        import pandas as pd

        from epinetcore.plots.forecasts import fan

        counts = pd.Series(self._history.counts, self._history.index)
        doubt = "nowcast" if self._is_from_nowcast else "may be incomplete"
        quantiles = self.quantiles([0.025, 0.25, 0.5, 0.75, 0.975])
        return fan(counts, quantiles, self._n_incomplete, doubt, ax)

    @property
    def _times(self) -> pd.Index:
        return self._history.following(len(self._distribution.skip_chances))

    @cached_property
    def _backtest(self) -> pd.DataFrame:
        return backtest(self._history, len(self._times), self._n_incomplete)

    def _finding(self) -> str:
        """The first and the last step that are likely to bring a report."""
        table, is_silent = self.to_frame(), self._distribution.skip_chances >= 0.5
        table = table if is_silent.all() else table[~is_silent]
        prefix = "" if table.index.dtype.kind == "M" else f"{table.index.name} "
        told = [
            f"{_rounded(row.median)}{unit} for {prefix}{time_text(row.Index)} (95% interval "
            f"{_rounded(row.lower)} to {_rounded(row.upper)})"
            for row, unit in zip(
                table.iloc[[0, -1][: len(table)]].itertuples(),
                [" case" if table["median"].iloc[0] == 1 else " cases", ""],
                strict=False,
            )
        ]
        silence = " Days that usually bring no report are forecast as 0." * bool(is_silent.any())
        return f"Expect about {', and '.join(told)}.{silence}"

    def __repr__(self) -> str:
        table = self.to_frame()[["median", "lower", "upper"]].rename_axis(None)
        listing = table.to_string(max_rows=28, min_rows=20, float_format=_number)
        paragraphs = [self._finding(), *(f"Caution: {caution}" for caution in self.cautions)]
        return "\n".join([*(textwrap.fill(text, 100) for text in paragraphs), listing])


def checked_levels(levels: ArrayLike) -> Floats:
    chances = real_array("levels", [levels] if isinstance(levels, numbers.Real) else levels)
    if not 0 < len(chances) <= _MOST_LEVELS or not ((chances > 0) & (chances < 1)).all():
        raise ValueError(
            f"levels must be 1 to {_MOST_LEVELS:,} numbers between 0 and 1, such as "
            f"[0.025, 0.5, 0.975], got {shown(levels)}"
        )
    return chances


def _number(count: float) -> str:
    return f"{count:,.0f}" if count >= 100 else f"{count:.3g}"


def _rounded(count: float) -> str:
    return _number(float(f"{count:.3g}"))


def forecast(cases: CountsLike | Nowcast, steps: int) -> Forecast:
    """Forecast the counts that follow a daily or weekly series, with prediction intervals.

    The forecast carries on the recent trend and lets it fade. It is an average of damped trends on
    the fourth roots of the counts, weighted by how well each has forecast this series, and daily
    counts keep their weekday pattern. The intervals come from the series' own past errors, and
    while those are few, from what is usual in epidemics. Nothing is random.

    It cannot foresee a turn, such as a peak or a new variant. It is meant for the next four weeks
    at most, and `Forecast.backtest` shows how far it can be trusted on your counts.

    Parameters
    ----------
    cases : CountsLike or Nowcast
        New cases at even intervals: a sequence, or a Series such as `read_cases` gives. One count
        is enough. NaN is a missing count, and negative corrections, skipped reports and batches of
        late ones may be left in. Counts without dates are taken as weekly, unless they show a
        weekday pattern. From a nowcast, the forecast is of the counts as they will eventually be,
        and includes the nowcast's uncertainty.
    steps : int
        The number of counts to forecast, from 1 to 1,000. The first follows the end of `cases`.

    Returns
    -------
    Forecast
        It has `quantiles`, `to_frame`, `plot`, `backtest` and `to_hubverse`, and lists in
        `cautions` any reasons to doubt it.

    Raises
    ------
    ValueError
        If no count is 0 or more, if one is infinite, or if the times are uneven.

    Examples
    --------
    >>> import epinetcore as enc
    >>> ahead = enc.forecast([120, 135, 160, 210, 260, 300, 370, 420, 450, 510], steps=3)
    >>> ahead.quantiles([0.025, 0.5, 0.975]).shape
    (3, 3)
    >>> ahead.to_frame()["median"].round(-2).tolist()
    [600.0, 600.0, 600.0]
    """
    steps = whole("steps", steps, 1, MOST_STEPS)
    if isinstance(cases, Nowcast):
        history = history_of(cases.to_frame()["mean"])
        outlook = outlook_of_draws(history, cases._draws, steps)
        cautions = [*cases.cautions, *outlook.cautions]
    else:
        history = history_of(cases)
        outlook = outlook_of_counts(history, steps)
        cautions = outlook.cautions
    is_nowcast = isinstance(cases, Nowcast)
    return Forecast(cautions, history, outlook.distribution, outlook.n_incomplete, is_nowcast)
