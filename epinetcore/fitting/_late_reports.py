"""Whether the last counts of a series look as if some of their reports are still to come."""

from __future__ import annotations

from functools import cache

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._count_regression import CountRegressions
from epinetcore.fitting._observed import Observed

_DAYS_USED, _WEEKS_USED = 42, 12
_FEWEST_COUNTS = 6
_NEARLY_COMPLETE = 0.9
_EVIDENCE = 7.0  # the fall in deviance that raises the flag
_LEAST_SHARE = 0.003
_DRIFT = 0.012  # the standard deviation of a day's change in the daily growth rate
_WEEKDAY_SD = 0.7


def incomplete_tail(observed: Observed, reported: Floats | None = None) -> int:
    """The number of last counts that look incompletely reported, or 0.

    The recent counts are fitted by a smooth trend with weekday effects, as they stand and under
    each of a range of reporting delays. The tail is incomplete if a delay fits clearly better than
    both the trend alone and a fall to a lower level. A real fall that is abrupt and still under
    way looks the same. `reported` holds the shares of the counts that are already allowed for.
    """
    is_daily = observed.step < 7
    n = min(len(observed), _DAYS_USED if is_daily else _WEEKS_USED)
    counts = observed.counts[-n:]
    allowed_for = np.ones(n) if reported is None else reported[-n:]
    used = ~np.isnan(counts) & (allowed_for > _LEAST_SHARE)
    if used.sum() < _FEWEST_COUNTS or counts[used].sum() < 10:
        return 0
    design, prior_sd = _trend(n, is_daily)
    shares, is_late = _explanations(n, is_daily)
    counts, design, exposure = counts[used], design[used], (shares * allowed_for)[:, used]

    rough = CountRegressions.of(design, counts, exposure, prior_sd, excess=0.03)
    best = rough.misfit.argmin()
    spent = len(prior_sd) - np.diag(np.linalg.inv(rough.information[best])) @ prior_sd**-2.0
    freedom = max(len(counts) - spent - is_late[best], 1)
    excess = _excess_variance(counts, rough.means[best], freedom)
    fits = CountRegressions.of(design, counts, exposure, prior_sd, excess, rough.means)

    best = fits.misfit.argmin()
    gain = fits.misfit[~is_late].min() - fits.misfit[best]
    # As in a t test, a variance that was estimated from few counts makes the evidence weaker.
    doubt = np.mean(1 - 1 / (1 + excess * fits.means[best]))
    if gain / (1 + doubt * gain / (2 * freedom)) ** 0.5 < _EVIDENCE:
        return 0
    return int((shares[best] < _NEARLY_COMPLETE).sum())


def _excess_variance(counts: Floats, means: Floats, freedom: float) -> float:
    """The x at which the variance m + x m² accounts for the residuals."""
    candidates = np.geomspace(1e-3, 10, 41)
    pearson = ((counts - means) ** 2 / (0.1 + means + candidates[:, None] * means**2)).sum(axis=1)
    return float(candidates[min((pearson > freedom).sum(), len(candidates) - 1)])


@cache
def _trend(n: int, is_daily: bool) -> tuple[Floats, Floats]:
    """The design and the priors of a growth rate that drifts, and of the weekdays."""
    step, spacing = (1, 5) if is_daily else (7, 7)
    days = step * np.arange(1.0 - n, 1)
    knots = -np.arange(spacing, step * (n - 1), spacing)
    columns = [np.ones(n), days, *((days - knot).clip(min=0) for knot in knots)]
    prior_sd = [100, 0.3, *[_DRIFT * spacing**0.5] * len(knots)]
    if is_daily:
        columns += [days % 7 == weekday for weekday in range(7)]
        prior_sd += [_WEEKDAY_SD] * 7
    return np.column_stack(columns), np.array(prior_sd)


@cache
def _explanations(n: int, is_daily: bool) -> tuple[Floats, np.ndarray]:
    """Rows of factors on the trend, and for each row whether it stands for late reports."""
    from scipy.special import gammainc

    age = np.arange(n)[::-1]
    complete = [np.ones(n)]
    if is_daily:
        complete += [np.where(age < days, level, 1) for days in range(3, 11) for level in [0.5]]
        late = [
            gammainc(shape, (age + 1) * shape / mean)
            for mean in (1.2, 2, 3, 4.5, 6, 8, 11)
            for shape in (1, 2.5, 7)
        ]
        late += [age >= days for days in (1, 2, 3, 5, 7)]
    else:
        late = [1 - (1 - last) * fade**age for last in (0.55, 0.3, 0.1, 0) for fade in (0, 0.35)]
    late = [row for row in late if row[: _FEWEST_COUNTS - 2].min() >= 0.6]
    shares = np.array(complete + late, float).clip(min=_LEAST_SHARE)
    return shares, np.arange(len(shares)) >= len(complete)
