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
        logs = np.log(means)
        for _ in range(_MOST_STEPS):
            weighted = design.swapaxes(-1, -2) * (means / (1 + excess * means))[:, None, :]
            information = weighted @ design + np.diag(precision)
            # Where a mean is far below its count, a full step would overshoot.
            working = logs - offset + np.minimum(counts / means - 1, 30)
            coefficients = np.linalg.solve(information, weighted @ working[..., None])
            before = logs
            logs = ((design @ coefficients)[..., 0] + offset).clip(-_LARGEST_LOG, _LARGEST_LOG)
            means = np.exp(logs)
            if np.abs(logs - before).max() < 0.03:
                break
        if excess:
            rest = (counts + 1 / excess) * (np.log1p(excess * counts) - np.log1p(excess * means))
        else:
            rest = counts - means
        deviance = 2 * (xlogy(counts, counts / means) - rest).sum(axis=1)
        coefficients = coefficients[..., 0]
        return cls(coefficients, means, information, deviance + coefficients**2 @ precision)
