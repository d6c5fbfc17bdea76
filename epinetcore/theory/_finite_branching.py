"""Branching that runs out of generations, as on a graph of small diameter (Vazquez 2006)."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import positive, real
from epinetcore._base.arrays import time_array
from epinetcore._base.distributions import Distribution
from epinetcore._base.scipy_distributions import is_scipy, with_classic_names
from epinetcore._base.text import shown
from epinetcore._base.types import Floats

_CELLS = 2**13


@dataclass(frozen=True)
class FiniteBranching:
    """Mean incidence when generation times are exponential and generation `depth` is the last.

    The index case infects `index_r0` others on average, and every later case `r0`. `depth` need
    not be whole.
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
        """Growth is exponential well before this time, and polynomial well after it (Eq. 9)."""
        return self.generation_time * self.depth / self.r0

    def incidence(self, times: ArrayLike) -> Floats:
        """New cases per unit of time (Eq. 8)."""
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
        """The incidence at early times (Eq. 10)."""
        return self._from_log((self.r0 - 1) * self._scaled(times))

    def polynomial_limit(self, times: ArrayLike) -> Floats:
        """The incidence at late times (Eq. 11)."""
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
    times: ArrayLike, reproduction_numbers: ArrayLike, generation_time: Any = 1.0
) -> Floats:
    """Mean incidence for any generation-time distributions (Eq. 6), by convolution on a fine grid.

    Args:
        times: When to evaluate it.
        reproduction_numbers: The offspring means of generations 0, 1, ..., D - 1. Generation D
            is the last.
        generation_time: A continuous distribution, or the mean of an
            exponential one, or a list of these with one per generation.
    """
    t = time_array("times", times)
    means = time_array("reproduction_numbers", reproduction_numbers)
    several = isinstance(generation_time, list | tuple | np.ndarray)
    distributions = [
        _with_density(distribution)
        for distribution in (generation_time if several else [generation_time] * len(means))
    ]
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
    """scipy's own functions are kept, since its other families reach the engine as tables."""
    if isinstance(given, numbers.Real):
        given = f"exponential(mean={positive('generation_time', given)!r})"
    distribution = Distribution.of("generation_time", given)
    if distribution.delay.atoms or distribution.cdf(np.zeros(1))[0] > 0:
        raise TypeError(
            "generation_time must be a mean or a continuous distribution of times above 0, "
            f"got {shown(given)}"
        )
    return with_classic_names(given) if is_scipy(given) else distribution
