"""The generalized growth model fitted to one observed outbreak."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from epinetcore._base.arguments import whole
from epinetcore._base.text import time_text
from epinetcore._base.types import DistributionLike, TimeLike
from epinetcore.fitting._extrapolation import Extrapolation
from epinetcore.fitting._growth_text import phase_lines
from epinetcore.fitting._likelihood_profile import Profile, Quantity, checked_level
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._phases import Phases
from epinetcore.fitting._serial_intervals import r0_from_rate
from epinetcore.fitting._shape_fit import ShapeFit, forecast_table
from epinetcore.fitting._window import has_given_end, late_counts, rise_and_after
from epinetcore.fitting._window_fit import WindowFit

if TYPE_CHECKING:
    import pandas as pd

_FASTEST_DOUBLING = 1.5  # days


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
    _later_fields: ClassVar = {"correlated": 2}

    @property
    def b(self) -> float:
        """The value of the fitted curve at the start of the window, in cases."""
        return self._unlogged("b")

    @property
    def dispersion(self) -> float:
        """How much the counts scatter around the curve.

        The variance of a count is `mean + dispersion * mean ** 2`. With the "log" likelihood, this
        is the variance of a count's logarithm.
        """
        return self._whole.free.noise.dispersion

    @property
    def window(self) -> tuple[TimeLike, TimeLike]:
        """The first and the last date or position that were fitted."""
        return self._window.index[0], self._window.index[-1]

    @property
    def doubling_time(self) -> float:
        """The doubling time at the end of the window. It is constant only if `a` is 1."""
        return self._unlogged("doubling_time")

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

        free = self._whole.free.aicc if self.a < 1 else math.inf  # a >= 1 is no polynomial
        rows = {
            "exponential": (1.0, self._whole.exponential.aicc),
            "polynomial": (self.a if self.a < 1 else math.nan, free),
            "linear": (
                self._whole.form.linear_a,
                self._whole.with_a(self._whole.form.linear_a).aicc,
            ),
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
        for fit in self._phase_fits:
            part, rates = fit.window, fit.rate(level)
            rate, slowest, fastest = rates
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
            If growth slowed within the window, if it was never exponential, or if the 95% interval
            for `a` excludes 1. No one rate then describes the window.
        """
        r0, cautions = self._r0(generation_time, level)
        if cautions:
            warnings.warn("; ".join(cautions + self._too_fast), stacklevel=2)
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
        return table.assign(fitted=pd.Series(self._whole.free.means, index=self._window.index))

    def _r0(self, generation_time: DistributionLike, level: float) -> tuple[Interval, list[str]]:
        """With any reason to doubt it."""

        def r0_of(fit: WindowFit) -> Interval:
            return Interval(*(r0_from_rate(rate, generation_time) for rate in fit.rate(level)))

        blended, doubt = r0_of(self._whole), "growth in this window is not "
        if not self._has_bend:
            low, high = self.interval("a")
            if low <= 1 <= high and self._phases.finding != "never-exponential":
                return blended, []
            return blended, [f"{doubt}exponential (a = {self.a:.2f}), so R0 describes it poorly"]
        first = r0_of(self._phase_fits[0])
        bend = time_text(self._phase_fits[0].window.index[-1])
        doubt += f"exponential throughout, but slowed after {bend}, so this R0 "
        if has_given_end(self._choice):
            return blended, [f"{doubt}blends its phases; the first has R0 {first.estimate:.2f}"]
        return first, [
            f"{doubt}is that of the first phase; one curve through the whole window would give "
            f"{blended.estimate:.2f}"
        ]

    def _extrapolate(self, steps: int, level: float) -> tuple[Extrapolation, pd.DataFrame]:
        ahead = Extrapolation.of(self._whole.free, self._whole.form, whole("steps", steps, 1, 1000))
        times = self._window.following(len(ahead.expected))
        return ahead, forecast_table(times, ahead.expected, ahead.paths, level)

    def _forecast_to_draw(self, steps: int) -> pd.DataFrame:
        return self._extrapolate(steps, 0.95)[1]  # the figure itself shows what is wrong with it

    @cached_property
    def _whole(self) -> WindowFit:
        return WindowFit(self._window, self.form, self.likelihood, self.correlated)

    @cached_property
    def _n_late(self) -> int:
        return late_counts(self._everything)

    @cached_property
    def _phases(self) -> Phases:
        span = rise_and_after(self._everything, self._window, self._choice)
        return Phases.of(self._everything, span, self.likelihood)

    @cached_property
    def _phase_fits(self) -> list[WindowFit]:
        parts = self._phases.within(self._window)
        if len(parts[0]) == len(self._window):
            return [self._whole]
        return [replace(self._whole, window=part) for part in parts]

    @property
    def _has_bend(self) -> bool:
        return self._phase_fits[0] is not self._whole

    @property
    def _profile(self) -> Profile:
        return self._whole.free.profile

    @property
    def _quantities(self) -> dict[str, Quantity]:
        return self._whole.quantities

    def _ends(self, name: str, level: float) -> tuple[float, float]:
        return self._whole.ends(name, checked_level(level))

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
                f"{self._describe('a')}; 1 is exponential and {self._whole.form.linear_a:g} linear",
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
            elif self._phases.is_cut_short:
                cautions.append(f"{late}, and were left out")
        return cautions + self._too_fast + self._whole.cautions

    @property
    def _too_fast(self) -> list[str]:
        if not self._has_bend or self._window.unit != "day":
            return []
        doubling = _doubling(self._phase_fits[0].rate(0.95)[0])
        return [
            f"a doubling every {doubling:.2g} days more often shows the start of testing than "
            "transmission, so the first phase may overstate R0"
        ] * (doubling < _FASTEST_DOUBLING)


def _doubling(rate: float) -> float:
    return math.log(2) / rate if rate > 0 else math.inf
