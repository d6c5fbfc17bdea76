"""What each model implies for the edges of one case."""

from collections.abc import Callable

import numpy as np

from epinetcore._arguments import Counts, Floats
from epinetcore.models import SI, SIR, DiscreteSIR, MaxBound, Model, ReedFrost, as_model

_MOST_ATTEMPTS = 1000


def transmissibility(model: Model) -> float:
    """The probability T that a case transmits along a given edge before it recovers."""
    match as_model(model):
        case SI(tau):
            return float(tau > 0)
        case SIR(tau, gamma):
            return tau and tau / (tau + gamma)
        case ReedFrost(p):
            return p
        case DiscreteSIR(p, recovery):
            return p and p / (p + recovery - p * recovery)
    raise ValueError(f"{model} has no single transmissibility: it depends on the case's degree")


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
    """The chance per edge given the infectious period, as a discrete law."""
    if isinstance(model, SIR) and model.gamma > 0:
        # On a log scale the trapezoid rule converges geometrically, whatever the degree.
        periods = np.exp(np.arange(-38, 4, 0.125))
        weights = periods * np.exp(-periods)
        return -np.expm1(-model.tau / model.gamma * periods), weights / weights.sum()
    if isinstance(model, DiscreteSIR) and 0 < model.recovery < 1:
        # Periods singly up to 1,000 steps, and in bands of 0.5% beyond.
        longest = max(1001, 40 / model.recovery)
        bands = np.geomspace(1000, longest, int(200 * np.log(longest / 1000)) + 2).round()
        ends = np.union1d(np.arange(1001), bands)
        weights = np.diff(at_least_one(model.recovery, ends))
        return at_least_one(model.p, (ends[:-1] + 1 + ends[1:]) / 2), weights
    return np.array([transmissibility(model)]), np.ones(1)


def _distinct_targets(attempts: int, degrees: Counts, exposed: Counts) -> Floats:
    """Per degree, the law of how many exposed neighbours the attempts reach."""
    if attempts > _MOST_ATTEMPTS:
        raise ValueError(f"this formula takes c up to {_MOST_ATTEMPTS}, got {attempts}")
    counts = np.arange(min(attempts, exposed.max()) + 1)
    hits_another = (exposed[:, None] - counts).clip(min=0) / np.maximum(degrees, 1)[:, None]
    law = np.tile((counts == 0).astype(float), (len(degrees), 1))
    for _ in range(attempts):
        moving = law * hits_another
        law -= moving
        law[:, 1:] += moving[:, :-1]
    return law
