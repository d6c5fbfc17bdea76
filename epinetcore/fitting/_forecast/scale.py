"""The scale on which counts are smoothed, and on which errors are measured."""

from typing import Any

import numpy as np

from epinetcore._base.types import Floats

# Between the square root, which suits counting noise, and the logarithm, which suits growth but
# on which one batch of late reports makes every later interval explode.
POWER = 0.25


def to_root(counts: Any) -> Floats:
    return np.asarray((counts + 1.0) ** POWER)


def to_counts(roots: Floats) -> Floats:
    return np.maximum(roots, 1) ** (1 / POWER) - 1


def counting_noise(counts: Any) -> Floats:
    """The standard deviation of a Poisson count, on the root scale. It stays above 0 at 0."""
    return np.asarray(POWER * (counts + 1) ** (POWER - 1) * np.sqrt(counts + 0.5))


def fading_sum(values: Any, kept: float, axis: int = -1) -> Floats:
    """Running sums in which each step keeps the share `kept` of what came before."""
    from scipy.signal import lfilter

    return np.asarray(lfilter([1.0], [1.0, -kept], values, axis=axis))
