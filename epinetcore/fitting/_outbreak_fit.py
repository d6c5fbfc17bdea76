"""The generalized growth model fitted to one observed outbreak."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from epinetcore._base.arguments import flag, one_of, whole
from epinetcore._base.text import time_text
from epinetcore._base.types import CountsLike, DistributionLike, Floats, TimeLike
from epinetcore.fitting._correlation import allowing_for_correlation
from epinetcore.fitting._extrapolation import Extrapolation
from epinetcore.fitting._growth_forms import FORMS, Form
from epinetcore.fitting._growth_text import phase_lines
from epinetcore.fitting._likelihood_profile import Profile, Quantity, checked_level
from epinetcore.fitting._noise import LIKELIHOODS, CurveFit, Noise
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._phases import Phases
from epinetcore.fitting._serial_intervals import r0_from_rate
from epinetcore.fitting._series import NothingToFitError, warn_of_fractions
from epinetcore.fitting._shape_fit import ShapeFit, forecast_table
from epinetcore.fitting._window import has_given_end, late_counts, rise_and_after, windowed

if TYPE_CHECKING:
    import pandas as pd

_TRIAL_SHAPES = 5, 3, 2, 1.5, 1, 0.5, 0, -1, -3, -10


class Interval(NamedTuple):
    estimate: float
    lower: float
    upper: float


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
    correlated : bool
        Whether the intervals allow for correlation between successive counts.
    """

    form: str
    likelihood: str
    _everything: Observed
    _window: Observed
    _choice: str
    correlated: bool = False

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
            excess over the best) and weight (its share of the support). If the fit allows for
            correlation, delta is reduced to match.
        """
        import pandas as pd

        free = self._fit.aicc if self.a < 1 else math.inf  # a >= 1 is no polynomial
        rows = {
            "exponential": (1.0, self._exponential.aicc),
            "polynomial": (self.a if self.a < 1 else math.nan, free),
            "linear": (self._form.linear_a, self._with_a(self._form.linear_a).aicc),
        }
        table = pd.DataFrame(rows, index=["a", "aicc"]).T.sort_values("aicc", kind="stable")
        table["delta"] = (table.aicc - table.aicc.min()) / self._profile.widening([1, 0, 0])
        table["weight"] = np.exp(-table.delta / 2) / np.exp(-table.delta / 2).sum()
        return table.rename_axis("growth")

    def phases(
        self, generation_time: DistributionLike | None = None, level: float = 0.95
    ) -> pd.DataFrame:
        """Give the growth rate, the doubling time and R0 for each phase of the window.

        The window is cut where growth slowed, as `fitting.end_of_exponential` finds it, and an
        exponential curve is fitted to each piece. There is one phase if growth did not slow.

        Parameters
        ----------
        generation_time : DistributionLike, optional
            The distribution of the time from one infection to the next, as for `r0`. Without it,
            R0 is left out.
        level : float, default 0.95
            The confidence level, between 0 and 1.

        Returns
        -------
        DataFrame
            One row for each phase, numbered from 1, with its start, end and number of cases. The
            columns rate, doubling_time and r0 each come with a column ending in _lower and one in
            _upper. A doubling time is infinite where the rate is not above 0. After the first
            phase, r0 is the effective reproduction number.

        Examples
        --------
        >>> import epinetcore as enc
        >>> cases = [round(5 * 1.3 ** min(day, 15) * 1.02**day) for day in range(30)]
        >>> phases = enc.fit_growth(cases).phases({"mean": 5, "sd": 2})
        >>> phases.end.tolist(), phases.r0.round(1).tolist()
        ([15, 29], [3.6, 1.1])
        """
        import pandas as pd

        rows = []
        for part, fit in self._phase_fits:
            rate, slowest, fastest = rates = self._rate(fit, part, level)
            columns = {"rate": rates, "doubling_time": [*map(_doubling, (rate, fastest, slowest))]}
            if generation_time is not None:
                columns["r0"] = [r0_from_rate(one, generation_time) for one in rates]
            row = {"start": part.index[0], "end": part.index[-1], "cases": np.nansum(part.counts)}
            for name, values in columns.items():
                row |= zip((name, f"{name}_lower", f"{name}_upper"), values, strict=True)
            rows.append(row)
        return pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="phase"))

    def r0(self, generation_time: DistributionLike, level: float = 0.95) -> Interval:
        """Estimate R0 from the rate of exponential growth.

        If growth slowed within the window, the rate is that of the first of the `phases`, unless
        you gave the window's `end` yourself. The rate is turned into R0 by `fitting.r0_from_rate`.
        The interval reflects the uncertainty of the rate, and none about the generation time.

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
            If growth slowed within the window, or if the 95% interval for `a` excludes 1. No one
            rate then describes the window.
        """
        r0, cautions = self._r0(generation_time, level)
        for caution in cautions:
            warnings.warn(caution, stacklevel=2)
        return r0

    def forecast(self, steps: int, level: float = 0.95) -> pd.DataFrame:
        """Forecast the counts after the window, if growth keeps its shape.

        This is a what-if, which cannot foresee a change. For a forecast of the coming counts, use
        `epinetcore.forecast`. The interval allows for the scatter of counts and the error of the
        fit, taking the counts as independent.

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

        Warns
        -----
        UserWarning
            If the counts after the window contradict the forecast, or if the curve blows up.
        """
        ahead, table = self._extrapolate(steps, level)
        after = self._everything.index.get_loc(self._window.index[-1]) + 1
        later = self._everything.counts[after : len(self._everything) - self._n_late]
        for caution in ahead.cautions(table.upper.to_numpy(), later):
            warnings.warn(caution, stacklevel=2)
        return table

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

    def _r0(self, generation_time: DistributionLike, level: float) -> tuple[Interval, list[str]]:
        """With any reason to doubt it."""

        def r0_of(part: Observed, fit: CurveFit) -> Interval:
            rates = self._rate(fit, part, level)
            return Interval(*(r0_from_rate(rate, generation_time) for rate in rates))

        blended, doubt = r0_of(self._window, self._exponential), "growth in this window is not "
        if not self._has_bend:
            low, high = self.interval("a")
            doubt += f"exponential (a = {self.a:.2f}), so R0 describes it poorly"
            return blended, [] if low <= 1 <= high else [doubt]
        first = r0_of(*self._phase_fits[0])
        bend = time_text(self._phase_fits[0][0].index[-1])
        doubt += f"exponential throughout, but slowed after {bend}, so this R0 "
        if has_given_end(self._choice):
            return blended, [f"{doubt}blends its phases; the first has R0 {first.estimate:.2f}"]
        return first, [
            f"{doubt}is that of the first phase; one curve through the whole window would give "
            f"{blended.estimate:.2f}"
        ]

    def _extrapolate(self, steps: int, level: float) -> tuple[Extrapolation, pd.DataFrame]:
        ahead = Extrapolation.of(self._fit, self._form, whole("steps", steps, 1, 1000))
        times = self._window.following(len(ahead.expected))
        return ahead, forecast_table(times, ahead.expected, ahead.paths, level)

    def _forecast_to_draw(self, steps: int) -> pd.DataFrame:
        return self._extrapolate(steps, 0.95)[1]  # the figure itself shows what is wrong with it

    @cached_property
    def _form(self) -> Form:
        return Form(self.form, len(self._window))

    def _with_a(self, a: float | None, part: Observed | None = None) -> CurveFit:
        counts = (self._window if part is None else part).counts
        fit = Form(self.form, len(counts)).fit(Noise(self.likelihood, counts), a)
        return allowing_for_correlation(fit) if self.correlated else fit

    def _rate(self, exponential: CurveFit, part: Observed, level: float) -> list[float]:
        """With its interval."""
        form, profile = Form(self.form, len(part)), exponential.profile

        def rate(ends: Floats) -> float:
            return form.rate(np.append(1, ends)) / part.step

        return [rate(profile.best), *profile.interval(rate, level)]

    @cached_property
    def _n_late(self) -> int:
        return late_counts(self._everything)

    @cached_property
    def _phases(self) -> Phases:
        span = rise_and_after(self._everything, self._window, self._choice)
        return Phases.of(self._everything, span, self.likelihood)

    @cached_property
    def _phase_fits(self) -> list[tuple[Observed, CurveFit]]:
        parts = self._phases.within(self._window)
        if len(parts[0]) == len(self._window):
            return [(self._window, self._exponential)]
        return [(part, self._with_a(1, part)) for part in parts]

    @property
    def _has_bend(self) -> bool:
        return len(self._phase_fits[0][0]) < len(self._window)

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
        profile, level = self._profile, checked_level(level)
        if self._form.blows_up(profile.best):
            # The best a is infinite, so there is no optimum from which to walk out.
            if name != "a":
                return -math.inf, math.inf
            least = profile.last_plausible(_TRIAL_SHAPES, self._starts, level)
            return _TRIAL_SHAPES[0] if least is None else least, math.inf
        low, high = super()._ends(name, level)
        if name != "a" or self.form != "cumulative":
            return low, high

        # Nearly flat counts also fit any a with a huge earlier total, which the walk can miss.
        def checked(end: float) -> float:
            if math.isinf(end):
                return end
            trials = self.a + (end - self.a) * 1.05 * 2.0 ** np.arange(8)
            further = profile.last_plausible(trials.tolist(), self._starts, level)
            return end if further is None else further

        return checked(low), checked(high)

    @property
    def _starts(self) -> list[Floats]:
        """For the parameters other than a."""
        counts = self._fit.noise.values
        flat = [np.log([1000 * counts.mean(), len(self._window) / 1000])]
        starts = [self._exponential.profile.best, np.array(self._form.start(counts))]
        return starts + flat * (self.form == "cumulative")

    def __repr__(self) -> str:
        return self._summary(self.phases())

    def _summary(self, phases: pd.DataFrame) -> str:
        subject = "total cases" if self.form == "cumulative" else "new cases"
        weights = ", ".join(
            f"{name} {weight:.0%}" for name, weight in self.compare().weight.dropna().items()
        )
        window = self._window
        missing = f" and {(~window.known).sum()} missing" * (not window.known.all())
        return "\n".join(
            [
                *(phase_lines(phases, window.unit) if self._has_bend else []),
                f"Generalized growth of {subject}, f' = r f^a, by {self.likelihood} likelihood",
                f"  window: {time_text(self.window[0])} to {time_text(self.window[1])} "
                f"({self._choice}), {window.known.sum()} counts{missing}, "
                f"{np.nansum(window.counts):,.0f} cases",
                f"{self._describe('a')}; 1 is exponential and {self._form.linear_a:g} linear",
                f"{self._describe('r')} per {window.unit}",
                self._describe("b"),
                f"  doubling time at the end of the window: {self.doubling_time:.3g} "
                f"{window.unit}s",
                f"  Akaike weights: {weights or 'too few counts'}",
                *(f"  {caution}" for caution in self._cautions),
                "  the intervals allow for correlation between successive counts"
                if self.correlated
                else "  the intervals take the counts as independent; for an epidemic, use "
                "correlated=True",
            ]
        )

    @property
    def _cautions(self) -> list[str]:
        cautions, everything = [], self._everything
        if self._n_late:
            first = everything.index[-self._n_late]
            late = f"the counts from {time_text(first)} on look incompletely reported"
            if self.window[1] >= first:
                cautions.append(f"{late}, so growth may seem slower than it is")
            elif self._phases.finding == "late-reports":
                cautions.append(f"{late}, and were left out")
        if self._form.blows_up(self._profile.best):
            cautions.append(
                "the only clear rise is in the last count, so these counts cannot settle the "
                "shape or the doubling time; rely on the intervals, not the estimates"
            )
        residuals = self._profile.residuals(self._profile.best)
        scatter = (residuals**2).sum() / (len(residuals) - 3)
        if self.likelihood == "poisson" and scatter > 2 and not self.correlated:
            cautions.append(
                f"the counts vary {scatter:.0f} times as much as Poisson allows, so these "
                "intervals are too narrow"
            )
        return cautions


def _doubling(rate: float) -> float:
    return math.log(2) / rate if rate > 0 else math.inf


def fit_growth(
    counts: CountsLike,
    *,
    form: str = "incidence",
    likelihood: str = "negative-binomial",
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    correlated: bool = False,
) -> GrowthFit:
    """Find out whether an observed outbreak grows exponentially.

    The counts are fitted to the generalized growth model `f' = r f^a`. Its shape `a` is 1 for
    exponential growth, and less for slower growth. For the counts of a real outbreak, set
    `correlated=True`, or the intervals will be too narrow.

    Parameters
    ----------
    counts : CountsLike
        New cases at even intervals, never running totals: a sequence, or a Series such as
        `read_cases` gives. NaN is a missing count.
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
        The last date or position to use. By default, the first peak, or the last count if there is
        none. Last counts that look incompletely reported are then left out.
    correlated : bool, default False
        Whether to widen the intervals because chance carries over from each count to the later
        ones, as it does when cases infect others. The estimates stay the same.

    Returns
    -------
    GrowthFit
        The shape, rate and doubling time with intervals, and methods for R0 and forecasts.

    Raises
    ------
    ValueError
        If the window has under five counts or under three above 0, or if they are flat or falling.

    Warns
    -----
    UserWarning
        If the counts are not whole numbers, which only the "log" likelihood accepts.

    Examples
    --------
    >>> import epinetcore as enc
    >>> fit = enc.fit_growth([10, 14, 20, 28, 40, 57, 80, 113, 160, 226])
    >>> round(fit.a, 1), round(fit.doubling_time, 1)
    (1.0, 2.0)
    >>> fit.compare().index[0]
    'exponential'
    """
    fit = fit_window(*windowed(counts, start, end), form, likelihood, correlated)
    warn_of_fractions("counts", fit._window.counts)
    return fit


def fit_window(
    everything: Observed,
    window: Observed,
    choice: str,
    form: str = FORMS[0],
    likelihood: str = LIKELIHOODS[0],
    correlated: bool = False,
) -> GrowthFit:
    one_of("form", form, FORMS)
    one_of("likelihood", likelihood, LIKELIHOODS)
    fit = GrowthFit(form, likelihood, everything, window, choice, flag("correlated", correlated))
    trend = fit._exponential.means if form == "incidence" else fit._fit.means
    if (window.counts > 0).sum() < 3:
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
