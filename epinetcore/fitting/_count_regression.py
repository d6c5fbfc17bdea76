"""Many small log-linear regressions of counts at once, with normal priors on the coefficients."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from epinetcore._base.types import Floats

_MOST_STEPS = 25
_LARGEST_LOG = 200.0


@dataclass(frozen=True)
class CountRegressions:
    """Each field has a row for each regression."""

    coefficients: Floats
    means: Floats
    information: Floats
    """The inverse of the covariance of the coefficients."""
    misfit: Floats
    """The deviance, plus the penalty of the priors."""

    @classmethod
    def of(
        cls,
        design: Floats,
        counts: Floats,
        exposure: Floats,
        prior_sd: Floats,
        excess: float = 0.0,
        start: Floats | None = None,
    ) -> CountRegressions:
        """A count has the mean m = exposure × exp(design @ coefficients).

        Its variance is m + excess × m². `start` holds first guesses of the means.
        """
        from scipy.special import xlogy

        offset, precision = np.log(exposure), prior_sd**-2.0
        means = counts + 0.5 * exposure if start is None else start
        logs, n, penalty = np.log(means), len(precision), np.diag(precision)
        counts = np.broadcast_to(counts, logs.shape)
        coefficients, information = np.empty((len(logs), n)), np.empty((len(logs), n, n))
        moving = np.arange(len(logs))  # most settle in a few steps, and are then left alone
        for _ in range(_MOST_STEPS):
            rows, before = design if design.ndim == 2 else design[moving], logs[moving]
            now, shift = np.exp(before), offset[moving]
            weighted = rows.swapaxes(-1, -2) * (now / (1 + excess * now))[:, None, :]
            curvature = weighted @ rows + penalty
            # Where a mean is far below its count, a full step would overshoot.
            working = before - shift + np.minimum(counts[moving] / now - 1, 30)
            best = np.linalg.solve(curvature, weighted @ working[..., None])
            after = ((rows @ best)[..., 0] + shift).clip(-_LARGEST_LOG, _LARGEST_LOG)
            coefficients[moving], information[moving], logs[moving] = best[..., 0], curvature, after
            moving = moving[np.abs(after - before).max(axis=1) >= 0.03]
            if not len(moving):
                break
        means = np.exp(logs)
        if excess:
            rest = (counts + 1 / excess) * (np.log1p(excess * counts) - np.log1p(excess * means))
        else:
            rest = counts - means
        deviance = 2 * (xlogy(counts, counts / means) - rest).sum(axis=1)
        return cls(coefficients, means, information, deviance + coefficients**2 @ precision)
