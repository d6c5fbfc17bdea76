"""Reproduction numbers from generation sizes, and from the early rise of incidence."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import one_of, positive
from epinetcore._base.types import Floats
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._series import NothingToFitError, checked_series


def reproduction_numbers(generation_sizes: ArrayLike, method: str = "instantaneous") -> Floats:
    """The mean offspring per case, estimated at each generation i of I_0, I_1, ...

    With J_i the cases up to generation i, and after Spricer and Trapman (2017), `method` is

    - "instantaneous": I_i / I_(i-1) (Eq. 1);
    - "cumulative": (J_i - J_0) / J_(i-1) (Eq. 6);
    - "cumulative-after-index": (J_i - J_1) / (J_(i-1) - J_0) (Eq. 7), which leaves out the index
      case, whose degree follows another law.

    Entries with no parents to divide by, such as entry 0, are NaN.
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
    """Two readings of one growth rate. Both assume uniform mixing."""

    rate: float
    """Per reporting interval."""
    rate_error: float
    """The regression's standard error. Counts in an epidemic are correlated, so it is too small."""
    next_generation: float
    """R0 if every case is infectious for exactly one period: exp(rate * period)."""
    ode: float
    """R0 if periods are exponential, as in the SIR equations: 1 + rate * period."""


def r0_from_incidence(incidence: ArrayLike, infectious_period: float = 1.0) -> EarlyR0:
    """R0 from a straight line through the logs of early counts at even intervals.

    Pass only the part that grows exponentially. `infectious_period` is in reporting intervals.
    """
    from scipy.stats import linregress

    period = positive("infectious_period", infectious_period)
    counts = checked_series("incidence", incidence, least=3)
    if not counts.all():
        raise ValueError(
            f"incidence is 0 at position {counts.argmin()}, which has no logarithm; "
            "start later, or add the counts up over longer intervals"
        )
    line = linregress(np.arange(len(counts)), np.log(counts / counts[0]))
    rate = float(line.slope)
    if rate <= 0:
        raise NothingToFitError(
            "incidence is flat or falling, so it has no early growth to give R0"
        )
    if rate * period > 700:
        raise ValueError(f"infectious_period must be in reporting intervals, got {period:g}")
    return EarlyR0(rate, float(line.stderr), math.exp(rate * period), 1 + rate * period)
