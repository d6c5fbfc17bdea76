"""Comparisons whose tolerances come from standard errors."""

import numpy as np
from scipy import stats

Z = 4  # standard errors
ALPHA = 1e-4


def standard_error(sample):
    return np.std(sample, ddof=1, axis=0) / np.sqrt(len(sample))


def assert_mean(sample, expected, slack=0.0):
    """`slack` is for an expected value that is itself rounded or approximate."""
    mean, error = np.mean(sample, axis=0), standard_error(sample)
    assert np.all(np.abs(mean - expected) <= Z * error + slack), f"{mean} ± {error} vs {expected}"


def assert_same_mean(first, second):
    gap = np.mean(first, axis=0) - np.mean(second, axis=0)
    error = np.hypot(standard_error(first), standard_error(second))
    assert np.all(np.abs(gap) <= Z * error), f"the means differ by {gap} ± {error}"


def assert_follows(sample, cdf):
    assert stats.kstest(sample, cdf).pvalue > ALPHA


def pmf_p_value(sample, pmf):
    """Chi-squared, with the rare values pooled."""
    pmf = np.asarray(pmf, dtype=float)
    counts = np.bincount(sample, minlength=len(pmf))
    assert len(counts) == len(pmf)
    assert counts[pmf == 0].sum() == 0
    expected = len(sample) * pmf / pmf.sum()
    common = expected >= 10
    observed = np.append(counts[common], counts[~common].sum())
    expected = np.append(expected[common], expected[~common].sum())
    return stats.chisquare(observed[expected > 0], expected[expected > 0]).pvalue


def assert_pmf(sample, pmf):
    assert pmf_p_value(sample, pmf) > ALPHA
