"""Polynomial growth with an exponential cut-off, after Vazquez (2006)."""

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
    """n(t) = total × the gamma density with shape `depth` and scale `generation_time` (Eq. 11)."""

    depth: float
    """The paper's D. Early growth is a polynomial of degree D - 1."""
    generation_time: float
    total: float
    r2: float

    def curve(self, times: ArrayLike) -> Floats:
        return self.total * _gamma_density(
            time_array("times", times), self.depth, self.generation_time
        )


def _gamma_density(t: Floats, shape: float, scale: float) -> Floats:
    from scipy.special import gammaln, xlogy

    return np.asarray(np.exp(xlogy(shape - 1, t / scale) - t / scale - gammaln(shape)) / scale)


def fit_polynomial_growth(
    times: ArrayLike, incidence: ArrayLike, generation_time: float | None = None
) -> PolynomialGrowth:
    """Fits n(t) ∝ t^(D - 1) exp(-t / T_G) to a mean incidence curve by least squares.

    Time counts from the index case. T_G is fitted too unless `generation_time` gives it.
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
    scale = fixed[0] if fixed else max(np.average(t, weights=y) - peak, peak / 20)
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
    """Straight lines through log incidence, against time and against log time."""

    verdict: Literal["exponential", "polynomial", "undetermined"]
    window: tuple[float, float]
    rate: float
    degree: float
    exponential_misfit: float
    """The root mean square residual, on the log scale."""
    polynomial_misfit: float


def exponential_or_polynomial(
    times: ArrayLike, incidence: ArrayLike, generation_time: float | None = None
) -> GrowthChoice:
    """Which describes the rise better: exp(rate t), or t^degree exp(-t / T_G)?

    Both have two parameters, and are fitted on the log scale up to the time when incidence first
    reaches half its peak. The first fifth of that time, which belongs to the index case, is left
    out. Without `generation_time` the polynomial has no cut-off. The verdict needs one
    misfit to be at least twice the other. It is no significance test: the points of a mean curve
    are not independent.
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
