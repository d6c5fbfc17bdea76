"""The exponential regression of Kresge and Petruzelli (2021)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import real
from epinetcore._base.arrays import real_array
from epinetcore._base.types import Floats
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._series import NothingToFitError, checked_curve

_LEAST_POINTS = 4
_MOST_FOLDINGS = 20  # of e, over the window; past it the curve fits one point and no other


@dataclass(frozen=True)
class ExponentialRise(Saveable):
    """The curve `y = offset + a exp(b t)`, fitted to the early rise of an epidemic.

    Attributes
    ----------
    a : float
        The height of the curve above `offset` at time 0, in the unit of the incidence.
    b : float
        The exponential growth rate, per unit of time.
    offset : float
        The constant that was given, in the unit of the incidence.
    until : float
        The last time that was fitted.
    """

    a: float
    b: float
    offset: float
    until: float

    def curve(self, times: ArrayLike) -> Floats:
        """Compute the fitted incidence.

        Parameters
        ----------
        times : array_like
            The times, in the unit of those that were fitted.

        Returns
        -------
        ndarray
            The value of the curve at each time.
        """
        return np.asarray(self.offset + self.a * np.exp(self.b * real_array("times", times)))


def fit_exponential_rise(
    times: ArrayLike, incidence: ArrayLike, offset: float = 0
) -> ExponentialRise:
    """Fit an exponential curve to the first half of the rise of an epidemic.

    As by Kresge and Petruzelli (2021), `y = offset + a exp(b t)` is fitted by least squares, from
    the first time until halfway to the peak. Linear growth gives a small `b`.

    Parameters
    ----------
    times : array_like
        Rising times, in any unit.
    incidence : array_like
        The new cases at each of those times. NaN is a missing value.
    offset : float, default 0
        A constant in the curve, which is not fitted. The paper uses the number of index cases.

    Returns
    -------
    ExponentialRise
        The fitted curve, with its growth rate `b`.

    Raises
    ------
    ValueError
        If the first half of the rise has under four values, or does not rise steadily.
    """
    from scipy.optimize import minimize_scalar

    t, y = checked_curve(times, incidence, least=2 * _LEAST_POINTS - 1)
    if not np.isfinite(real("offset", offset)):
        raise ValueError(f"offset must be finite, got {offset}")
    early = t <= (t[0] + t[y.argmax()]) / 2
    if early.sum() < _LEAST_POINTS:
        raise NothingToFitError(
            f"the rise is too short: its first half needs {_LEAST_POINTS} values, "
            f"and has {early.sum()}"
        )
    t, y = t[early], y[early] - offset
    progress = (t - t[0]) / (t[-1] - t[0])

    def loss(foldings: Floats) -> Floats:
        """Up to a constant, with the best a >= 0 for each."""
        shapes = np.exp(np.multiply.outer(foldings, progress))
        return np.asarray(-((shapes @ y).clip(min=0) ** 2) / (shapes**2).sum(axis=-1))

    grid = np.linspace(-_MOST_FOLDINGS, _MOST_FOLDINGS, 161)
    best = int(loss(grid).argmin())
    if best in (0, len(grid) - 1):
        raise NothingToFitError("incidence does not rise steadily above the offset in the window")
    bounds = grid[best - 1], grid[best + 1]
    foldings = minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-9}).x
    if foldings <= 0:
        raise NothingToFitError("incidence is flat or falling in the first half of the rise")
    shape = np.exp(foldings * progress)
    b = foldings / (t[-1] - t[0])
    a = shape @ y / (shape @ shape) * np.exp(-b * t[0])
    return ExponentialRise(float(a), float(b), float(offset), float(t[-1]))
