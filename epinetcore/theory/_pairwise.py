"""The compact pairwise model (House and Keeling 2011): nodes by degree, and pairs by state."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arrays import time_array
from epinetcore._base.types import Floats
from epinetcore.graph import GraphLike
from epinetcore.models import SIS, Model, as_model
from epinetcore.theory._curves import as_table, integrate, share_infected
from epinetcore.theory._degrees import Degrees
from epinetcore.theory._waits import is_markov

if TYPE_CHECKING:
    import pandas as pd

S, E, I, R = range(4)


def pairwise(graph: GraphLike, model: Model, times: ArrayLike, n_initial: float) -> pd.DataFrame:
    """Compute the expected epidemic curve by the compact pairwise model.

    This is the model of House and Keeling (2011). Without reinfection it agrees with `edge_based`.
    With reinfection it is an approximation, which overstates prevalence near the epidemic
    threshold.

    The formula holds for large, randomly wired networks, and can be far off on clustered or small
    ones. Use `reproduction_profile` to see how outbreaks really grow on yours.

    Parameters
    ----------
    graph : GraphLike
        The contact network, without weights or directions. Only its degrees are used.
    model : Model
        Any model in continuous time whose stages all have constant rates, `SIS` and `SIRS`
        included.
    times : array_like
        The times since the first infection, in the unit of the model's rates and periods.
    n_initial : float
        The number of random index cases. They must be many enough that chance does not shift the
        curve.

    Returns
    -------
    DataFrame
        The column t, and the expected numbers of people in S, I and R, and in E if the model has a
        latent period.
    """
    k, t, model = Degrees(graph), time_array("times", times), as_model(model)
    if model._engine.is_discrete or not is_markov(model):
        raise ValueError(f"the pairwise model needs rates in continuous time, got {model._brief}")
    start, moves = share_infected(n_initial, k), _spontaneous_moves(model)
    tau, newly = model._engine.stages.transmission.rate, E if model._engine.has_latency else I
    infection = np.zeros(4)
    infection[[S, newly]] = -1, 1

    def slopes(state: Floats) -> Floats:
        pairs, nodes = state[:16].reshape(4, 4), state[16:].reshape(4, -1)
        stubs = max(nodes[S] @ k.values, 1e-300)
        force = tau * pairs[S, I] / stubs  # on each stub of a susceptible node
        other_stubs = nodes[S] @ (k.values * k.onward) / stubs
        # Along the pairs whose first node is susceptible: from a third node, or from the second.
        infected = force * other_stubs * pairs[S] + tau * pairs[S, I] * (np.arange(4) == I)
        first_changes = moves @ pairs + np.outer(infection, infected)
        node_changes = moves @ nodes + np.outer(infection, force * k.values * nodes[S])
        return np.append(first_changes + first_changes.T, node_changes)

    shares = np.eye(4)[S] + start * infection
    pairs = k.of_node @ k.values * np.outer(shares, shares)
    states = integrate(slopes, np.append(pairs, np.outer(shares, k.of_node)), t, scale=start / 1e3)
    totals = states[16:].reshape(4, -1, len(t)).sum(axis=1)
    return as_table(t, dict(zip("SEIR", totals, strict=True)), model, k)


def _spontaneous_moves(model: Model) -> Floats:
    """Entry (to, from) is a rate, and each column adds up to 0."""
    stages, moves = model._engine.stages, np.zeros((4, 4))
    if stages.latent is not None:
        moves[I, E] = stages.latent.rate
    moves[S if isinstance(model, SIS) else R, I] = stages.infectious.rate
    if stages.immune is not None and not isinstance(model, SIS):
        moves[S, R] = stages.immune.rate
    np.fill_diagonal(moves, -moves.sum(axis=0))
    return moves
