"""`dynamic_survival` and its result."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from epinetcore._base.arguments import whole
from epinetcore._base.cautions import warn
from epinetcore._base.text import shown
from epinetcore._base.types import CountsLike, Floats
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._forecast.result import MOST_STEPS
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._survival import checks, text
from epinetcore.fitting._survival.errors import ErrorModel
from epinetcore.fitting._survival.future import SurvivalStates
from epinetcore.fitting._survival.likelihood import Ridge, ridge_of
from epinetcore.fitting._survival.region import NAMES, SurvivalRegion

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_RATES = ("a", "b", "growth_rate")


@dataclass(frozen=True, repr=False, eq=False)
class DynamicSurvival(Saveable):
    """An SIR epidemic on a Poisson network, as `dynamic_survival` fits it to counts.

    Rates are per day if the counts have dates, even weekly ones, and otherwise per step. The
    estimates are where the likelihood is greatest, however flat it is, so read each with its
    `interval`. If that is at an edge, they are the limits there, such as an infinite `n`. If the
    best curve is a plain exponential, `a`, `b` and `r0` are NaN.

    Attributes
    ----------
    a : float
        The rate at which a contact stops being able to transmit: `tau + gamma`.
    b : float
        The rate at which a new case infects others at the start: `tau` times the mean degree.
    rho : float
        Those infectious at the start of the first count, as a share of those susceptible.
    r0 : float
        The basic reproduction number, `b / a`.
    n : float
        The effective population: those susceptible at the start who would be counted if infected.
    growth_rate : float
        The early exponential growth rate, `b - a`. Unlike the others, it shows before the peak.
    describes_counts : bool
        False if the counts clearly do not follow such a curve. The estimates then mean nothing,
        and their intervals have no limits.
    cautions : list of str
        The reasons to distrust this fit, if there are any.
    """

    a: float
    b: float
    rho: float
    r0: float
    n: float
    growth_rate: float
    describes_counts: bool
    cautions: list[str]
    _observed: Observed
    _fitted: Floats
    _region: SurvivalRegion
    _states: SurvivalStates
    _n_incomplete: int
    _first_format: ClassVar = 2

    def interval(self, name: str = "r0", level: float = 0.95) -> tuple[float, float]:
        """Give a confidence interval for one of the estimates.

        It allows for the chance of transmission, for scatter in reporting and for some drift in
        transmission, so it is wider than that of the textbook likelihood.

        Parameters
        ----------
        name : {"r0", "a", "b", "rho", "n", "growth_rate"}, default "r0"
            The estimate.
        level : float, default 0.95
            The probability that the interval holds the true value.

        Returns
        -------
        tuple of float
            The lower and the upper limit. Where the counts set none, it is the end of what is
            possible: infinity, 0, or 1 for the lower limit of `r0` and the upper one of `rho`.

        Examples
        --------
        >>> import epinetcore as enc
        >>> fit = enc.fitting.dynamic_survival([4, 5, 9, 12, 19, 26, 41, 57, 85, 120])
        >>> fit.interval("r0")
        (1.0, inf)
        """
        if not isinstance(name, str) or name not in NAMES:
            raise ValueError(f"name must be one of {', '.join(NAMES)}, got {shown(name)}")
        level = checked_level(level)
        if not self.describes_counts:
            return self._region.limits(name)
        step = self._observed.step if name in _RATES else 1
        low, high = self._region.interval(name, level)
        estimate = getattr(self, name)  # a limit, such as b = growth_rate, lies just off the grid
        return float(np.fmin(low / step, estimate)), float(np.fmax(high / step, estimate))

    def forecast(self, steps: int, level: float = 0.95) -> pd.DataFrame:
        """Forecast the next counts, if the epidemic goes on as the model says.

        The model ends every epidemic by running out of susceptibles. If control measures or
        behaviour slowed yours, the forecast will be too low; compare `epinetcore.forecast`. The
        intervals come from 2,000 simulated continuations, and are the same every time.

        Parameters
        ----------
        steps : int
            The number of counts to forecast, from 1 to 1,000. The first follows the last count.
        level : float, default 0.95
            The probability that the prediction interval holds a count.

        Returns
        -------
        DataFrame
            New cases by date or position, in the columns mean, lower, median and upper. The median
            is the best single guess. Before the peak, the mean can be far larger.

        Warns
        -----
        UserWarning
            If the curve does not describe the counts, if the last ones look incomplete, or if the
            forecast is sure of a fall that the counts do not show yet.

        Examples
        --------
        >>> import epinetcore as enc
        >>> fit = enc.fitting.dynamic_survival([5, 14, 41, 95, 162, 170, 118, 66, 31, 17])
        >>> fit.forecast(3)["median"].is_monotonic_decreasing
        True
        """
        import pandas as pd

        tail = (1 - checked_level(level)) / 2
        times = self._observed.following(whole("steps", steps, 1, MOST_STEPS))
        if not self.describes_counts:
            warn("the curve does not describe these counts, so use epinetcore.forecast instead")
        elif self._n_incomplete:
            warn("the last counts look incompletely reported; if so, this forecast is far too low")
        counts = self._states.simulate(len(times))
        lower, median, upper = _quantiles(counts, [tail, 0.5, 1 - tail])
        half_peak = self._fitted.max() / 2
        if self.describes_counts and self._fitted[-1] > half_peak > upper[-1]:
            warn(
                "this forecast foresees a fall that the counts do not show yet, which comes only "
                "if susceptibles are running out; on real epidemics it has often been far too low"
            )
        columns = {"mean": counts.mean(axis=1), "lower": lower, "median": median, "upper": upper}
        return pd.DataFrame(columns, times)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the estimates with their 95% intervals.

        Returns
        -------
        DataFrame
            A row for each of a, b, rho, r0, n and growth_rate, in the columns estimate, lower and
            upper.
        """
        import pandas as pd

        rows = [(getattr(self, name), *self.interval(name)) for name in NAMES]
        return pd.DataFrame(rows, pd.Index(NAMES, name="parameter"), ["estimate", "lower", "upper"])

    @property
    def fitted(self) -> pd.Series:
        """The counts that the fitted curve expects, at the times of the observed ones."""
        import pandas as pd

        return pd.Series(self._fitted, self._observed.index, name="fitted", copy=True)

    def plot(self, ax: Axes | None = None, *, steps: int | None = None) -> Axes:
        """Draw the counts, the fitted curve, and the forecast with its 50% and 95% intervals.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default a new figure is made.
        steps : int, optional
            The number of counts to forecast, from 0 to 1,000. By default it is a third of the
            series and at most 28, or 0 if the curve does not describe the counts.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        import pandas as pd

        from epinetcore.plots.survival import survival_fit

        if steps is None:
            steps = min(len(self._observed) // 3, 28) * self.describes_counts
        quantiles = None
        if steps := whole("steps", steps, 0, MOST_STEPS):
            levels = [0.025, 0.25, 0.5, 0.75, 0.975]
            values = _quantiles(self._states.simulate(steps), levels).T
            quantiles = pd.DataFrame(values, self._observed.following(steps), levels)
        counts = pd.Series(self._observed.counts, self._observed.index)
        return survival_fit(
            counts, self.fitted, quantiles, self._n_incomplete, self.describes_counts, ax
        )

    def __repr__(self) -> str:
        finding = text.MISFIT
        if self.describes_counts:
            estimates = {n: text.Estimate(getattr(self, n), *self.interval(n)) for n in NAMES}
            finding = text.finding(estimates, self._observed.unit)
        paragraphs = [finding, *(f"Caution: {caution}" for caution in self.cautions)]
        return "\n".join(textwrap.fill(paragraph, 100) for paragraph in paragraphs)


def _quantiles(counts: Floats, levels: list[float]) -> Floats:
    return np.asarray(np.quantile(counts, levels, axis=1, method="inverted_cdf"))


def dynamic_survival(cases: CountsLike) -> DynamicSurvival:
    """Fit an SIR epidemic on a Poisson network to one wave of counts, of unknown population.

    This is the dynamic survival analysis of KhudaBukhsh, Choi, Kenah and Rempała (2020). The share
    still susceptible follows `S' = -a S ln S - b (S - S**2) - b rho S` from `S(0) = 1`, and the
    estimates are those of maximum likelihood for infection times that are counted by interval.
    The intervals also allow for the way in which each case changes the later counts.

    R0 and the population are read from the shape of the whole wave, so before the peak their
    intervals are wide or open. The model takes any slowing for a shortage of susceptibles, has no
    latent period, and has exponential infectious periods. Where that is wrong so is R0, even if
    the curve fits.

    Parameters
    ----------
    cases : CountsLike
        New cases at even intervals, in whole numbers: a sequence, or a Series such as `read_cases`
        gives. NaN is a missing count. It needs 6 counts and 20 cases, and must include a rise.
        Time starts where the first interval does.

    Returns
    -------
    DynamicSurvival
        It has the estimates `a`, `b`, `rho`, `r0` and `n`, and `interval`, `forecast` and `plot`,
        and lists in `cautions` any reasons to doubt it.

    Raises
    ------
    ValueError
        If the counts are too few, negative, fractional or at uneven times, or if they never rise.

    Examples
    --------
    With a mean degree of 10, R0 is 10 * 0.05 / (0.05 + 0.2) = 2.

    >>> import epinetcore as enc
    >>> degrees = enc.graphs.sample_degrees("poisson(10)", 20_000, seed=1)
    >>> graph = enc.graphs.configuration(degrees, seed=1)
    >>> cases = enc.simulate(graph, enc.SIR(0.05, 0.2), n_initial=20, seed=1).incidence()
    >>> cases[0] -= 20  # the index cases
    >>> fit = enc.fitting.dynamic_survival(cases)
    >>> low, high = fit.interval("r0")
    >>> 1.5 < low < 2 < high < 3
    True
    """
    observed = checks.checked_counts(cases)
    ridge = ridge_of(observed.counts)
    model = ErrorModel(observed.counts, ridge)
    region = SurvivalRegion(
        ridge.log_excess,
        model.distances,
        ridge.curves.features[:, :3],
        np.array([one.covariance for one in model.errors]),
        float(np.nansum(observed.counts)),
    )
    a, b, rho, r0, n, rate = _estimates(ridge)
    fitted = ridge.curves.means[ridge.best].copy()
    verdict = checks.verdict(observed, model, region)
    return DynamicSurvival(
        a / observed.step,
        b / observed.step,
        rho,
        r0,
        n,
        rate / observed.step,
        verdict.describes_counts,
        verdict.cautions,
        observed,
        fitted,
        region,
        SurvivalStates.drawn(model),
        verdict.n_incomplete,
    )


def _estimates(ridge: Ridge) -> tuple[float, ...]:
    """In the order of NAMES. At an end of the search they are limits, not the grid's last point."""
    a, b, rho, n = (float(values[ridge.best]) for values in ridge.curves[:4])
    if ridge.is_exponential[ridge.best]:
        return np.nan, np.nan, 0.0, np.nan, np.inf, b - a
    if ridge.best == 0:
        return np.inf, np.inf, 0.0, 1.0, np.inf, b - a
    if ridge.best == len(ridge.deviance) - 1:
        return 0.0, b - a, rho, np.inf, n, b - a
    return a, b, rho, b / a, n, b - a
