"""The numbers by which counts are compared, the same for simulated and for observed ones."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epinetcore._base.types import Counts, Floats
from epinetcore.calibration._data import CaseData

_MOST_BINS = 24
_LEAST_FOR_A_CURVE = 12  # counts, below which the counts themselves say it all
_SHARES = 1 / (1 + np.exp(-np.linspace(-6, 5, 16)))  # of the total, dense in both tails
_RECENT = 7


class Features(NamedTuple):
    """Each has a row for each outbreak."""

    levels: Floats
    """Square roots of sums over stretches of time, whose counting noise has a variance of 1/4."""
    shape: Floats
    """The total, and how long each part of it took to come in, whenever the outbreak took off."""
    scatter: Floats
    """For each column, how far its counts jump from one to the next."""
    recent: Floats
    """Square roots of the last counts."""
    latest: Floats
    """For each column, logarithms of the sum of those, and of the very last."""

    @classmethod
    def of(cls, counts: NDArray[Any], data: CaseData) -> Features:
        """`counts` is by outbreak, column and time, or holds sizes with NaN for none."""
        if data.clock is None:
            return _of_sizes(counts[:, 0])
        parts = [_of_curve(counts[:, place][:, known]) for place, known in enumerate(data.known)]
        return cls(*map(np.hstack, zip(*parts, strict=True)))

    @classmethod
    def stacked(cls, parts: list[Features]) -> Features:
        return cls(*map(np.vstack, zip(*parts, strict=True)))

    def take(self, rows: Any) -> Features:
        return Features(*(part[rows] for part in self))


def bin_starts(n_counts: int) -> Counts:
    """The last bin is a full one, since a forecast leans on it."""
    width = -(-n_counts // _MOST_BINS)
    return np.unique(np.arange(n_counts - width, -width, -width).clip(min=0))


def _of_curve(counts: NDArray[Any]) -> Features:
    counts = counts.astype(np.float64)
    roots, total = np.sqrt(counts), counts.sum(axis=1, keepdims=True)
    levels = np.sqrt(np.add.reduceat(counts, bin_starts(counts.shape[1]), axis=1))
    shape = [np.log1p(total), np.sqrt(total), total]
    scatter = np.zeros_like(total)
    if counts.shape[1] >= _LEAST_FOR_A_CURVE:
        shape.append(np.log(np.diff(_times_to_reach(counts), prepend=0) + 0.3))
        scatter = np.log(0.05 + np.mean(np.diff(roots, 2) ** 2, axis=1, keepdims=True) / 6) / 2
    latest = np.log1p([counts[:, -_RECENT:].sum(axis=1), counts[:, -1]]).T
    return Features(levels, np.hstack(shape), scatter, roots[:, -_RECENT:], latest)


def _times_to_reach(counts: Floats) -> Floats:
    """In counts, for each of the shares."""
    padded = counts + 1e-3  # so that the times exist even where nothing was counted
    totals, rows = padded.cumsum(axis=1), np.arange(len(counts))
    times = []
    for share in _SHARES:
        goal = share * totals[:, -1]
        place = (totals < goal[:, None]).sum(axis=1)
        times.append(place + 1 - (totals[rows, place] - goal) / padded[rows, place])
    return np.column_stack(times)


def _of_sizes(sizes: Floats) -> Features:
    """Their order means nothing."""
    n_known = np.isfinite(sizes).sum(axis=1, keepdims=True).clip(min=1)
    ordered = np.nan_to_num(np.sort(sizes, axis=1))
    n_levels = min(sizes.shape[1], _MOST_BINS)
    places = (np.linspace(0, 1, n_levels) * (n_known - 1)).round().astype(np.int64)
    picked = np.take_along_axis(ordered, places, axis=1)
    forms = [ordered, ordered**0.5, np.log1p(ordered), ordered == 1, ordered == 2]
    means = np.column_stack([form.sum(axis=1) for form in forms]) / n_known
    shape = np.hstack([means, np.log1p(means[:, :1]), np.log1p(picked)])
    none = picked[:, :0]
    return Features(np.sqrt(picked), shape, np.zeros_like(n_known, float), none, none)
