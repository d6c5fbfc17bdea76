"""The generalized growth model fitted to one observed outbreak."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from epinetcore._base.arguments import one_of, whole
from epinetcore._base.text import time_text
from epinetcore._base.types import Floats
from epinetcore.fitting._growth_forms import FORMS, Form
from epinetcore.fitting._likelihood_profile import Profile, Quantity
from epinetcore.fitting._noise import LIKELIHOODS, CurveFit, Noise, fit_curve
from epinetcore.fitting._observed import Observed, windowed
from epinetcore.fitting._serial_intervals import r0_from_rate
from epinetcore.fitting._series import NothingToFitError
from epinetcore.fitting._shape_fit import N_PATHS, ShapeFit, forecast_table

if TYPE_CHECKING:
    import pandas as pd

LEAST_COUNTS = 5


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
    """f' = r f^a with f(0) = b at the start of the window.

    r is per day if the counts have dates, and otherwise per step.
    """

    form: str
    likelihood: str
    _everything: Observed
    _window: Observed
    _choice: str

    @property
    def b(self) -> float:
        return math.exp(self._profile.best[1])

    @property
    def dispersion(self) -> float:
        """The variance of a count is mean + dispersion * mean ** 2; for "log", that of its log."""
        return self._fit.noise.dispersion

    @property
    def window(self) -> tuple[Any, Any]:
        """The first and the last time fitted."""
        return self._window.index[0], self._window.index[-1]

    @property
    def doubling_time(self) -> float:
        """Of f, at the end of the window. It is constant only if a = 1."""
        return math.exp(self._quantities["doubling_time"](self._profile.best))

    def compare(self) -> pd.DataFrame:
        """Exponential, polynomial and linear growth by AICc, best first, with Akaike weights."""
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

    def r0(self, generation_time: Any, level: float = 0.95) -> Interval:
        """R0 from the best exponential through the window; see `fitting.r0_from_rate`.

        It warns if the interval for a excludes 1, since R0 then has no clear meaning.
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
        """The next counts if growth keeps its shape: columns mean, lower and upper.

        The interval allows for both the scatter of counts and the error of the fit.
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
        """All the counts, with the fitted curve inside the window."""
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
                log_step + math.log(math.log(2) / max(form.rate(p, at_end=True), 1e-300))
            ),
        }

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
        scatter = (self._profile.residuals(self._profile.best) ** 2).sum() / (len(self._window) - 3)
        if self.likelihood == "poisson" and scatter > 2:
            lines.append(
                f"  the counts vary {scatter:.0f} times as much as Poisson allows, so these "
                "intervals are too narrow"
            )
        return "\n".join(lines)


def fit_growth(
    counts: Any,
    *,
    form: str = "incidence",
    likelihood: str = "negative-binomial",
    start: Any = None,
    end: Any = None,
) -> GrowthFit:
    """Fits the generalized growth model f' = r f^a to new cases at even intervals.

    Args:
        counts: A sequence, or a Series such as `read_cases` gives. Always new cases, not totals.
        form: "incidence" takes f to be the new cases, so that linear growth is a = 0. "cumulative"
            takes f to be the total so far, as Viboud, Simonsen and Chowell (2016) do, and linear
            growth is then a = 1/2.
        likelihood: "negative-binomial", "poisson", or "log" for least squares on the logs.
        start: The first date or position to fit. By default, where the rising phase starts.
        end: The last. By default, the first peak that a clear fall follows.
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
