"""What each model implies for the edges of one case."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from epinetcore._base import _core
from epinetcore._base.types import Counts, Floats
from epinetcore.models import DiscreteSIR, MaxBound, Model, ReedFrost, as_model, refuse_reinfection

_MOST_ATTEMPTS = 1000


def transmissibility(model: Model) -> float:
    """Compute the probability that a case transmits along a given contact before it recovers.

    This is the transmissibility T, for a contact of weight 1. For SIR with rates it is
    `tau / (tau + gamma)`.

    Parameters
    ----------
    model : Model
        The disease. `MaxBound` has no single T, since there it depends on the case's degree.

    Returns
    -------
    float
        The probability, from 0 to 1.

    Examples
    --------
    >>> import epinetcore as enc
    >>> round(enc.theory.transmissibility(enc.SIR(tau=1, gamma=3)), 3)
    0.25
    """
    if isinstance(model, ReedFrost):
        return model.p
    return float(_core.transmissibilities(as_model(model)._engine, [1])[0])


def without_reinfection(model: Model, what: str) -> Model:
    if as_model(model)._is_recurrent:
        refuse_reinfection(what)
    return model


def at_least_one(chance: Floats | float, trials: Counts | Floats | float) -> Floats:
    """1 - (1 - chance) ** trials, accurate for tiny chances and many trials."""
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(trials * np.maximum(np.log1p(-np.asarray(chance)), -1e200)))


def edge_chance(model: Model, degrees: Counts) -> Floats:
    """The transmissibility of a case of each degree."""
    if isinstance(model, MaxBound):
        return at_least_one(1 / np.maximum(degrees, 1), model.c)
    return np.full(len(degrees), transmissibility(model))


def chance_of_lasting_offspring(
    model: Model, degrees: Counts, exposed: Counts
) -> Callable[[float], Floats]:
    """Per degree, the chance of infecting someone whose line lasts, given that chance for each.

    A case has `exposed` susceptible neighbours. Its edges are not independent: they share its
    infectious period, or its attempts.
    """
    if isinstance(model, MaxBound):
        reached = _distinct_targets(model.c, degrees, exposed)
        return lambda lasts: reached @ at_least_one(lasts, np.arange(reached.shape[1]))
    chances, weights = _edge_chance_by_period(model)
    return lambda lasts: at_least_one(chances * lasts, exposed[:, None]) @ weights


def _edge_chance_by_period(model: Model) -> tuple[Floats, Floats]:
    """The chance per edge given the infectious period, as a discrete distribution."""
    if not model._engine.is_discrete and transmissibility(model) > 0:
        hazards, weights = _core.exposure_law(model._engine).T
        return -np.expm1(-hazards), weights
    if isinstance(model, DiscreteSIR) and 0 < model.recovery < 1:
        # Periods singly up to 1,000 steps, and in bands of 0.5% beyond.
        longest = max(1001, 40 / model.recovery)
        bands = np.geomspace(1000, longest, int(200 * np.log(longest / 1000)) + 2).round()
        ends = np.union1d(np.arange(1001), bands)
        weights = np.diff(at_least_one(model.recovery, ends))
        return at_least_one(model.p, (ends[:-1] + 1 + ends[1:]) / 2), weights
    return np.array([transmissibility(model)]), np.ones(1)


def _distinct_targets(attempts: int, degrees: Counts, exposed: Counts) -> Floats:
    """Per degree, the distribution of how many exposed neighbours the attempts reach."""
    if attempts > _MOST_ATTEMPTS:
        raise ValueError(f"this formula takes c up to {_MOST_ATTEMPTS}, got {attempts}")
    counts = np.arange(min(attempts, exposed.max()) + 1)
    hits_another = (exposed[:, None] - counts).clip(min=0) / np.maximum(degrees, 1)[:, None]
    shares = np.tile((counts == 0).astype(float), (len(degrees), 1))
    for _ in range(attempts):
        moving = shares * hits_another
        shares -= moving
        shares[:, 1:] += moving[:, :-1]
    return shares
