"""The sums of the renewal equation."""

from __future__ import annotations

import numpy as np

from epinetcore._base.types import Floats


def infectiousness(cases: Floats, chances: Floats) -> Floats:
    """The cases that each day would have if R were 1."""
    return np.convolve(cases, chances[: len(cases)])[: len(cases)]


def window_sums(values: Floats, window: int) -> Floats:
    """For the window that ends on each day. Those at the start are short."""
    return infectiousness(values, np.ones(window))


def nearby_sums(values: Floats, span: int) -> Floats:
    """Over the `span` rows around each row, or the first or last `span` of them near an end."""
    span = min(span, len(values))
    sums = np.lib.stride_tricks.sliding_window_view(values, span, axis=0).sum(axis=-1)
    return np.asarray(sums[(np.arange(len(values)) - span // 2).clip(0, len(sums) - 1)])


def ratio(top: Floats, bottom: Floats, otherwise: float = 0) -> Floats:
    result = np.full(np.broadcast(top, bottom).shape, float(otherwise))
    np.divide(top, bottom, out=result, where=bottom > 1e-100)
    return result
