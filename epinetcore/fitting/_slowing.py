"""How the shape of growth changes as an outbreak goes on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import one_of, whole
from epinetcore._base.text import time_text
from epinetcore._base.types import Floats
from epinetcore._storage.saveable import Saveable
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
    counts: Any, window: int | None = None, *, start: Any = None, end: Any = None, **options: Any
) -> pd.DataFrame:
    """a, with its 95% interval, as it would have been estimated at each time.

    Each fit runs from the start, or over the last `window` counts. Where those do not grow, the row
    is NaN. At most 60 times are fitted, evenly spaced. `options` go to `fit_growth`.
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
    """Exponential growth at one rate, then at a lower one. Rates are per day if there are dates."""

    time: Any
    """When growth gave way; None if the counts show no clear slowing."""
    earliest: Any
    latest: Any
    """With `earliest`, a 95% interval."""
    rate_before: float
    rate_after: float
    _span: Observed
    _means: Floats

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({"cases": self._span.counts, "fitted": self._means}, self._span.index)

    def plot(self, ax: Axes | None = None) -> Axes:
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
    counts: Any, *, start: Any = None, end: Any = None, likelihood: str = "negative-binomial"
) -> Slowdown:
    """When exponential growth gave way: the bend in a broken line through the log of the counts.

    The interval holds every time that the likelihood cannot reject, widened where neighbouring
    residuals are correlated. By default it looks at the rising phase and half as long again.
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

    bends = t[_LEAST_PHASE - 1 : -_LEAST_PHASE]
    fits = [fit_line(np.minimum(t, bend), np.maximum(t - bend, 0)) for bend in bends]
    losses = np.array([fit.aicc for fit in fits])
    best, straight = fits[losses.argmin()], fit_line(t)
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
    plausible = bends[losses <= losses.min() + reach]
    times = span.index[[bends[losses.argmin()], plausible[0], plausible[-1]]]
    return Slowdown(times[0], times[1], times[2], float(before), float(after), span, best.means)
