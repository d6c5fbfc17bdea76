"""Branching that runs out of generations, as on a graph of small diameter (Vazquez 2006)."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import positive, real
from epinetcore._base.arrays import time_array
from epinetcore._base.distributions import Distribution
from epinetcore._base.scipy_distributions import is_scipy, with_classic_names
from epinetcore._base.text import shown
from epinetcore._base.types import DistributionLike, Floats

_CELLS = 2**13


@dataclass(frozen=True)
class FiniteBranching:
    """The mean epidemic curve when chains of transmission have a limited length.

    This is the branching process of Vazquez (2006) for a network of small diameter, with
    exponentially distributed generation times. Growth is exponential at first and polynomial later.
    The numbers of equations refer to that paper.

    Parameters
    ----------
    index_r0 : float
        The mean number of people that the index case infects.
    r0 : float
        The mean number of people that each later case infects.
    depth : float
        The last generation, from 1 to a million. It need not be a whole number.
    generation_time : float, default 1.0
        The mean time from one infection to the next, in any unit.
    """

    index_r0: float
    r0: float
    depth: float
    generation_time: float = 1.0

    def __post_init__(self) -> None:
        for name in ("index_r0", "r0", "generation_time"):
            positive(name, getattr(self, name))
        if not 1 <= real("depth", self.depth) <= 1e6:
            raise ValueError(f"depth must be between 1 and 1e6, got {shown(self.depth)}")

    @property
    def crossover_time(self) -> float:
        """The time around which growth turns from exponential to polynomial (Eq. 9)."""
        return self.generation_time * self.depth / self.r0

    def incidence(self, times: ArrayLike) -> Floats:
        """Compute the mean incidence (Eq. 8).

        Parameters
        ----------
        times : array_like
            The times since the index case was infected, in the unit of `generation_time`.

        Returns
        -------
        ndarray
            The new cases per unit of time, at each time.
        """
        from scipy.special import gammaincc, hyperu

        # The sum of x^d / d! for d < D is e^x Q(D, x). Where Q underflows, it is its last term
        # times x U(1, D + 1, x).
        t = self._scaled(times)
        x = self.r0 * t
        tail = gammaincc(self.depth, x)
        early = tail > 1e-280
        log_shape = self._log_polynomial(t)
        log_shape[early] = x[early] - t[early] + np.log(tail[early])
        log_shape[~early] += np.log(x[~early] * hyperu(1, self.depth + 1, x[~early]))
        return self._from_log(log_shape)

    def exponential_limit(self, times: ArrayLike) -> Floats:
        """Compute the exponential curve that incidence follows at early times (Eq. 10).

        Parameters
        ----------
        times : array_like
            The times since the index case was infected, in the unit of `generation_time`.

        Returns
        -------
        ndarray
            The new cases per unit of time. They are accurate well before `crossover_time`.
        """
        return self._from_log((self.r0 - 1) * self._scaled(times))

    def polynomial_limit(self, times: ArrayLike) -> Floats:
        """Compute the damped polynomial curve that incidence follows at late times (Eq. 11).

        Parameters
        ----------
        times : array_like
            The times since the index case was infected, in the unit of `generation_time`.

        Returns
        -------
        ndarray
            The new cases per unit of time. They are accurate well after `crossover_time`.
        """
        return self._from_log(self._log_polynomial(self._scaled(times)))

    def _scaled(self, times: ArrayLike) -> Floats:
        return time_array("times", times) / self.generation_time

    def _log_polynomial(self, t: Floats) -> Floats:
        from scipy.special import gammaln, xlogy

        return np.asarray(xlogy(self.depth - 1, self.r0 * t) - gammaln(self.depth) - t)

    def _from_log(self, log_shape: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(log_shape + np.log(self.index_r0 / self.generation_time)))


def branching_incidence(
    times: ArrayLike,
    reproduction_numbers: ArrayLike,
    generation_time: DistributionLike | Sequence[DistributionLike] = 1.0,
) -> Floats:
    """Compute the mean incidence of a branching process with any generation times.

    This is Eq. 6 of Vazquez (2006), found by convolution on a fine grid. Unlike `FiniteBranching`,
    it lets each generation have its own reproduction number and generation time.

    Parameters
    ----------
    times : array_like
        The times since the index case was infected, in the unit of `generation_time`.
    reproduction_numbers : array_like
        The mean number of people infected by a case of generation 0, 1, ..., D - 1. Generation D is
        the last.
    generation_time : DistributionLike or list of DistributionLike, default 1.0
        A continuous distribution of the time from one infection to the next, or a list with one for
        each reproduction number. Here a single number is the mean of an exponential distribution,
        and not a fixed time.

    Returns
    -------
    ndarray
        The new cases per unit of time, at each time.

    Raises
    ------
    ValueError
        If the times reach too far for the grid to resolve the generation times.
    """
    t = time_array("times", times)
    means = time_array("reproduction_numbers", reproduction_numbers)
    several = isinstance(generation_time, list | tuple | np.ndarray)
    given: Any = generation_time if several else [generation_time] * len(means)
    distributions = [_with_density(distribution) for distribution in given]
    if len(distributions) != len(means):
        raise ValueError(
            f"generation_time must have one distribution for each of the {len(means)} "
            "reproduction numbers, "
            f"got {len(distributions)}"
        )

    step = (t.max() or 1) / _CELLS
    spread = min(
        float(np.diff(distribution.ppf([0.25, 0.75]))[0]) for distribution in distributions
    )
    if step > spread / 10:
        raise ValueError(
            f"times reach {t.max():g}, too far to resolve generation times whose quartiles are "
            f"{spread:g} apart; use times up to {spread / 10 * _CELLS:g}"
        )
    cell_ends = np.arange(_CELLS + 2, dtype=np.float64) * float(step)
    incidence = means[0] * distributions[0].pdf(t)
    cases = means[0] * _cell_masses(distributions[0], cell_ends)
    for generation in range(1, len(means)):
        masses = _cell_masses(distributions[generation], cell_ends)
        # Not by FFT, whose rounding would swamp the early times once it is multiplied up.
        cases = means[generation] * np.convolve(cases, masses)[: len(masses)]
        # Each delay is put at the middle of its cell, which moves the sum on by half a step.
        middles = cell_ends[:-1] + step * (generation + 1) / 2
        incidence += np.interp(t, [0, *middles], [0, *(cases / step)])
    return np.asarray(incidence)


def _cell_masses(distribution: Any, ends: Floats) -> Floats:
    """From whichever of the two tails is the more accurate."""
    below = distribution.cdf(ends)
    return np.asarray(np.where(below[1:] < 0.5, np.diff(below), -np.diff(distribution.sf(ends))))


def _with_density(given: Any) -> Any:
    """Keeps scipy's own functions, since its other families reach the engine as tables."""
    if isinstance(given, numbers.Real):
        given = f"exponential(mean={positive('generation_time', given)!r})"
    distribution = Distribution.of("generation_time", given)
    if distribution.delay.atoms or distribution.cdf(np.zeros(1))[0] > 0:
        raise TypeError(
            "generation_time must be a mean or a continuous distribution of times above 0, "
            f"got {shown(given)}"
        )
    return with_classic_names(given) if is_scipy(given) else distribution
