"""The scale on which counts are smoothed and errors measured, and how the past fades."""

from functools import cache
from typing import Any

import numpy as np

from epinetcore._base.types import Floats

# Between the square root, which suits counting noise, and the logarithm, which suits growth but
# on which one batch of late reports makes every later interval explode.
POWER = 0.25
MOST_COUNTS = 182
# The series are short, so a product with a matrix of lags is quicker than a recursive filter.
LAGS = np.arange(MOST_COUNTS) - np.arange(MOST_COUNTS)[:, None]


def to_root(counts: Any) -> Floats:
    return np.asarray(np.sqrt(np.sqrt(counts + 1.0)))  # much quicker than a power


def to_counts(roots: Floats) -> Floats:
    return np.square(np.square(np.maximum(roots, 1))) - 1


def counting_noise(counts: Any) -> Floats:
    """The standard deviation of a Poisson count, on the root scale. It stays above 0 at 0."""
    return np.asarray(POWER * to_root(counts) / (counts + 1) * np.sqrt(counts + 0.5))


def fading_sum(values: Any, kept: float) -> Floats:
    """Running sums along the last axis, in which each step keeps the share `kept` of the past."""
    n = values.shape[-1]
    return np.asarray(values @ _fading(kept)[:n, :n])


@cache
def _fading(kept: float) -> Floats:
    return np.asarray(np.triu(kept ** np.abs(LAGS)))
