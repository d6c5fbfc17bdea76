"""How the shape of growth changes as an outbreak goes on."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from epinetcore._base.arguments import one_of, whole
from epinetcore._base.text import time_text
from epinetcore._base.types import CountsLike, Floats, TimeLike
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._bends import LEAST_PHASE, fit_line
from epinetcore.fitting._fit_growth import fit_window
from epinetcore.fitting._noise import LIKELIHOODS, Noise
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._phases import Phases
from epinetcore.fitting._series import NothingToFitError, warn_of_fractions
from epinetcore.fitting._window import (
    LEAST_COUNTS,
    has_given_end,
    late_counts,
    rise_and_after,
    windowed,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MOST_FITS = 60
_WHY_NO_BEND = {
    "no-slowing": "",
    "never-exponential": ": no exponential phase can be made out, since growth slowed gradually "
    "from the start, as polynomial growth does",
    "late-reports": ": the counts after that look incompletely reported, which would explain "
    "any slowing in them",
}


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
        `read_cases` gives. NaN is a missing count.
    window : int, optional
        The number of latest counts in each fit, at least 5. By default every fit runs from the
        start.
    start : TimeLike, optional
        The first date or position to use. By default, where the rising phase starts.
    end : TimeLike, optional
        The last date or position to use. By default the counts cover the rising phase and half as
        long again, without any that look incompletely reported.
    **options
        The keywords `form`, `likelihood` and `correlated` of `fit_growth`.

    Returns
    -------
    DataFrame
        The shape and its 95% interval in the columns a, lower and upper, indexed by the last time
        of each fit. A row is NaN where the counts do not grow, or where that time's count is
        missing.
    """
    import pandas as pd

    everything, rise, choice = windowed(counts, start, end)
    span = rise_and_after(everything, rise, choice)
    if not has_given_end(choice):
        span = span.between(None, everything.index[-1 - late_counts(everything)])
    length = (
        min(len(span), 8) if window is None else whole("window", window, LEAST_COUNTS, len(span))
    )
    lasts = np.arange(len(span) - 1, length - 2, -(1 + (len(span) - length) // _MOST_FITS))[::-1]
    rows = np.full((len(lasts), 3), np.nan)
    for row, last in zip(rows, lasts, strict=True):
        first = 0 if window is None else last + 1 - length
        part = span.part(first + int(span.known[first:].argmax()), last)
        if span.known[last] and part.known.sum() >= LEAST_COUNTS:
            with contextlib.suppress(NothingToFitError):
                fit = fit_window(span, part, choice, **options)
                row[:] = fit.a, *fit.interval("a")
    warn_of_fractions("counts", span.counts)
    return pd.DataFrame(rows, index=span.index[lasts], columns=["a", "lower", "upper"])


@dataclass(frozen=True, repr=False, eq=False)
class Slowdown(Saveable):
    """The time at which exponential growth gave way to a lower rate.

    Rates are per day if the counts have dates, or an index named "day" or "week", and otherwise per
    step from one count to the next.

    Attributes
    ----------
    time : TimeLike or None
        The last date or position of exponential growth, or None if the counts show no clear end.
        `finding` then says why.
    earliest : TimeLike or None
        The start of the 95% interval for `time`.
    latest : TimeLike or None
        The end of that interval.
    rate_before : float
        The exponential growth rate up to `time`. With no clear end, it is the mean rate throughout.
    rate_after : float
        The rate in the phase after `time`, which is negative if cases fell. With no clear end it
        equals `rate_before`.
    """

    time: TimeLike | None
    earliest: TimeLike | None
    latest: TimeLike | None
    rate_before: float
    rate_after: float
    _span: Observed
    _means: Floats
    _why_none: str = ""
    """The finding, where it is neither "slowed" nor "no-slowing"."""
    _later_fields: ClassVar = {"_why_none": 2}

    @classmethod
    def _of(cls, phases: Phases, likelihood: str) -> Slowdown:
        span = phases.span
        lines = [fit_line(Noise(likelihood, part.counts)) for part in phases.within(span)]
        rates = [float(line.profile.best[1] / span.step) for line in lines]
        means = np.concatenate([line.means for line in lines])
        if not phases.bends:
            why = "" if phases.finding == "no-slowing" else phases.finding
            return cls(None, None, None, rates[0], rates[0], span, means, why)
        bend = phases.bends[0]
        time, earliest, latest = span.index[[bend.place, bend.earliest, bend.latest]]
        return cls(time, earliest, latest, rates[0], rates[1], span, means)

    @property
    def finding(self) -> str:
        """What the counts show.

        It is "slowed" if there is a `time`. Otherwise it is "no-slowing", "never-exponential" if
        polynomial growth describes the whole rise, or "late-reports" if the only slowing is in last
        counts that look incompletely reported.
        """
        return self._why_none or ("no-slowing" if self.time is None else "slowed")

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
            return f"No clear end to exponential growth from {span}{_WHY_NO_BEND[self.finding]}"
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

    A line that bends, and may also step down, is fitted through the logarithm of the counts. If
    growth slowed more than once, the first time is given. The interval holds every time that the
    likelihood cannot reject, allowing for correlation between successive counts.

    No time is given if polynomial growth describes the rise about as well, or if the slowing is
    only in last counts that look incompletely reported.

    Parameters
    ----------
    counts : CountsLike
        New cases at even intervals, never running totals: a sequence, or a Series such as
        `read_cases` gives. NaN is a missing count.
    start : TimeLike, optional
        The first date or position to use. By default, where the rising phase starts.
    end : TimeLike, optional
        The last date or position to use. By default the counts cover the rising phase and half as
        long again, without any that look incompletely reported.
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
    one_of("likelihood", likelihood, LIKELIHOODS)
    everything, rise, choice = windowed(counts, start, end)
    span = rise_and_after(everything, rise, choice)
    if (n_known := span.known.sum()) <= 2 * LEAST_PHASE:
        raise NothingToFitError(
            f"the series is too short: a bend needs {2 * LEAST_PHASE + 1} counts, got {n_known}"
        )
    slowdown = Slowdown._of(Phases.of(everything, span, likelihood), likelihood)
    warn_of_fractions("counts", span.counts)
    return slowdown
