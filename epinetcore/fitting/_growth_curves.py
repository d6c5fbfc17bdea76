"""Least-squares fits of the generalized growth model f' = r f^a to many epidemics at once.

Counted from generation 1, with j = i - 1, the model's solution is

    log f(i) = log f(1) + s log1p(k j) / k,    where s = r f(1)^(a - 1) and a = 1 - k / s.

For a fixed bend k that is a straight line, so only k needs searching, with no starting point.
Exponential growth is the ordinary point k = 0. The largest bend, k = 1, is the curve through
f(0) = 0, where the square lattice lies.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arrays import real_array
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore._storage.saveable import Saveable

MIN_GENERATIONS = 4  # three parameters, and one degree of freedom left

# The search runs over z = log1p(k j) at the last generation, in which the curve's shape changes
# evenly. Below the least z, the curve is flat but for a leap in the last generation.
_LEAST_Z = -30.0
_GRID_POINTS = 64


class Polynomial(NamedTuple):
    alpha: Floats
    beta: Floats
    gamma: Floats


@dataclass(frozen=True, eq=False)
class GrowthCurves(Saveable):
    """The generalized growth model `f' = r f^a`, fitted to each of many epidemics.

    The arrays have one entry for each epidemic, which is NaN if its fitted curve is flat or falls.

    Attributes
    ----------
    a : ndarray
        The shape of growth: 1 is exponential, 0 is linear, and 1 - 1/d is a polynomial of degree d.
    r : ndarray
        The rate of growth, per generation.
    b : ndarray
        The value of the fitted curve at generation 0, in cases.
    adjusted_r2 : ndarray
        How closely the curve follows the logarithms of the counts, where 1 is a perfect fit.
    """

    a: Floats
    r: Floats
    b: Floats
    adjusted_r2: Floats

    def polynomial(self) -> Polynomial:
        """Rewrite the fitted curves as `alpha * (i + beta) ** gamma`, for generation i.

        Returns
        -------
        Polynomial
            A named tuple of the arrays `alpha`, `beta` and `gamma`, with an entry for each
            epidemic. They are NaN where `a` is 1 or more, since such a curve is no polynomial.
        """
        return polynomial_form(self.a, self.r, self.b)


def polynomial_form(a: Floats, r: Floats, b: Floats) -> Polynomial:
    with np.errstate(all="ignore"):
        gamma = np.where(a < 1, 1 / (1 - a), np.nan)
        return Polynomial((r / gamma) ** gamma, gamma * b ** (1 - a) / r, gamma)


def fit_growth_curves(generation_sizes: Iterable[ArrayLike]) -> GrowthCurves:
    """Fit the generalized growth model to the generations of many epidemics at once.

    The fit is by least squares on the logarithms, from generation 1 on, as in `growth_study`. It
    gives no intervals; for those, use `fit_generations`.

    Parameters
    ----------
    generation_sizes : iterable of array_like
        For each epidemic, the numbers of cases in generations 0, 1, 2 and so on, as in
        `Outbreak.generation_sizes`. Each needs at least five, all above 0. Their lengths may
        differ.

    Returns
    -------
    GrowthCurves
        The shape, the rate and the quality of the fit for each epidemic.

    Raises
    ------
    ValueError
        If an epidemic is too short or has an empty generation, or if none of them grows.

    Examples
    --------
    >>> import epinetcore as enc
    >>> fits = enc.fitting.fit_growth_curves([[1, 1, 4, 9, 16, 25], [1, 2, 4, 8, 16]])
    >>> fits.a.round(2).tolist()
    [0.5, 1.0]
    """
    epidemics = [real_array("each epidemic", sizes) for sizes in generation_sizes]
    lengths = np.array([len(sizes) for sizes in epidemics], dtype=np.int64)
    if (lengths <= MIN_GENERATIONS).any():
        short = int(np.argmin(lengths))
        raise ValueError(
            f"a fit needs generation 0 and at least {MIN_GENERATIONS} more, "
            f"but epidemic {short} has {lengths[short]} in all"
        )
    sizes = np.concatenate([[], *epidemics])
    valid = np.isfinite(sizes) & (sizes > 0)
    if not valid.all():
        raise ValueError(f"generation sizes must be finite and above 0, got {sizes[~valid][0]}")
    fits = fit_packed(sizes, np.cumsum(lengths) - lengths, lengths)
    if len(epidemics) > 0 and np.isnan(fits.a).all():
        raise ValueError("the generation sizes are flat or falling, so there is no growth to fit")
    return fits


def fit_packed(sizes: Floats | Counts, starts: Counts, lengths: Counts) -> GrowthCurves:
    """The same for checked epidemics that lie at `sizes[start : start + length]`."""
    estimates = np.empty((4, len(lengths)))
    for group in _similar_lengths(lengths):
        n = lengths[group] - 1
        steps = np.arange(n.max())
        present = steps < n[:, None]
        logs = np.log(sizes[starts[group, None] + 1 + steps * present])
        estimates[:, group] = _Batch(logs, present).fit()
    a, r = estimates[:2]
    estimates[:, ~(np.isfinite(a) & np.isfinite(r) & (r > 0))] = np.nan
    return GrowthCurves(*estimates)


def _similar_lengths(lengths: Counts) -> Iterable[Counts]:
    """Groups that pad to one width with little waste, and are small enough to stay in cache."""
    classes = np.floor(2 * np.log2(lengths)).astype(np.int64)
    for value in np.unique(classes):
        members = np.flatnonzero(classes == value)
        yield from np.array_split(members, min(len(members), lengths[members].sum() // 2**17 + 1))


def _bent_time(z: Floats, progress: Floats) -> Floats:
    """log1p(k j) / k in units of the last j, at j = `progress` of the way there."""
    bend = np.expm1(np.where(z == 0, 1e-300, z))
    return np.asarray(np.log1p(bend * progress) / bend)


class _Batch:
    """Epidemics as rows, padded on the right."""

    def __init__(self, logs: Floats, present: Flags) -> None:
        self.present = present
        self.n = present.sum(axis=1)
        self.progress = np.arange(logs.shape[1]) * present / (self.n[:, None] - 1)
        self.first = logs[:, 0]
        rise = (logs - logs[:, :1]) * present  # exactly zero for a flat epidemic
        self.mean_rise = rise.sum(axis=1) / self.n
        self.centred = (rise - self.mean_rise[:, None]) * present

    def fit(self) -> tuple[Floats, Floats, Floats, Floats]:
        z = self._best_z()
        slope, mean_time, residual = self._regress(z, np.arange(len(z)))
        s = slope / (self.n - 1)
        k = np.where(z >= np.log(self.n), 1, np.expm1(z) / (self.n - 1))
        log_f1 = self.first + self.mean_rise - slope * mean_time
        with np.errstate(all="ignore"):
            a = 1 - k / s
            r = s * np.exp((1 - a) * log_f1)
            back_one_step = np.where(k == 0, -1, np.log1p(-k) / k)
            b = np.exp(log_f1 + s * back_one_step)
            unexplained = residual / (self.centred**2).sum(axis=1)
        return a, r, b, 1 - unexplained * (self.n - 1) / (self.n - 3)

    def _regress(self, z: Floats, rows: Counts) -> tuple[Floats, Floats, Floats]:
        """The slope, the mean regressor and the residual sum of squares."""
        x = _bent_time(z[:, None], self.progress[rows])
        mean = x.sum(axis=1) / self.n[rows]
        x -= mean[:, None]
        x *= self.present[rows]
        y = self.centred[rows]
        slope = np.einsum("ij,ij->i", x, y) / np.einsum("ij,ij->i", x, x)
        y -= slope[:, None] * x
        return slope, mean, np.einsum("ij,ij->i", y, y)

    def _best_z(self) -> Floats:
        from scipy.optimize.elementwise import find_minimum

        bracket = np.empty((3, len(self.n)))
        for n in np.unique(self.n):
            rows = self.n == n
            bracket[:, rows] = _bracket_on_grid(self.centred[rows, :n])
        found = find_minimum(
            lambda z, rows: self._regress(z, rows.astype(np.int64))[2],
            tuple(bracket),
            args=(np.arange(len(self.n)),),
            tolerances={"xatol": 1e-9, "xrtol": 1e-9, "frtol": 1e-15},
        )
        # Where the bracket holds no minimum, the best lies at an end of the range.
        z = np.where(found.success, found.x, bracket[1])
        return np.asarray(z.clip(_LEAST_Z, np.log(self.n)))


def _bracket_on_grid(centred: Floats) -> Floats:
    """For rows of one length, the best z on a grid and its two neighbours."""
    n = centred.shape[1]
    grid = np.sinh(np.linspace(np.arcsinh(_LEAST_Z), np.arcsinh(np.log(n)), _GRID_POINTS))
    grid[-1] = np.log(n)
    x = _bent_time(grid[:, None], np.linspace(0, 1, n))
    x -= x.mean(axis=1, keepdims=True)
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    best = np.abs(centred @ x.T).argmax(axis=1)
    extended = np.concatenate([[grid[0] - 1], grid, [grid[-1] + 1]])
    return np.asarray(extended[best + np.arange(3)[:, None]])
