"""Intervals and regions from how fast a sum of squares rises away from its minimum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arguments import real
from epinetcore._base.text import shown
from epinetcore._base.types import Flags, Floats

Quantity: TypeAlias = Callable[[Floats], float]

_FARTHEST = 40  # standard errors; an interval that is open there is called open
_STIFFNESS = 100


def checked_level(level: float) -> float:
    if not 0 < real("level", level) < 1:
        raise ValueError(f"level must be between 0 and 1, such as 0.95, got {shown(level)}")
    return float(level)


def minimise(residuals: Callable[[Floats], Floats], start: ArrayLike) -> tuple[Floats, float]:
    """The parameters, and the sum of squares there."""
    from scipy.optimize import leastsq

    # MINPACK's steps are relative, so the search runs around 1 and never around 0.
    origin = np.asarray(start, dtype=np.float64) - 1
    with np.errstate(all="ignore"):
        best, _, details, *_ = leastsq(
            lambda moved: np.nan_to_num(
                residuals(origin + moved), nan=1e50, posinf=1e50, neginf=-1e50
            ),
            np.ones(len(origin)),
            full_output=True,
            epsfcn=1e-13,
            factor=1,
        )
    return origin + best, float((details["fvec"] ** 2).sum())


def _derivatives(function: Callable[[Floats], ArrayLike], at: Floats) -> Floats:
    with np.errstate(all="ignore"):
        steps = 1e-5 * np.eye(len(at))
        return (
            np.array(
                [np.subtract(function(at + h), function(at - h)) for h in steps], dtype=np.float64
            ).T
            / 2e-5
        )


@dataclass(frozen=True)
class Profile:
    residuals: Callable[[Floats], Floats]
    best: Floats
    scale: float
    """The rise in the sum of squares that counts as one standard error."""
    freedom: float
    """The degrees of freedom with which that is known."""

    @cached_property
    def covariance(self) -> Floats:
        slopes = _derivatives(self.residuals, self.best)
        values, axes = np.linalg.eigh(slopes.T @ slopes)
        return np.asarray(self.scale * (axes / values.clip(min=1e-6)) @ axes.T)

    @cached_property
    def _least(self) -> float:
        return float((self.residuals(self.best) ** 2).sum())

    def critical_rise(self, level: float, n_quantities: int = 1) -> float:
        from scipy import stats

        return float(
            n_quantities * stats.f.ppf(checked_level(level), n_quantities, min(self.freedom, 1e7))
        )

    def interval(self, quantity: Quantity, level: float) -> tuple[float, float]:
        low, high = (self._boundary([quantity], np.array([side]), level)[0] for side in (-1.0, 1.0))
        return float(low), float(high)

    def least_plausible_first(
        self, trials: Sequence[float], rest: ArrayLike, level: float
    ) -> float:
        """The lower end for the first parameter, where its best value is infinite.

        `trials` fall, and `rest` is a start for the other parameters.
        """
        from scipy.optimize import brentq

        def excess(first: float) -> float:
            _, total = minimise(lambda others: self.residuals(np.append(first, others)), rest)
            return (total - self._least) / self.scale - self.critical_rise(level)

        inside = None
        for trial in trials:
            if excess(trial) > 0:
                return trial if inside is None else float(brentq(excess, trial, inside, xtol=1e-3))
            inside = trial
        return -np.inf

    def region(self, quantities: Sequence[Quantity], level: float, n_points: int = 40) -> Floats:
        """The closed outline of the joint region of two quantities. Open parts are infinite."""
        angles = np.linspace(0, 2 * np.pi, n_points, endpoint=False)
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
        outline = [self._boundary(quantities, ray, level) for ray in rays]
        return np.array([*outline, outline[0]])

    def draws(self, count: int, rng: np.random.Generator) -> Floats:
        """Plausible parameters, from the t approximation around the best ones."""
        normal = rng.multivariate_normal(
            0 * self.best, self.covariance, count, check_valid="ignore"
        )
        freedom = min(self.freedom, 1e7)
        return np.asarray(
            self.best + normal * np.sqrt(freedom / rng.chisquare(freedom, (count, 1)))
        )

    def is_plausible(self, sums_of_squares: Floats) -> Flags:
        rises = np.nan_to_num(sums_of_squares - self._least, nan=np.inf) / self.scale
        return np.asarray(rises <= max(self.critical_rise(0.9999, len(self.best)), rises.min()))

    def _boundary(self, quantities: Sequence[Quantity], ray: Floats, level: float) -> Floats:
        """Walks out along a ray, in standard errors, until the rise is the critical one."""
        from scipy.optimize import brentq

        def values(parameters: Floats) -> Floats:
            return np.array([quantity(parameters) for quantity in quantities])

        centre, slopes = values(self.best), _derivatives(values, self.best)
        variances, axes = np.linalg.eigh(slopes @ self.covariance @ slopes.T)
        spread = axes * np.sqrt(variances.clip(min=1e-30))
        standardise = np.linalg.inv(spread) * _STIFFNESS * np.sqrt(self.scale)
        heading = self.covariance @ slopes.T @ np.linalg.inv(spread).T @ ray
        wanted = np.sqrt(self.critical_rise(level, len(quantities)))
        found = {0.0: (self.best, -wanted)}

        def excess(distance: float) -> float:
            if distance not in found:
                # A stiff spring holds the quantities at their target while the rest adapt.
                target = centre + distance * spread @ ray
                inside = max(d for d, (_, over) in found.items() if over < 0)
                best, total = minimise(
                    lambda p: np.append(self.residuals(p), standardise @ (values(p) - target)),
                    found[inside][0] + (distance - inside) * heading,
                )
                found[distance] = best, np.sqrt(max(total - self._least, 0) / self.scale) - wanted
            return float(found[distance][1])

        near, far = 0.0, 0.8 * wanted
        while excess(far) < 0:
            if far > _FARTHEST * wanted:
                return np.asarray(np.copysign(np.inf, spread @ ray))
            near, far = far, 1.5 * far
        return np.asarray(centre + brentq(excess, near, far, xtol=2e-3) * spread @ ray)
