"""Reproduction numbers from generation sizes, and from the early rise of incidence."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import one_of, positive
from epinetcore._base.types import Floats
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._series import (
    NothingToFitError,
    checked_series,
    counts_with_gaps,
    warn_of_fractions,
)


def reproduction_numbers(generation_sizes: ArrayLike, method: str = "instantaneous") -> Floats:
    """Estimate the number of people that a case infects, at each generation of one epidemic.

    The estimators are Eqs. 1, 6 and 7 of Spricer and Trapman (2017). Below, `I[i]` is the number of
    cases in generation i, and `J[i]` is the total up to and including it.

    Parameters
    ----------
    generation_sizes : array_like
        The numbers of cases in generations 0, 1, 2 and so on.
    method : {"instantaneous", "cumulative", "cumulative-after-index"}, default "instantaneous"
        The first is `I[i] / I[i-1]`, and the second is `(J[i] - J[0]) / J[i-1]`. The third is
        `(J[i] - J[1]) / (J[i-1] - J[0])`, which leaves out the index case, whose number of contacts
        follows another distribution.

    Returns
    -------
    ndarray
        One estimate for each generation. It is NaN where there are no earlier cases to divide by,
        as in generation 0.

    Examples
    --------
    >>> import epinetcore as enc
    >>> enc.fitting.reproduction_numbers([1, 4, 8, 12]).tolist()
    [nan, 4.0, 2.0, 1.5]
    """
    one_of("method", method, ["instantaneous", "cumulative", "cumulative-after-index"])
    first = 1 if method == "cumulative-after-index" else 0
    sizes = checked_series("generation_sizes", generation_sizes, least=first + 2)
    parents, offspring = sizes[first:-1], sizes[first + 1 :]
    if method != "instantaneous":
        parents, offspring = parents.cumsum(), offspring.cumsum()
    estimates = np.full(len(sizes), np.nan)
    np.divide(offspring, parents, out=estimates[first + 1 :], where=parents > 0)
    return estimates


@dataclass(frozen=True)
class EarlyR0(Saveable):
    """An early growth rate, and the R0 that it implies under two models.

    Both models assume that everyone mixes with everyone.

    Attributes
    ----------
    rate : float
        The exponential growth rate, per reporting interval.
    rate_error : float
        The standard error of the regression. It is too small, because the counts of an epidemic are
        correlated.
    next_generation : float
        R0 if generations are exactly one infectious period apart: `exp(rate * period)`.
    ode : float
        R0 if infectious periods are exponentially distributed, as in the SIR differential
        equations: `1 + rate * period`.
    """

    rate: float
    rate_error: float
    next_generation: float
    ode: float


def r0_from_incidence(incidence: ArrayLike, infectious_period: float = 1.0) -> EarlyR0:
    """Estimate R0 from a straight line through the logarithms of early case counts.

    Parameters
    ----------
    incidence : array_like
        New cases at even intervals: at least three counts, all above 0. Pass only the part that
        grows exponentially. NaN is a missing count.
    infectious_period : float, default 1.0
        The mean infectious period, in reporting intervals.

    Returns
    -------
    EarlyR0
        The growth rate, and the R0 that it implies under two models.

    Raises
    ------
    ValueError
        If there are too few counts, if one is 0, or if they are flat or falling.

    Warns
    -----
    UserWarning
        If the counts are not whole numbers.

    Examples
    --------
    >>> import epinetcore as enc
    >>> early = enc.fitting.r0_from_incidence([1, 3, 6, 12, 17])
    >>> round(early.next_generation, 2), round(early.ode, 2)
    (2.02, 1.71)
    """
    from scipy.stats import linregress

    period = positive("infectious_period", infectious_period)
    counts = counts_with_gaps("incidence", incidence, least=3)
    if not counts.all():
        raise ValueError(
            f"incidence is 0 at position {np.nanargmin(counts)}, which has no logarithm; "
            "start later, or add the counts up over longer intervals"
        )
    times = np.flatnonzero(~np.isnan(counts))
    line = linregress(times, np.log(counts[times] / counts[times[0]]))
    rate = float(line.slope)
    if rate <= 0:
        raise NothingToFitError(
            "incidence is flat or falling, so it has no early growth to give R0"
        )
    if rate * period > 700:
        raise ValueError(f"infectious_period must be in reporting intervals, got {period:g}")
    warn_of_fractions("incidence", counts)
    return EarlyR0(rate, float(line.stderr), math.exp(rate * period), 1 + rate * period)
