"""`fit_growth`: choosing the window, and refusing counts that do not grow."""

from __future__ import annotations

from epinetcore._base.arguments import flag, one_of
from epinetcore._base.text import time_text
from epinetcore._base.types import CountsLike, TimeLike
from epinetcore.fitting._growth_forms import FORMS
from epinetcore.fitting._noise import LIKELIHOODS
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._outbreak_fit import GrowthFit
from epinetcore.fitting._series import NothingToFitError, warn_of_fractions
from epinetcore.fitting._window import windowed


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
    free = fit._whole.free.means
    trend = fit._whole.exponential.means if form == "incidence" else free
    if (window.counts > 0).sum() < 3:
        raise NothingToFitError(
            "the window is too short of cases: a fit needs three counts above 0"
        )
    is_flat = form == "incidence" and min(trend[-1] / trend[0], free[-1] / free[0]) <= 1 + 1e-9
    if is_flat or (form == "cumulative" and trend[-1] < 0.8 * trend[0]):
        raise NothingToFitError(
            f"the counts are flat or falling from {time_text(fit.window[0])} to "
            f"{time_text(fit.window[1])}, so there is no growth to fit"
        )
    return fit
