"""Whether the last counts of a series look as if some of their reports are still to come."""

from __future__ import annotations

from functools import cache

import numpy as np

from epinetcore._base.types import Flags, Floats
from epinetcore.fitting._count_regression import CountRegressions
from epinetcore.fitting._observed import Observed

_DAYS_USED, _WEEKS_USED = 42, 12
_FEWEST_COUNTS = 6
_NEARLY_COMPLETE = 0.9
_EVIDENCE = 3.5  # the fall in deviance that raises the flag
_LEAST_SHARE = 0.003
_LEAST_REPORTED = 0.15  # in the middle of a late tail
_DRIFT = 0.005  # the standard deviation of a day's change in the daily growth rate
_TURNS = 1, 4, 14  # factors on that: in calm times, around a peak, and in a point-source outbreak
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
    if _keeps_pace(counts[used] / allowed_for[used], 7 if is_daily else 1):
        return 0
    design, prior_sd, is_bend = _trend(n, is_daily)
    shares, is_late = _explanations(n, is_daily)
    counts, design, exposure = counts[used], design[used], (shares * allowed_for)[:, used]

    rough = CountRegressions.of(design, counts, exposure, prior_sd, excess=0.03)
    best = rough.misfit.argmin()
    if best == 0:  # even so stiff a trend does best without a shortfall
        return 0
    spent = len(prior_sd) - np.diag(np.linalg.inv(rough.information[best])) @ prior_sd**-2.0
    freedom = max(len(counts) - spent - is_late[best], 1)
    excess = _excess_variance(counts, rough.means[best], freedom)
    if is_daily and len(counts) >= 14:  # without a weekday pattern, a smaller fall stands out
        chance = 7 / len(counts) * np.median(1 / (rough.means[best] + 1) + excess)
        spread = np.sqrt(max(rough.coefficients[best, -7:].var(ddof=1) - chance / 2, 0.03**2))
        prior_sd = np.append(prior_sd[:-7], [spread * (1 + 2 * spread)] * 7)
    # As in a t test, a variance that was estimated from few counts makes the evidence weaker.
    doubt = np.mean(1 - 1 / (1 + excess * rough.means[best])) / (2 * freedom)

    needed = _EVIDENCE * (1 if allowed_for[-1] == 1 else 2)  # a stated delay is mostly right
    scores = np.full(len(shares), np.inf)
    for drift in _TURNS:
        sd = np.where(is_bend, drift, 1) * prior_sd
        fits = CountRegressions.of(design, counts, exposure, sd, excess, rough.means)
        complexity = np.linalg.slogdet(fits.information[0])[1] + 2 * np.log(sd).sum()
        scores = np.minimum(scores, fits.misfit + complexity)
        gain = scores[~is_late].min() - scores.min()
        if gain / np.sqrt(1 + doubt * gain) < needed:
            return 0
    # A long, shallow shortfall hides well in the trend, so all delays that fit have a say.
    lengths = (shares[is_late] < _NEARLY_COMPLETE).sum(axis=1)
    weights = np.exp((scores.min() - scores[is_late]) / 2)
    return min(round(float(weights @ lengths / weights.sum())), 2 * n // 3)


def is_end_of_a_wave(observed: Observed, n_late: int) -> bool:
    """Whether a tail that looks incomplete is more likely the fall of a short, steep wave.

    It then takes up most of the series, or falls too far below the growth before it.
    """
    times = np.flatnonzero(observed.known)
    logs, is_late = np.log(observed.counts[times] + 0.5), times >= len(observed) - n_late
    if not is_late.any() or n_late > max(14 / observed.step, 0.6 * len(observed)):
        return True
    n_before = max((~is_late).sum(), _FEWEST_COUNTS - 1)
    trend = np.polyfit(times[:n_before][-14:], logs[:n_before][-14:], 1)
    shares = logs[is_late] - np.polyval(trend, times[is_late])
    has_cases = observed.counts[times[is_late]].any()
    return bool(has_cases and np.median(shares) <= np.log(_LEAST_REPORTED))


def _keeps_pace(counts: Floats, week: int) -> bool:
    """Whether the last count has risen as much over a week as before, which saves the fits."""
    if len(counts) <= 2 * week:
        return False
    last, before, earlier = counts[[-1, -1 - week, -1 - 2 * week]] + 0.5
    return bool(last > 1 and last / before > 0.8 * max(1, before / earlier))


def _excess_variance(counts: Floats, means: Floats, freedom: float) -> float:
    """The x at which the variance m + x m² accounts for the residuals."""
    candidates = np.geomspace(1e-3, 10, 41)
    pearson = ((counts - means) ** 2 / (0.1 + means + candidates[:, None] * means**2)).sum(axis=1)
    return float(candidates[min((pearson > freedom).sum(), len(candidates) - 1)])


@cache
def _trend(n: int, is_daily: bool) -> tuple[Floats, Floats, Flags]:
    """The design of a drifting growth rate with weekday effects, its priors, and its bends."""
    step, spacing = (1, 5) if is_daily else (7, 7)
    days = step * np.arange(1.0 - n, 1)
    knots = -np.arange(spacing, step * (n - 1), spacing)
    columns = [np.ones(n), days, *((days - knot).clip(min=0) for knot in knots)]
    prior_sd = [100, 0.3, *[_DRIFT * spacing**0.5] * len(knots)]
    if is_daily:
        columns += [days % 7 == weekday for weekday in range(7)]
        prior_sd += [_WEEKDAY_SD] * 7
    places = np.arange(len(columns))
    return np.column_stack(columns), np.array(prior_sd), (places >= 2) & (places < 2 + len(knots))


@cache
def _explanations(n: int, is_daily: bool) -> tuple[Floats, Flags]:
    """Rows of factors on the trend, and for each row whether it stands for late reports."""
    from scipy.special import gammainc

    age = np.arange(n)[::-1]
    complete = [np.ones(n)]
    if is_daily:
        complete += [np.where(age < days, 0.5, 1) for days in range(4, 9)]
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
