"""The exponential regression of Kresge and Petruzelli (2021)."""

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
    """y = offset + a exp(b t), fitted up to time `until`."""

    a: float
    b: float
    offset: float
    until: float

    def curve(self, times: ArrayLike) -> Floats:
        return np.asarray(self.offset + self.a * np.exp(self.b * real_array("times", times)))


def fit_exponential_rise(
    times: ArrayLike, incidence: ArrayLike, offset: float = 0
) -> ExponentialRise:
    """Fits y = offset + a exp(b t) by least squares, from the start to halfway to the peak.

    The paper's `offset` is the number of index cases. Linear growth gives a small b.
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
