"""Cases that the counts do not show: on missing days, not yet reported, or before the first day."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.fitting._count_regression import CountRegressions
from epinetcore.fitting._renewal.sums import infectiousness, ratio, window_sums

_NEIGHBOURS = {1: 10, 7: 3}  # by the days per count
_FURTHEST = 21  # days; a trend is not followed further than this
_GROWTH_SD = 0.2  # the prior of a daily growth rate
_DRIFT = 0.015  # the standard deviation of a day's change in that rate


@dataclass(frozen=True)
class Completed:
    """Counts with the cases added that they are expected to lack."""

    counts: Floats
    scatter: Floats
    """The variance of what was added, as far as it is chance, which is new each day."""
    error: Floats
    """Its standard error, which neighbouring days share."""

    @classmethod
    def of(cls, reported: Floats, shares: Floats, step: int = 1) -> Completed:
        """Each count is expected to be its share of the cases, and a missing one has the share 0.

        Dividing by a small share would blow up its noise, so the rest comes from the local trend.
        """
        counts = reported / shares.clip(min=1)
        scatter, error = np.zeros((2, len(counts)))
        short = np.flatnonzero(shares < 1)
        if len(short) and reported.any():
            level, relative_error = _local_trend(reported, shares, short, step)
            scatter[short] = (1 - shares[short]) * level
            error[short] = scatter[short] * relative_error
        return cls(counts + scatter, scatter, error)


def _local_trend(
    reported: Floats, shares: Floats, places: Counts, step: int
) -> tuple[Floats, Floats]:
    """The cases to expect at `places` from the nearest counts, and the relative standard error."""
    usable = np.flatnonzero(shares >= 0.05 * min(shares.max(), 1))
    n = min(_NEIGHBOURS[step], len(usable))
    firsts = (np.searchsorted(usable, places) - n // 2).clip(0, len(usable) - n)
    firsts, group = np.unique(firsts, return_inverse=True)
    near = usable[firsts[:, None] + np.arange(n)]
    centres = near.mean(axis=1)
    design = np.stack([np.ones(near.shape), step * (near - centres[:, None])], axis=-1)
    counts = reported[near]
    fits = CountRegressions.of(design, counts, shares[near], np.array([30, _GROWTH_SD]))
    pearson = ((counts - fits.means) ** 2 / (fits.means + 0.1)).sum(axis=1) / max(n - 2, 1)

    reach = _FURTHEST / step
    times = places.clip(near[group, 0] - reach, near[group, -1] + reach)
    rows = np.column_stack([np.ones(len(places)), step * (times - centres[group])])
    covariance = np.linalg.inv(fits.information) * pearson.clip(min=1)[:, None, None]
    variance = np.einsum("ti,tij,tj->t", rows, covariance[group], rows)
    distance = step * np.abs(near[group] - places[:, None]).min(axis=1)
    variance += _DRIFT**2 * distance.astype(float) ** 3 / 3
    level = np.exp((rows * fits.coefficients[group]).sum(axis=1).clip(max=100))
    return level, np.sqrt(variance.clip(max=4))


def bias_from_earlier_cases(
    local: Floats, imported: Floats, chances: Floats, window: int
) -> tuple[Floats, Flags]:
    """By what share R_t is too high for want of the cases before the first day, in each window.

    Also the days on which those cases still matter. There are none if the first counts are better
    explained as the very start of the outbreak.
    """
    n, total = len(local), local + imported
    lead = min(len(chances), 200)
    places = np.arange(-lead, 0)
    earlier = _local_trend(total, np.ones(n), places, 1)[0]
    unseen = infectiousness(np.append(earlier, np.zeros(n)), chances)[lead:]
    seen = infectiousness(total, chances)

    first = slice(1, 2 + max(7, int(2 * chances @ np.arange(len(chances)))))
    fresh, running = (
        local[first] @ np.log(ratio(one[first], one[first].sum()) + 1e-4)
        for one in (seen, seen + unseen)
    )
    if running < fresh + 1:
        unseen[:] = 0
    unseen[0] = 0  # no window holds the first day
    bias = ratio(window_sums(unseen, window), window_sums(seen, window), np.inf)
    return np.where(window_sums(unseen, window) > 1e-9, bias, 0), unseen > 0.05 * seen
