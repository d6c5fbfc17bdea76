"""How much contact there is over the course of a record."""

import math

import numpy as np

from epinetcore._base import _core
from epinetcore._base.types import Floats

_MOST_INTERVALS = 200


def activity(timeline: _core.Timeline) -> tuple[Floats, Floats, str]:
    """The edges of equal intervals, the level in each, and what that counts."""
    _, starts, ends, _ = timeline.columns()
    begin, end = timeline.begin, timeline.end
    if ends is None:
        # Whole steps of the clock, or some intervals would hold one more of them than others.
        period = timeline.shortest_period
        step = period - (end - begin) or _least_gap(starts, period)
        width = step * math.ceil(period / step / _MOST_INTERVALS)
        places = ((starts - begin) / width + 1e-9).astype(np.int64)
        counts = np.bincount(places, minlength=math.ceil(period / width - 1e-9))
        edges = begin + width * np.arange(len(counts) + 1)
        return edges, counts / width, "contacts per unit of time"
    if math.isinf(end):
        last = max(starts.max(), ends[np.isfinite(ends)].max(initial=begin))
        end = begin + (1.1 * (last - begin) or 1)
    edges = np.linspace(begin, end, _MOST_INTERVALS + 1)
    time_in_contact = _time_since(starts, edges) - _time_since(ends, edges)
    levels = (np.diff(time_in_contact) / np.diff(edges)).clip(min=0)
    return edges, levels, "pairs in contact, on average"


def _least_gap(times: Floats, period: float) -> float:
    return float(np.diff(np.unique(times)).min(initial=period))


def _time_since(times: Floats, edges: Floats) -> Floats:
    """At each edge, summed over the times before it."""
    places = np.searchsorted(edges, times, side="right")
    counts = np.bincount(places, minlength=len(edges))[: len(edges)].cumsum()
    totals = np.bincount(places, times - edges[0], len(edges))[: len(edges)].cumsum()
    return np.asarray(counts * (edges - edges[0]) - totals)
