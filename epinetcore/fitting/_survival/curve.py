"""The survival curve S' = -a S ln S - b (S - S²) - b rho S, for many parameters at once.

The cumulative hazard x = -ln S obeys x' = b (1 - exp(-x) + rho) - a x, whose right side has one
root below 0 and one above. The logit u of x between those roots rises at a smooth, bounded speed.
So time is an integral over u, on one grid for every epidemic, and both tails keep their digits.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Floats

_SPACING = 0.125
_LOGITS = _SPACING * np.arange(-144, 112.1, 0.5)  # with midpoints; outside, the speed is constant


class Course(NamedTuple):
    """A row for each epidemic."""

    hazard: Floats
    """-ln S at each time."""
    force: Floats
    """The force of infection, -S' / S, at each time."""
    shares: Floats
    """The fall in S from each time to the next."""


def solve(a: Floats, b: Floats, rho: Floats, times: Floats) -> Course:
    from scipy.special import expit

    a, b, rho = a[:, None], b[:, None], rho[:, None]
    low, high = _roots(b / a, rho)
    span = high - low

    def speed(above: Floats, below: Floats) -> Floats:
        """The rate u', from the distances to the roots, as a divided difference of exp(-x)."""
        from_low, to_high = -np.expm1(-above) / above, -np.expm1(-below) / below
        return np.asarray(b * np.exp(-low) * (from_low - np.exp(-above) * to_high))

    pace = 1 / speed(span * expit(_LOGITS), span * expit(-_LOGITS))
    lapses = (pace[:, :-1:2] + 4 * pace[:, 1::2] + pace[:, 2::2]) * _SPACING / 6
    clock = np.column_stack([0 * a, lapses.cumsum(axis=1)])
    grid, pace = np.broadcast_to(_LOGITS[::2], clock.shape), pace[:, ::2]
    start = _interpolated(np.log(-low / high), grid, clock, pace)
    u = _interpolated(start + times, clock, grid, 1 / pace)

    bounded = u.clip(-600, 600)
    above, below = span * expit(bounded), span * expit(-bounded)
    hazard = above - above[:, :1]
    gains = above[:, 1:] * below[:, :-1] / span * -np.expm1(-np.diff(u))
    shares = np.exp(-hazard[:, :-1]) * -np.expm1(-gains)
    return Course(hazard, speed(above, below) * above * below / span, shares)


def _roots(r0: Floats, rho: Floats) -> Floats:
    """By Newton's method, which cannot overshoot from outside the roots of a concave function."""
    low = -np.minimum(rho * r0 / (r0 - 1), np.sqrt(2 * rho))
    x = np.array([low, np.minimum(r0 * (1 + rho), 2 * (r0 - 1) + 3 * np.sqrt(rho))])
    for _ in range(8):
        x -= (rho - np.expm1(-x) - x / r0) / (np.exp(-x) - 1 / r0)
    return x


def _interpolated(at: Floats, x: Floats, y: Floats, slopes: Floats) -> Floats:
    """Cubic Hermite interpolation in each row, continued by straight lines."""
    inside = at.clip(x[:, :1], x[:, -1:])
    cells = np.array([row.searchsorted(some) for row, some in zip(x, inside, strict=True)])
    right = cells.clip(1, x.shape[1] - 1) + x.shape[1] * np.arange(len(x))[:, None]
    (x0, x1), (y0, y1), (s0, s1) = ((v.take(right - 1), v.take(right)) for v in (x, y, slopes))
    width, rise = x1 - x0, y1 - y0
    t = (inside - x0) / width
    bend = t * (1 - t) * ((1 - t) * (s0 * width - rise) - t * (s1 * width - rise))
    return np.asarray(y0 + t * rise + bend + (at - inside) * np.where(at < inside, s0, s1))
