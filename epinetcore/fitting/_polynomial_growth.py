"""Polynomial growth with an exponential cut-off, after Vazquez (2006)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import positive
from epinetcore._base.arrays import time_array
from epinetcore._base.types import Floats
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._series import NothingToFitError, checked_curve

_LEAST_POINTS = 5
_DECISIVE_RATIO = 2


@dataclass(frozen=True)
class PolynomialGrowth(Saveable):
    """An epidemic curve that rises like a polynomial and then decays exponentially.

    The incidence is `total` times the gamma density with shape `depth` and scale `generation_time`,
    which is Eq. 11 of Vazquez (2006).

    Attributes
    ----------
    depth : float
        The number of generations, which the paper calls D. Early growth is a polynomial of degree D
        - 1.
    generation_time : float
        The mean time from one infection to the next, as given or fitted.
    total : float
        The number of cases under the whole curve.
    r2 : float
        The share of the variance in incidence that the curve explains.
    """

    depth: float
    generation_time: float
    total: float
    r2: float

    def curve(self, times: ArrayLike) -> Floats:
        """Compute the fitted incidence.

        Parameters
        ----------
        times : array_like
            The times since the index case was infected, in the unit of `generation_time`.

        Returns
        -------
        ndarray
            The new cases per unit of time, at each time.
        """
        return self.total * _gamma_density(
            time_array("times", times), self.depth, self.generation_time
        )


def _gamma_density(t: Floats, shape: float, scale: float) -> Floats:
    from scipy.special import gammaln, xlogy

    return np.asarray(np.exp(xlogy(shape - 1, t / scale) - t / scale - gammaln(shape)) / scale)


def fit_polynomial_growth(
    times: ArrayLike, incidence: ArrayLike, generation_time: float | None = None
) -> PolynomialGrowth:
    """Fit polynomial growth with an exponential decay to a mean epidemic curve.

    The curve of Vazquez (2006) is in proportion to `t ** (D - 1) * exp(-t / generation_time)`. It
    is fitted by least squares.

    Parameters
    ----------
    times : array_like
        Rising times since the index case was infected, in any unit.
    incidence : array_like
        The new cases per unit of time, at each of those times. NaN is a missing value.
    generation_time : float, optional
        The mean generation time, in the unit of `times`. By default it is fitted too.

    Returns
    -------
    PolynomialGrowth
        The number of generations D, the generation time and the quality of the fit.

    Raises
    ------
    ValueError
        If there are under five values, or if they never rise above the first.
    """
    from scipy.optimize import least_squares

    t, y = checked_curve(times, incidence, least=_LEAST_POINTS)
    fixed = [] if generation_time is None else [positive("generation_time", generation_time)]
    height = y.max()
    y = y / height

    def best_curve(logs: Floats) -> tuple[float, Floats]:
        density = _gamma_density(t, 1 + np.exp(logs[0]), *(fixed or np.exp(logs[1:])))
        total = float(density @ y / max(density @ density, 1e-300))
        return total, total * density

    # The peak lies at (D - 1) T_G, and the mean at D T_G.
    peak = t[y.argmax()]
    scale = fixed[0] if fixed else max(np.average(t, weights=y * np.gradient(t)) - peak, peak / 20)
    start = np.log([peak / scale] if fixed else [peak / scale, scale])
    found = least_squares(
        lambda logs: best_curve(logs)[1] - y, start, bounds=(start - 9, start + 9)
    )
    total, curve = best_curve(found.x)
    r2 = 1 - ((curve - y) ** 2).sum() / ((y - y.mean()) ** 2).sum()
    scale = fixed[0] if fixed else np.exp(found.x[1])
    return PolynomialGrowth(
        float(1 + np.exp(found.x[0])), float(scale), float(total * height), float(r2)
    )


@dataclass(frozen=True)
class GrowthChoice(Saveable):
    """Whether an exponential or a polynomial curve describes a rise better.

    Both are straight lines through the logarithm of incidence, one against time and the other
    against the logarithm of time.

    Attributes
    ----------
    verdict : str
        One of "exponential", "polynomial" and "undetermined".
    window : tuple of float
        The first and the last time that were fitted.
    rate : float
        The growth rate of the exponential curve, per unit of time.
    degree : float
        The degree of the polynomial curve.
    exponential_misfit : float
        The root mean square residual of the exponential curve, on the logarithmic scale.
    polynomial_misfit : float
        The same for the polynomial curve.
    """

    verdict: Literal["exponential", "polynomial", "undetermined"]
    window: tuple[float, float]
    rate: float
    degree: float
    exponential_misfit: float
    polynomial_misfit: float


def exponential_or_polynomial(
    times: ArrayLike, incidence: ArrayLike, generation_time: float | None = None
) -> GrowthChoice:
    """Decide whether a mean epidemic curve rises exponentially or like a polynomial.

    The rivals are `exp(rate * t)` and `t ** degree * exp(-t / generation_time)`. Both have two
    parameters, and are fitted on the logarithmic scale up to the time when incidence first reaches
    half its peak. The first fifth of that time, which belongs to the index case, is left out.

    A verdict needs one misfit to be over twice the other. It is no significance test, because the
    points of a mean curve are not independent.

    Parameters
    ----------
    times : array_like
        Rising times since the index case was infected, in any unit.
    incidence : array_like
        The new cases per unit of time, at each of those times. NaN is a missing value.
    generation_time : float, optional
        The mean generation time, in the unit of `times`. By default the polynomial has no
        exponential decay.

    Returns
    -------
    GrowthChoice
        The verdict, and both fits.

    Raises
    ------
    ValueError
        If the part of the rise that is fitted has under five values above 0.
    """
    t, y = checked_curve(times, incidence, least=_LEAST_POINTS)
    decay = 0 if generation_time is None else 1 / positive("generation_time", generation_time)
    half_way = t[np.argmax(y >= y.max() / 2)]
    rising = (y > 0) & (t > half_way / 5) & (t <= half_way)
    if rising.sum() < _LEAST_POINTS:
        raise NothingToFitError(
            f"the rise is too short: it needs {_LEAST_POINTS} values above 0 before half the peak, "
            f"and has {rising.sum()}; use finer times"
        )
    t, logs = t[rising], np.log(y[rising])
    rate, exponential = _line(t, logs)
    degree, polynomial = _line(np.log(t), logs + decay * t)
    verdict: Literal["exponential", "polynomial", "undetermined"] = "undetermined"
    if max(exponential, polynomial) > _DECISIVE_RATIO * min(exponential, polynomial):
        verdict = "exponential" if exponential < polynomial else "polynomial"
    return GrowthChoice(verdict, (float(t[0]), float(t[-1])), rate, degree, exponential, polynomial)


def _line(x: Floats, y: Floats) -> tuple[float, float]:
    x, y = x - x.mean(), y - y.mean()
    slope = float(x @ y / (x @ x))
    return slope, float(np.sqrt(np.mean((y - slope * x) ** 2)))
