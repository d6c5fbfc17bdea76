"""How the shape of growth changes as an outbreak goes on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import one_of, whole
from epinetcore._base.text import time_text
from epinetcore._base.types import CountsLike, Floats, TimeLike
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._bend_search import BendSearch
from epinetcore.fitting._noise import LIKELIHOODS, CurveFit, Noise, fit_curve
from epinetcore.fitting._observed import Observed, windowed
from epinetcore.fitting._outbreak_fit import LEAST_COUNTS, fit_growth
from epinetcore.fitting._series import NothingToFitError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MOST_FITS = 60
_LEAST_PHASE = 4


def _rise_and_after(counts: Any, start: Any, end: Any) -> Observed:
    """By default, the rising phase and half as long again."""
    everything, rise, _ = windowed(counts, start, end, LEAST_COUNTS)
    first, last = everything.index.get_indexer(rise.index[[0, -1]])
    return rise if end is not None else everything.part(first, last + len(rise) // 2)


def rolling_shape(
    counts: CountsLike,
    window: int | None = None,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Estimate the shape of growth as it would have been estimated at each time.

    This repeats `fit_growth` on the counts up to each time, to show when growth stopped being
    exponential. At most 60 times are fitted, evenly spaced.

    Parameters
    ----------
    counts : CountsLike
        New cases at even intervals, never running totals: a sequence, or a Series such as
        `read_cases` gives.
    window : int, optional
        The number of latest counts in each fit, at least 5. By default every fit runs from the
        start.
    start : TimeLike, optional
        The first date or position to use. By default, where the rising phase starts.
    end : TimeLike, optional
        The last date or position to use. By default the counts cover the rising phase and half as
        long again.
    **options
        The keywords `form` and `likelihood` of `fit_growth`.

    Returns
    -------
    DataFrame
        The shape and its 95% interval in the columns a, lower and upper, indexed by the last time
        of each fit. A row is NaN where the counts do not grow.
    """
    import pandas as pd

    span = _rise_and_after(counts, start, end)
    length = (
        min(len(span), 8) if window is None else whole("window", window, LEAST_COUNTS, len(span))
    )
    lasts = np.arange(len(span) - 1, length - 2, -(1 + (len(span) - length) // _MOST_FITS))[::-1]
    series, rows = pd.Series(span.counts, span.index), []
    for last in lasts:
        first = 0 if window is None else last + 1 - length
        try:
            fit = fit_growth(series, start=span.index[first], end=span.index[last], **options)
            rows.append((fit.a, *fit.interval("a")))
        except NothingToFitError:
            rows.append((np.nan,) * 3)
    return pd.DataFrame(rows, index=span.index[lasts], columns=["a", "lower", "upper"])


@dataclass(frozen=True, repr=False, eq=False)
class Slowdown(Saveable):
    """The time at which exponential growth gave way to a lower rate.

    Rates are per day if the counts have dates, or an index named "day" or "week", and otherwise per
    step from one count to the next.

    Attributes
    ----------
    time : TimeLike or None
        The date or position at which growth slowed, or None if the counts show no clear slowing.
    earliest : TimeLike or None
        The start of the 95% interval for `time`.
    latest : TimeLike or None
        The end of that interval.
    rate_before : float
        The exponential growth rate up to `time`, or throughout if there is no clear slowing.
    rate_after : float
        The rate after `time`, which is negative if cases fell. With no clear slowing it equals
        `rate_before`.
    """

    time: TimeLike | None
    earliest: TimeLike | None
    latest: TimeLike | None
    rate_before: float
    rate_after: float
    _span: Observed
    _means: Floats

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the counts with the fitted curve.

        Returns
        -------
        DataFrame
            The columns cases and fitted, by date or position.
        """
        import pandas as pd

        return pd.DataFrame({"cases": self._span.counts, "fitted": self._means}, self._span.index)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the counts, the fitted curve and the time at which growth slowed.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import cases

        return cases.slowdown(self.to_frame(), self.time, self.earliest, self.latest, ax)

    def __repr__(self) -> str:
        span = f"{time_text(self._span.index[0])} to {time_text(self._span.index[-1])}"
        if self.time is None:
            return f"No clear end to exponential growth from {span}"
        return (
            f"Exponential growth gave way at {time_text(self.time)} "
            f"(95%: {time_text(self.earliest)} to {time_text(self.latest)})\n"
            f"  growth per {self._span.unit}: {self.rate_before:.3f} before and "
            f"{self.rate_after:z.3f} after, over {span}"
        )


def end_of_exponential(
    counts: CountsLike,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    likelihood: str = "negative-binomial",
) -> Slowdown:
    """Find the time at which exponential growth gave way.

    A line with one bend is fitted through the logarithm of the counts. The interval holds every
    time for the bend that the likelihood cannot reject, and is widened where neighbouring residuals
    are correlated.

    Parameters
    ----------
    counts : CountsLike
        New cases at even intervals, never running totals: a sequence, or a Series such as
        `read_cases` gives.
    start : TimeLike, optional
        The first date or position to use. By default, where the rising phase starts.
    end : TimeLike, optional
        The last date or position to use. By default the counts cover the rising phase and half as
        long again.
    likelihood : {"negative-binomial", "poisson", "log"}, default "negative-binomial"
        How counts scatter around the curve. The negative binomial allows for more scatter than the
        Poisson, and "log" is least squares on the logarithms.

    Returns
    -------
    Slowdown
        The time with its 95% interval, and the growth rates before and after.

    Raises
    ------
    ValueError
        If there are under nine counts to use, or if they fall from the start.
    """
    span = _rise_and_after(counts, start, end)
    if len(span) < 2 * _LEAST_PHASE + 1:
        raise NothingToFitError(
            f"the series is too short: a bend needs {2 * _LEAST_PHASE + 1} counts, got {len(span)}"
        )
    t, noise = (
        np.arange(len(span)),
        Noise(one_of("likelihood", likelihood, LIKELIHOODS), span.counts),
    )

    def fit_line(*columns: Any) -> CurveFit:
        design = np.column_stack([t * 0 + 1, *columns])
        guess = np.linalg.lstsq(design, np.log(span.counts + 0.5))[0]
        return fit_curve(lambda p: np.exp(design @ p), guess, noise)

    def fit_bend(bend: int) -> CurveFit:
        return fit_line(np.minimum(t, bend), np.maximum(t - bend, 0))

    search = BendSearch(
        lambda bend: fit_bend(bend).aicc, _LEAST_PHASE - 1, len(t) - _LEAST_PHASE - 1
    )
    best, straight = fit_bend(search.best()), fit_line(t)
    _, before, after = best.profile.best / span.step

    residuals = best.profile.residuals(best.profile.best)
    correlation = np.clip(residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-300), 0, 0.9)
    reach = (
        best.profile.critical_rise(0.95)
        * (1 + correlation)
        / (1 - correlation)
        * len(t)
        / (len(t) - 4)
    )
    # Twice the reach, since the best of many bends is being tested.
    if before <= max(after, 0) or straight.aicc - best.aicc < 2 * reach:
        rate = float(straight.profile.best[1] / span.step)
        return Slowdown(None, None, None, rate, rate, span, straight.means)
    times = span.index[[search.best(), *search.outermost_within(float(reach))]]
    return Slowdown(times[0], times[1], times[2], float(before), float(after), span, best.means)
