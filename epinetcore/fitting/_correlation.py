"""Intervals that allow for chance carrying over from each count to the later ones.

A few extra cases today raise all later counts, so the log of the counts wanders around the curve
like a random walk. Its steps have a part from the chance of transmission, whose variance is in
proportion to 1 / mean, and a part of constant variance, from changes in behaviour and testing.

One short series says little about the size of either. So the covariance of the estimates is
averaged over a grid of both, each weighted by its restricted likelihood.
"""

from dataclasses import replace

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._noise import CurveFit

# In units of the squared growth rate, so that days and weeks are treated alike. It is about
# (dispersion of offspring) / (growth in one generation) ** 2.
_TRANSMISSION = np.array([1.5, 3, 6, 12, 24])
_DRIFT = {0: 0.8, 0.02: 0.18, 0.3: 0.015, 3: 0.005}  # in variances of one count, with prior weights


def allowing_for_correlation(fit: CurveFit, drift: bool = True) -> CurveFit:
    """The same estimates, with wider intervals."""
    profile, known = fit.profile, fit.noise.known
    means = fit.means.clip(min=0.2)  # a curve may start from next to nothing
    scatter = fit.noise.relative_variances(means)
    drifts = _DRIFT if drift else {0: 1.0}
    grid = np.array([(one, *pair) for one in _TRANSMISSION for pair in drifts.items()])
    rate = np.abs(np.diff(np.log(means))).mean()
    steps = grid[:, [0]] * rate**2 / np.roll(means, 1) + grid[:, [1]] * scatter.min()
    steps = np.diff(steps.cumsum(axis=1)[:, known], prepend=0)  # it walks on over missing counts
    steps[:, 0] = 0  # the curve starts from wherever the walk has got to
    spread = np.sqrt(scatter[known])

    residuals, slopes = profile.residuals(profile.best), profile.slopes
    support, scales = _support(spread * residuals, spread[:, None] * slopes, spread**2, steps)
    weights = support * grid[:, 2] / (support @ grid[:, 2])

    # How the estimates move with each residual, and so with each step of the walk.
    influence = slopes @ profile.covariance / profile.scale
    of_steps = (influence / spread[:, None])[::-1].cumsum(axis=0)[::-1]
    covariance = (weights @ scales) * influence.T @ influence
    covariance += of_steps.T * ((weights * scales) @ steps) @ of_steps
    return replace(fit, profile=replace(profile, extra_covariance=covariance - profile.covariance))


def _support(
    errors: Floats, slopes: Floats, scatter: Floats, steps: Floats
) -> tuple[Floats, Floats]:
    """For each row of steps, its relative likelihood and the scale of its variances."""
    columns = np.column_stack([np.linalg.qr(slopes)[0], errors])
    level, variance = np.zeros((len(steps), columns.shape[1])), np.zeros(len(steps))
    products = np.zeros((len(steps), columns.shape[1], columns.shape[1]))
    log_determinant = np.zeros(len(steps))
    for row, own, step in zip(columns, scatter, steps.T, strict=True):  # a Kalman filter
        variance = variance + step
        total, surprise = variance + own, row - level
        products += surprise[:, :, None] * (surprise / total[:, None])[:, None]
        log_determinant += np.log(total)
        level = level + (variance / total)[:, None] * surprise
        variance = variance * own / total

    design, cross = products[:, :-1, :-1], products[:, :-1, -1:]
    explained = (cross * (np.linalg.pinv(design, hermitian=True) @ cross)).sum(axis=(1, 2))
    spare = len(errors) - slopes.shape[1]
    scales = (products[:, -1, -1] - explained).clip(min=1e-200) / spare
    loss = log_determinant + np.linalg.slogdet(design)[1] + spare * np.log(scales)
    return np.exp((loss.min() - loss) / 2), scales
