"""A model's waiting times as finely cut distributions, for formulas that need more than rates."""

from typing import NamedTuple

import numpy as np

from epinetcore._base import _core
from epinetcore._base.types import Floats
from epinetcore.models import SIS, Model


class Atoms(NamedTuple):
    times: Floats
    masses: Floats

    def laplace(self, rate: float) -> float:
        return float(self.masses @ np.exp(-rate * self.times))

    def on_grid(self, dt: float, length: int) -> Floats:
        """Each mass is shared between the two nearest steps, which keeps the mean."""
        place = np.minimum(self.times / dt, length)
        below = place.astype(np.int64)
        lower = np.bincount(below, self.masses * (1 - (place - below)), length + 2)
        return np.asarray(
            lower + np.bincount(below + 1, self.masses * (place - below), length + 2)
        )[:length]


def is_markov(model: Model) -> bool:
    stages = model._engine.stages
    waits = stages.transmission, stages.infectious, stages.latent, stages.immune
    is_sis = isinstance(model, SIS)
    return all(wait is None or wait.is_memoryless for wait in waits[: 3 if is_sis else 4])


def atoms_of(wait: _core.Delay | None, ends: Floats) -> Atoms:
    """One atom for each interval up to one of `ends`, at the median time within it."""
    if wait is None:
        return Atoms(np.zeros(1), np.ones(1))
    hazards = wait.hazard_by(np.append(-1, ends))
    with np.errstate(invalid="ignore"):
        kept = np.diff(hazards) > 0
        chances = -np.expm1(-np.diff(hazards)[kept])
    before = hazards[:-1][kept]
    return Atoms(wait.time_at(before - np.log1p(-chances / 2)), np.exp(-before) * chances)


def transmissions(model: Model, ends: Floats) -> Atoms:
    """The time from onset at which an edge transmits. The masses add up to T."""
    stages = model._engine.stages
    times, masses = atoms_of(stages.transmission, ends)
    just_before = times - 1 if model._engine.is_discrete else np.nextafter(times, -1)
    return Atoms(times, masses * np.exp(-stages.infectious.hazard_by(just_before)))


def quantile_ends(*waits: _core.Delay | None) -> Floats:
    """Ends that cut each of these distributions finely."""
    hazards = np.geomspace(1e-12, 40, 20_000)
    ends = np.unique([wait.time_at(hazards) for wait in waits if wait is not None])
    return np.asarray(ends[np.isfinite(ends)])
