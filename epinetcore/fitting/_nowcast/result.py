"""The nowcast as users see it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from epinetcore._base.arguments import whole
from epinetcore._base.text import counted
from epinetcore._base.types import DataFrame, Floats, TimeLike
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.fitting._nowcast.cautions import cautions
from epinetcore.fitting._nowcast.draws import outstanding
from epinetcore.fitting._nowcast.reports import DatedReports, day_text
from epinetcore.fitting._nowcast.triangle import MOST_DELAY, Triangle
from epinetcore.fitting._series import NothingToFitError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_SEED = 1
_SETTLED = 0.99


@dataclass(frozen=True, repr=False, eq=False)
class Nowcast(Saveable):
    """How many cases each date will have once all of them are reported.

    `estimate_rt` and `forecast` take it in place of counts, and then allow for its uncertainty.

    Attributes
    ----------
    reporting_delay : ndarray
        The chance that a case is reported 0, 1, 2, ... days after its date, as things stand now and
        over all weekdays. `estimate_rt` takes it as `reporting_delay`. For weekly dates, a report
        counts on the next day that has the weekday of `as_of`.
    cautions : list of str
        The reasons to distrust this nowcast, if there are any.
    """

    reporting_delay: Floats
    cautions: list[str]
    _reports: DatedReports
    _latest: Floats
    """Draws of the eventual counts, on the latest dates. The earlier ones are complete."""
    _max_delay: int | None
    _first_format: ClassVar = 2

    @property
    def as_of(self) -> pd.Timestamp:
        """The last day whose reports were used."""
        import pandas as pd

        return pd.Timestamp(day_text(self._reports.today))

    @property
    def _draws(self) -> Floats:
        """Of the eventual counts, by draw and date."""
        draws = np.tile(self._reports.totals().astype(np.float64), (len(self._latest), 1))
        draws[:, -self._latest.shape[1] :] = self._latest
        return draws

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """Tabulate the cases so far and those to expect in the end.

        Parameters
        ----------
        level : float, default 0.95
            The chance that an interval holds the eventual count.

        Returns
        -------
        DataFrame
            A row for each date up to `as_of`. The column reported has the cases known on that day,
            mean the eventual count to expect, and lower and upper its prediction interval.
        """
        import pandas as pd

        reported = self._reports.totals()
        complete = reported[: -self._latest.shape[1]]
        estimates = _summary(self._latest, level)
        columns = {name: np.append(complete, latest) for name, latest in estimates.items()}
        return pd.DataFrame({"reported": reported} | columns, self._reports.index())

    def total(self, last: int | None = None, level: float = 0.95) -> pd.Series:
        """Add up the cases of the latest dates.

        The errors of neighbouring dates go together in part, so their intervals cannot be added up.

        Parameters
        ----------
        last : int, optional
            The number of dates, such as 7 for a week of daily counts. By default, all of them.
        level : float, default 0.95
            The chance that the interval holds the eventual total.

        Returns
        -------
        Series
            The entries reported, mean, lower and upper, as in `to_frame`.
        """
        import pandas as pd

        reported = self._reports.totals()
        if last is not None:
            reported = reported[-whole("last", last, 1) :]
        latest = self._latest[:, -len(reported) :]
        totals = reported[: -latest.shape[1]].sum() + latest.sum(axis=1)
        return pd.Series({"reported": reported.sum()} | _summary(totals, level), dtype=float)

    def backtest(self, dates: int = 30, level: float = 0.95) -> pd.DataFrame:
        """Nowcast this table's own past, and compare that with what was reported later.

        Each nowcast uses only what was known on its day. The days are spread over all those that
        had some history before them, and of whose cases 99% should be in by now.

        Parameters
        ----------
        dates : int, default 30
            The most nowcasts to make.
        level : float, default 0.95
            The level of the intervals that are checked.

        Returns
        -------
        DataFrame
            A row for each of a nowcast's last 7 days or 4 weeks, indexed by how far back it lies.
            The column nowcasts has their number, and coverage the share of the intervals that held
            the eventual count. The columns error and uncorrected_error have the mean absolute error
            of the nowcast and of the counts as they stood.

        Raises
        ------
        ValueError
            If the table is too short to have any such day.
        """
        import pandas as pd

        reports, most = self._reports, whole("dates", dates, 1)
        n_back = 7 if reports.step == 1 else 4
        first = reports.reported_on.min() + max(self._delay_of(0.9), n_back * reports.step)
        last = reports.today - max(1, -(-self._delay_of(_SETTLED) // reports.step)) * reports.step
        days = np.arange(last, first - 1, -reports.step)
        days = days[days >= reports.reported_on[reports.counts > 0].min()]
        if not len(days):
            raise NothingToFitError(
                "the table is too short for a backtest, since no earlier day has both some history "
                "before it and nearly all of its cases in"
            )
        eventual, scores = pd.Series(reports.totals(), reports.index()), []
        # Even spacing might fall on one weekday.
        for day in np.random.default_rng(_SEED).permutation(days)[:most]:
            then = _nowcast(reports.known_on(int(day)), self._max_delay).to_frame(level)
            then = then.iloc[: -n_back - 1 : -1]
            truth = eventual[then.index]
            misses = [(then[name] - truth).abs() for name in ("mean", "reported")]
            scores.append([truth.between(then.lower, then.upper), *misses])
        means = np.mean(np.array(scores, dtype=np.float64), axis=0)
        columns = dict(zip(["coverage", "error", "uncorrected_error"], means, strict=True))
        index = pd.RangeIndex(n_back, name=f"{reports.unit}s_back")
        return pd.DataFrame({"nowcasts": len(scores)} | columns, index)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the latest dates' reported cases, with the nowcast and its intervals above them.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots.nowcasts import nowcast

        n_shown = max(30, 2 * self._delay_of(0.95) // self._reports.step)
        wide, narrow = (self.to_frame(level).tail(n_shown) for level in (0.95, 0.5))
        return nowcast(wide, narrow, self._reports.step, ax)

    def _delay_of(self, share: float) -> int:
        """The days within which this share of the cases is reported."""
        return int(np.searchsorted(self.reporting_delay.cumsum(), share - 1e-9))

    def _finding(self) -> list[str]:
        n_dates = 7 // self._reports.step
        latest = "the last 7 days" if n_dates == 7 else "the last week"
        return [
            f"As of {day_text(self._reports.today)}, {_in_words(self.total())}",
            f"For {latest}, {_in_words(self.total(n_dates))}",
            f"Half of the cases are reported within {counted(self._delay_of(0.5), 'day')}, and 95% "
            f"within {self._delay_of(0.95)}.",
        ]

    def __repr__(self) -> str:
        return "\n".join([*self._finding(), *(f"Caution: {one}" for one in self.cautions)])


def _in_words(total: pd.Series) -> str:
    return (
        f"{counted(int(total.reported), 'case')} had been reported. Expect {total['mean']:,.0f} in "
        f"the end (95% interval {total.lower:,.0f} to {total.upper:,.0f})."
    )


def _summary(draws: Floats, level: float) -> dict[str, Floats]:
    mean, tail = draws.mean(axis=0), (1 - checked_level(level)) / 2
    lower, upper = np.quantile(draws, [tail, 1 - tail], axis=0, method="inverted_cdf")
    # Where one more case is unlikely but possible, the mean lies just outside the quantiles.
    return {"mean": mean, "lower": np.minimum(lower, mean), "upper": np.maximum(upper, mean)}


def nowcast(
    reports: DataFrame, as_of: TimeLike | None = None, *, max_delay: int | None = None
) -> Nowcast:
    """Estimate how many cases the latest dates will have once all of them are reported.

    The delays are estimated from the table itself. That allows for the long ones that recent dates
    cannot show yet, for the days of the week, and for gradual change. The intervals are as wide as
    the method's own past errors on this table call for. They are the same every time.

    Parameters
    ----------
    reports : DataFrame
        The columns reference_date, report_date and count, as `read_reports` gives them. A count is
        the cases that the report added, and is negative if it withdrew some. In a table of just the
        two dates, each row is one case. The reference dates may be daily or weekly.
    as_of : TimeLike, optional
        The day on which to stand, as a date or as text such as "2021-03-01". Later reports are
        ignored. By default, the day of the last report.
    max_delay : int, optional
        The longest delay to allow for, in days. The nowcast is then of the cases that are known
        already or will be within that time. The default and the limit is 120 days, or 120 weeks for
        weekly dates.

    Returns
    -------
    Nowcast
        The reported and the expected cases by date, the delays, and any reasons for distrust.

    Raises
    ------
    ValueError
        If the table is malformed, or all its reports up to `as_of` came at one time.

    Examples
    --------
    Each day has 40 cases, of which 10 are reported at once, 20 a day later and 10 after two days.

    >>> import pandas as pd
    >>> import epinetcore as enc
    >>> rows = [
    ...     (day, day + pd.Timedelta(days=delay), count)
    ...     for day in pd.date_range("2024-01-01", "2024-03-31")
    ...     for delay, count in enumerate([10, 20, 10])
    ... ]
    >>> reports = pd.DataFrame(rows, columns=["reference_date", "report_date", "count"])
    >>> now = enc.nowcast(reports, as_of="2024-03-31")
    >>> now.to_frame()[["reported", "mean"]].tail(3).round()
                reported  mean
    date
    2024-03-29        40  40.0
    2024-03-30        30  40.0
    2024-03-31        10  40.0
    >>> now.reporting_delay.round(2).tolist()
    [0.25, 0.5, 0.25]
    """
    known = DatedReports.of(reports, as_of)
    if max_delay is not None:
        max_delay = -(-whole("max_delay", max_delay, 0, MOST_DELAY * known.step) // known.step)
    return _nowcast(known, max_delay)


def _nowcast(reports: DatedReports, max_delay: int | None) -> Nowcast:
    """Cases that are withdrawn again have delays of their own, and get a nowcast of their own."""
    if not (reports.counts > 0).any():
        raise NothingToFitError(f"no case had been reported by {day_text(reports.today)}")
    if not reports.steps_ago(reports.reported_on).any():
        raise NothingToFitError(
            f"all the reports up to {day_text(reports.today)} came on one {reports.unit}, so they "
            "show nothing of the delays; a nowcast needs the day on which each case became known"
        )
    rng = np.random.default_rng(_SEED)
    added, withdrawn = (
        Triangle.of(reports, (sign * reports.counts).clip(min=0).astype(np.float64), max_delay)
        for sign in (1, -1)
    )
    late = outstanding(added, rng)
    changes, within = late.draws, late.within
    if withdrawn.longest:
        lost = outstanding(withdrawn, rng)
        changes = _difference(changes, lost.draws)
        n_lost = withdrawn.known[:, 0].sum() + lost.draws.mean(axis=0).sum()
        n_added = added.known[:, 0].sum() + late.draws.mean(axis=0).sum()
        within = _net_shares(within, lost.within, n_lost / max(1, n_added))

    latest = (reports.totals()[-changes.shape[1] :] + changes[:, ::-1]).clip(min=0)
    since_last_date = int(reports.today - reports.dates[0]) % reports.step
    by_day = np.zeros(since_last_date + reports.step * (len(within) - 1) + 1)
    by_day[since_last_date :: reports.step] = np.diff(within, prepend=0).clip(min=0)
    doubts = cautions(reports, added, late, max_delay)
    return Nowcast(by_day / by_day.sum(), doubts, reports, latest, max_delay)


def _net_shares(added: Floats, withdrawn: Floats, withdrawn_per_case: float) -> Floats:
    """The nearest that a distribution comes to counts that may rise past their end and fall."""
    ratio = min(withdrawn_per_case, 0.9)
    net = 1 - _difference(1 - added, ratio * (1 - withdrawn)) / (1 - ratio)
    return np.maximum.accumulate(net.clip(0, 1))


def _difference(first: Floats, second: Floats) -> Floats:
    """Along the last axis, on which the shorter goes on with zeros."""
    result = np.zeros((*first.shape[:-1], max(first.shape[-1], second.shape[-1])))
    result[..., : first.shape[-1]] += first
    result[..., : second.shape[-1]] -= second
    return result
