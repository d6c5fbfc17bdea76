"""Epidemics from the renewal equation, and R_t by plain loops."""

import math

import numpy as np
from scipy import optimize, stats

# Days 0 to 20 of a serial interval with a mean of about 4.7 days.
SERIAL = np.append(0, np.diff(stats.gamma(2.6, scale=1.62).cdf(np.arange(21))))
SERIAL /= SERIAL.sum()


def epidemics(r, days, start, runs, rng, dispersion=1):
    """Rows of counts that have been growing steadily, to about `start` a day on the first day.

    `r` is one reproduction number, or one for each day. A count's variance is `dispersion` times
    its mean, as with superspreading.
    """
    r, lead = np.broadcast_to(r, days), len(SERIAL)
    rate = optimize.brentq(lambda x: r[0] * SERIAL @ np.exp(-x * np.arange(lead)) - 1, -1, 1)
    counts = np.zeros((runs, lead + days))
    counts[:, :lead] = start * np.exp(rate * np.arange(-lead, 0))
    for day in range(days):
        means = r[day] * counts[:, day + 1 : day + lead] @ SERIAL[:0:-1]
        if dispersion > 1:
            means = rng.gamma(means / (dispersion - 1), dispersion - 1)
        counts[:, lead + day] = rng.poisson(means)
    return counts[:, lead:].astype(np.int64)


def reported_so_far(counts, delay, rng):
    """On the last day. `delay` is a scipy distribution of whole days."""
    return rng.binomial(counts, delay.cdf(np.arange(counts.shape[-1])[::-1]))


def with_weekend_on_monday(counts):
    """The first day is a Monday, and Saturdays and Sundays have no reports."""
    moved = counts.copy()
    for day in range(counts.shape[-1]):
        if day % 7 >= 5:
            if (monday := day + 7 - day % 7) < counts.shape[-1]:
                moved[..., monday] += counts[..., day]
            moved[..., day] = 0
    return moved


def posteriors(local, imported, chances, window, shape=1, rate=0.2):
    """The shape and the rate of R_t's gamma distribution, for each window from the second day."""
    found = []
    for last in range(window, len(local)):
        caused = causing = 0
        for day in range(last - window + 1, last + 1):
            caused += local[day]
            for lag in range(1, min(day + 1, len(chances))):
                causing += chances[lag] * (local[day - lag] + imported[day - lag])
        found.append((shape + caused, rate + causing))
    return found


def tolerance(share, runs):
    """Three standard errors of a share."""
    return 3 * math.sqrt(share * (1 - share) / runs)
