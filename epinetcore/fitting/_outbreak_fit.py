"""The generalized growth model fitted to one observed outbreak."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from epinetcore._base.arguments import one_of, whole
from epinetcore._base.text import time_text
from epinetcore._base.types import CountsLike, DistributionLike, Floats, TimeLike
from epinetcore.fitting._growth_forms import FORMS, Form
from epinetcore.fitting._likelihood_profile import Profile, Quantity, checked_level
from epinetcore.fitting._noise import LIKELIHOODS, CurveFit, Noise, fit_curve
from epinetcore.fitting._observed import Observed, windowed
from epinetcore.fitting._serial_intervals import r0_from_rate
from epinetcore.fitting._series import NothingToFitError
from epinetcore.fitting._shape_fit import N_PATHS, ShapeFit, forecast_table

if TYPE_CHECKING:
    import pandas as pd

LEAST_COUNTS = 5
_TRIAL_SHAPES = 5, 3, 2, 1.5, 1, 0.5, 0, -1, -3, -10


class Interval(NamedTuple):
    estimate: float
    lower: float
    upper: float


def fit_shape(window: Observed, form: Form, likelihood: str, a: float | None = None) -> CurveFit:
    """With `a` fixed, or free."""
    noise, start = Noise(likelihood, window.counts), form.start(window.counts)
    if a is not None:
        return fit_curve(lambda ends: form.means([a, *ends]), start, noise)
    return fit_curve(form.means, [(1 + form.linear_a) / 2, *start], noise)


@dataclass(frozen=True, repr=False, eq=False)
class GrowthFit(ShapeFit):
    """The generalized growth model, fitted to the case counts of one outbreak.

    The model is `f' = r f^a`, with `f = b` at the start of the window. Rates and times are in days
    if the counts have dates, or an index named "day" or "week", and otherwise in steps from one
    count to the next.

    Attributes
    ----------
    form : str
        "incidence" if f is the new cases, or "cumulative" if it is the total so far.
    likelihood : str
        How counts scatter around the curve: "negative-binomial", "poisson" or "log".
    """

    form: str
    likelihood: str
    _everything: Observed
    _window: Observed
    _choice: str

    @property
    def b(self) -> float:
        """The value of the fitted curve at the start of the window, in cases."""
        return math.exp(self._profile.best[1])

    @property
    def dispersion(self) -> float:
        """How much the counts scatter around the curve.

        The variance of a count is `mean + dispersion * mean ** 2`. With the "log" likelihood, this
        is the variance of a count's logarithm.
        """
        return self._fit.noise.dispersion

    @property
    def window(self) -> tuple[TimeLike, TimeLike]:
        """The first and the last date or position that were fitted."""
        return self._window.index[0], self._window.index[-1]

    @property
    def doubling_time(self) -> float:
        """The doubling time at the end of the window. It is constant only if `a` is 1."""
        return math.exp(self._quantities["doubling_time"](self._profile.best))

    def compare(self) -> pd.DataFrame:
        """Compare exponential, polynomial and linear growth as descriptions of the counts.

        Returns
        -------
        DataFrame
            One row for each form of growth, best first. The columns are its shape a, its aicc
            (Akaike's information criterion for small samples, where lower is better), delta (the
            excess over the best) and weight (its share of the support).
        """
        import pandas as pd

        free = self._fit.aicc if self.a < 1 else math.inf  # a >= 1 is no polynomial
        rows = {
            "exponential": (1.0, self._exponential.aicc),
            "polynomial": (self.a if self.a < 1 else math.nan, free),
            "linear": (self._form.linear_a, self._with_a(self._form.linear_a).aicc),
        }
        table = pd.DataFrame(rows, index=["a", "aicc"]).T.sort_values("aicc", kind="stable")
        table["delta"] = table.aicc - table.aicc.min()
        table["weight"] = np.exp(-table.delta / 2) / np.exp(-table.delta / 2).sum()
        return table.rename_axis("growth")

    def r0(self, generation_time: DistributionLike, level: float = 0.95) -> Interval:
        """Estimate R0 from the exponential curve that best fits the window.

        The growth rate is turned into R0 by `fitting.r0_from_rate`. The interval reflects the
        uncertainty of the rate, and none about the generation time.

        Parameters
        ----------
        generation_time : DistributionLike
            The distribution of the time from one infection to the next, such as
            `{"mean": 5, "sd": 2}` for a gamma distribution, `"lognormal(mean=5,sd=2)"` or a
            `scipy.stats` distribution. A single number is a fixed time, and a plain sequence holds
            the probabilities of the times 0, 1, 2 and so on. It is in the fit's unit of time, which
            is days if the counts have dates.
        level : float, default 0.95
            The confidence level, between 0 and 1.

        Returns
        -------
        Interval
            A named tuple of `estimate`, `lower` and `upper`.

        Warns
        -----
        UserWarning
            If the 95% interval for `a` excludes 1. Growth is then not exponential, and R0 has no
            clear meaning.
        """
        low, high = self.interval("a")
        if not low <= 1 <= high:
            message = (
                f"growth in this window is not exponential (a = {self.a:.2f}), so R0 describes "
                "it poorly"
            )
            warnings.warn(message, stacklevel=2)

        def rate(ends: Floats) -> float:
            return self._form.rate(np.append(1, ends)) / self._window.step

        profile = self._exponential.profile
        rates = rate(profile.best), *profile.interval(rate, level)
        return Interval(*(r0_from_rate(value, generation_time) for value in rates))

    def forecast(self, steps: int, level: float = 0.95) -> pd.DataFrame:
        """Forecast the counts after the window, if growth keeps its shape.

        The interval allows for both the scatter of counts and the error of the fit.

        Parameters
        ----------
        steps : int
            The number of counts to forecast, from 1 to 1,000.
        level : float, default 0.95
            The probability that the prediction interval holds a count.

        Returns
        -------
        DataFrame
            New cases by date or position, in the columns mean, lower and upper.
        """
        n = len(self._window)
        ahead = n + np.arange(whole("steps", steps, 1, 1000), dtype=np.float64)
        rng = np.random.default_rng(0)  # a way to integrate, so the same every time
        draws = self._profile.draws(N_PATHS, rng).T[:, :, None]
        # Along a direction that the data leave open, most draws are no fit at all.
        with np.errstate(all="ignore"):
            losses = (self._fit.noise.residuals(self._form.means(draws)) ** 2).sum(axis=1)
        means = self._form.means(draws[:, self._profile.is_plausible(losses)], ahead)
        paths = self._fit.noise.draw(np.where(np.isnan(means), np.inf, means), n / (n - 3), rng)
        expected = np.nan_to_num(
            self._form.means(self._profile.best, ahead), nan=np.inf, posinf=np.inf
        )
        return forecast_table(self._window.following(len(ahead)), expected, paths, level)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the counts with the fitted curve.

        Returns
        -------
        DataFrame
            All the counts by date or position, in the columns cases and fitted. Outside the window,
            fitted is NaN.
        """
        import pandas as pd

        table = pd.DataFrame({"cases": self._everything.counts}, index=self._everything.index)
        return table.assign(fitted=pd.Series(self._fit.means, index=self._window.index))

    @cached_property
    def _form(self) -> Form:
        return Form(self.form, len(self._window))

    def _with_a(self, a: float | None) -> CurveFit:
        return fit_shape(self._window, self._form, self.likelihood, a)

    @cached_property
    def _fit(self) -> CurveFit:
        return self._with_a(None)

    @cached_property
    def _exponential(self) -> CurveFit:
        return self._with_a(1)

    @property
    def _profile(self) -> Profile:
        return self._fit.profile

    @property
    def _quantities(self) -> dict[str, Quantity]:
        form, log_step = self._form, math.log(self._window.step)
        return {
            "a": lambda p: float(p[0]),
            "r": lambda p: form.log_r(p) - log_step,
            "b": lambda p: float(p[1]),
            "doubling_time": lambda p: (
                log_step + math.log(math.log(2) / min(max(form.final_rate(p), 1e-300), 1e300))
            ),
        }

    def _ends(self, name: str, level: float) -> tuple[float, float]:
        if not self._form.blows_up(self._profile.best):
            return super()._ends(name, level)
        # The best a is infinite, so there is no optimum from which to walk out.
        level, rest = checked_level(level), self._exponential.profile.best
        if name != "a":
            return -math.inf, math.inf
        return self._profile.least_plausible_first(_TRIAL_SHAPES, rest, level), math.inf

    def __repr__(self) -> str:
        subject = "total cases" if self.form == "cumulative" else "new cases"
        weights = ", ".join(
            f"{name} {weight:.0%}" for name, weight in self.compare().weight.dropna().items()
        )
        lines = [
            f"Generalized growth of {subject}, f' = r f^a, by {self.likelihood} likelihood",
            f"  window: {time_text(self.window[0])} to {time_text(self.window[1])} "
            f"({self._choice}), "
            f"{len(self._window)} counts, {self._window.counts.sum():,.0f} cases",
            f"{self._describe('a')}; 1 is exponential and {self._form.linear_a:g} linear",
            f"{self._describe('r')} per {self._window.unit}",
            self._describe("b"),
            f"  doubling time at the end of the window: {self.doubling_time:.3g} "
            f"{self._window.unit}s",
            f"  Akaike weights: {weights or 'too few counts'}",
        ]
        if self._form.blows_up(self._profile.best):
            lines.append(
                "  the only clear rise is in the last count, so these counts cannot settle the "
                "shape or the doubling time; rely on the intervals, not the estimates"
            )
        scatter = (self._profile.residuals(self._profile.best) ** 2).sum() / (len(self._window) - 3)
        if self.likelihood == "poisson" and scatter > 2:
            lines.append(
                f"  the counts vary {scatter:.0f} times as much as Poisson allows, so these "
                "intervals are too narrow"
            )
        return "\n".join(lines)


def fit_growth(
    counts: CountsLike,
    *,
    form: str = "incidence",
    likelihood: str = "negative-binomial",
    start: TimeLike | None = None,
    end: TimeLike | None = None,
) -> GrowthFit:
    """Find out whether an observed outbreak grows exponentially.

    The counts are fitted to the generalized growth model `f' = r f^a`. Its shape `a` is 1 for
    exponential growth, and less for slower growth. Counts are taken as independent around the
    curve, so weekday patterns and changes in testing make the intervals too narrow.

    Parameters
    ----------
    counts : CountsLike
        New cases at even intervals, never running totals: a sequence, or a Series such as
        `read_cases` gives.
    form : {"incidence", "cumulative"}, default "incidence"
        What f stands for. With "incidence" it is the new cases, and linear growth is `a = 0`. With
        "cumulative" it is the total so far, as in Viboud, Simonsen and Chowell (2016), and linear
        growth of new cases is `a = 1/2`.
    likelihood : {"negative-binomial", "poisson", "log"}, default "negative-binomial"
        How counts scatter around the curve. The negative binomial allows for more scatter than the
        Poisson, and "log" is least squares on the logarithms.
    start : TimeLike, optional
        The first date or position to use. By default, where the rising phase starts.
    end : TimeLike, optional
        The last date or position to use. By default, the first peak that a clear fall follows, or
        the last count if there is none.

    Returns
    -------
    GrowthFit
        The shape, rate and doubling time with intervals, and methods for R0 and forecasts.

    Raises
    ------
    ValueError
        If the window has under five counts or under three above 0, or if they are flat or falling.

    Examples
    --------
    >>> import epinetcore as enc
    >>> fit = enc.fit_growth([10, 14, 20, 28, 40, 57, 80, 113, 160, 226])
    >>> round(fit.a, 1), round(fit.doubling_time, 1)
    (1.0, 2.0)
    >>> fit.compare().index[0]
    'exponential'
    """
    one_of("form", form, FORMS)
    one_of("likelihood", likelihood, LIKELIHOODS)
    fit = GrowthFit(form, likelihood, *windowed(counts, start, end, LEAST_COUNTS))
    trend = fit._exponential.means if form == "incidence" else fit._fit.means
    if np.count_nonzero(fit._window.counts) < 3:
        raise NothingToFitError(
            "the window is too short of cases: a fit needs three counts above 0"
        )
    is_flat = (
        form == "incidence"
        and min(trend[-1] / trend[0], fit._fit.means[-1] / fit._fit.means[0]) <= 1 + 1e-9
    )
    if is_flat or (form == "cumulative" and trend[-1] < 0.8 * trend[0]):
        raise NothingToFitError(
            f"the counts are flat or falling from {time_text(fit.window[0])} to "
            f"{time_text(fit.window[1])}, so there is no growth to fit"
        )
    return fit
