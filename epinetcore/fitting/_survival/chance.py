"""How chance moves an epidemic off its curve, in the linear noise approximation.

An extra infection, or a late recovery, changes all later counts. With the hazard x = -ln S and the
force of infection F, the quantity F + a x - b (1 - S) is constant but for such events. So each one
shifts the epidemic in time by an amount that is an integral of 1 / F, and needs no simulation.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Counts, Floats
from epinetcore.fitting._survival.curve import solve

_CELLS = 150


class Chance(NamedTuple):
    """Covariances of the counts between the edges, followed by the three features of the state."""

    infection: Floats
    recovery: Floats
    """With exponential infectious periods, and many contacts of which few are infected."""
    drift: Floats
    """From a random walk in transmission, of the size that `drift_variance` gives."""


def drift_variance(a: Floats | float, b: Floats | float) -> Floats:
    """Per step, in log b. It moves the growth rate r by about r in a time of 1 / r."""
    return np.asarray((b - a) ** 3 / b**2)


def chance_of(a: float, b: float, rho: float, n: float, edges: Counts) -> Chance:
    from scipy.special import exprel

    to_a_step = -(-_CELLS // int(edges[-1]))
    width = 1 / to_a_step
    times = np.arange(2 * to_a_step * edges[-1] + 1) * width / 2  # the cells' ends and middles
    course = solve(np.array([a]), np.array([b]), np.array([rho]), times)
    hazard, force = course.hazard[0], course.force[0]
    # Nothing happens once the epidemic is long over, and 1 / F would overflow.
    last = np.flatnonzero(force > 1e-25 * force.max())[-1]
    is_on = np.arange(len(times)) <= last
    force, left = np.where(is_on, force, force[last]), np.exp(-hazard)
    lapses = width / 2 / force[:-1] * exprel(-np.diff(np.log(force))) * is_on[1:]
    # From the peak outwards, or the sum over one tail would swamp the digits of the rest.
    peak = int(force.argmax())
    clock = np.concatenate([-lapses[:peak][::-1].cumsum()[::-1], [0], lapses[peak:].cumsum()])

    ends, middles = 2 * to_a_step * edges, np.arange(1, len(times), 2)
    is_later = ends[:, None] > middles
    by_force = is_later * force[ends, None] * (clock[ends, None] - clock[middles])
    by_hazard = is_later * force[ends, None] / force[middles] + a * by_force

    def effects(on_hazard: Floats, on_constant: float) -> Floats:
        on_force = ((b * left[-1] - a) * on_hazard[-1] + on_constant) * is_on[-1]
        on_incidence = n * left[-1] * (on_force - force[-1] * on_hazard[-1])
        on_counts = np.diff(n * left[ends, None] * on_hazard, axis=0)
        return np.vstack([on_counts, on_incidence, -b * left[-1] * on_hazard[-1], on_force])

    of_infection, of_recovery = effects(by_hazard, a), effects(by_force, 1)
    exposure = (force * is_on)[middles] * width
    of_drift = (of_infection * exposure)[:, ::-1].cumsum(axis=1)[:, ::-1]
    of_drift[-3:-1] += np.array([[n * left[-1] * force[-1]], [b * left[-1]]])
    # Around its mean over the cases, so that the parameters are not those of an unseen start.
    cases_from = (exposure * left[middles])[::-1].cumsum()[::-1]
    of_drift -= of_drift[:, :1] * cases_from / cases_from[0]
    # The curve may start from a fraction of a case, where no real epidemic has begun yet.
    begun = np.minimum(n * (rho - np.expm1(-hazard[middles])), 1) ** 2
    return Chance(
        of_infection * (begun * exposure / (n * left[middles])) @ of_infection.T,
        of_recovery * (begun * exposure * a * b / n) @ of_recovery.T,
        of_drift * (begun * width * drift_variance(a, b)) @ of_drift.T,
    )
