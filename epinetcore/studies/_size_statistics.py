"""Statistics of final sizes: the gap between small and large, and intervals over graphs."""

from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Counts, Flags, Floats

_LEAST_LARGE = 20
_THIN = 0.03


class Estimate(NamedTuple):
    value: float
    error: float
    lower: float
    upper: float


UNKNOWN = Estimate(np.nan, np.nan, np.nan, np.nan)


def find_gap(sizes: Counts) -> int | None:
    """The size in the middle of the gap between small and large outbreaks, if there is a clear one.

    A gap is a range from s to 2 s that holds under 3% as many outbreaks as lie above it. At least
    20 outbreaks, and 2% of all, must lie above it.
    """
    ordered = np.sort(sizes)
    starts = np.geomspace(4, max(4, ordered[-1] / 2), 100)
    above = len(ordered) - np.searchsorted(ordered, 2 * starts, side="right")
    within = len(ordered) - above - np.searchsorted(ordered, starts, side="right")
    enough = above >= max(_LEAST_LARGE, 0.02 * len(ordered))
    thinness = np.where(enough, within / np.maximum(above, 1), np.inf)
    if thinness.min() >= _THIN:
        return None
    return round(float(np.sqrt(2) * np.median(starts[thinness == thinness.min()])))


def first_of_lasting(flags: Flags) -> int | None:
    """Where noisy flags turn from False to True: the split that contradicts the fewest."""
    score = np.cumsum(np.where(flags, 1, -1)[::-1])[::-1]
    return int(score.argmax()) if score.max() > 0 else None


def ratio_of_sums(totals: Floats, counts: Floats, level: float = 0.95) -> Estimate:
    """Sum of totals over sum of counts, with an interval that takes the entries as the sample."""
    from scipy.stats import t

    n = np.count_nonzero(counts)
    if n == 0:
        return UNKNOWN
    value = totals.sum() / counts.sum()
    if n == 1:
        return UNKNOWN._replace(value=value)
    error = np.sqrt(((totals - value * counts) ** 2).sum() * n / (n - 1)) / counts.sum()
    reach = t.ppf((1 + level) / 2, n - 1) * error
    return Estimate(value, error, value - reach, value + reach)


def share_over_graphs(hits: Floats, trials: Floats) -> Estimate:
    """Wilson's interval, for as many independent trials as would give the same error."""
    from scipy.stats import t

    share, error, _, _ = ratio_of_sums(hits, trials)
    n = trials.sum()
    if error > 0:
        n = min(n, share * (1 - share) / error**2)
    z = t.ppf(0.975, max(1, len(trials) - 1))
    middle = share + z**2 / (2 * n)
    reach = z * np.sqrt(share * (1 - share) / n + z**2 / (4 * n**2))
    lower, upper = (np.array([middle - reach, middle + reach]) / (1 + z**2 / n)).clip(0, 1)
    return Estimate(share, np.sqrt(share * (1 - share) / n), min(lower, share), max(upper, share))


def sampling_units(run_counts: Counts) -> tuple[Counts, Floats]:
    """Where each graph's runs start, and how many they are. On one graph, each run is a unit."""
    counts = run_counts if len(run_counts) > 1 else np.ones(run_counts[0], np.int64)
    return np.cumsum(counts) - counts, counts.astype(np.float64)


def ratio_of_means(gains: Counts, costs: Floats, level: float) -> tuple[float, float, float]:
    """With Fieller's interval for paired values. All NaN unless the cost is clearly above 0."""
    from scipy.stats import t

    gain, cost = gains.mean(), costs.mean()
    errors = t.ppf((1 + level) / 2, len(costs) - 1) ** 2 * np.cov(gains, costs) / len(costs)
    a, b, c = cost**2 - errors[1, 1], gain * cost - errors[0, 1], gain**2 - errors[0, 0]
    if cost <= 0 or a <= 0:
        return np.nan, np.nan, np.nan
    reach = np.sqrt(max(b**2 - a * c, 0))
    return gain / cost, (b - reach) / a, (b + reach) / a
