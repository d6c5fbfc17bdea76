"""The edge-based compartmental model (Miller, Slim and Volz 2012).

It follows the chance that a random edge has transmitted to a given node. With rates that
obeys differential equations. With other distributions, or in steps, it obeys Karrer and Newman's
(2010) integral equation, which is the same model.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from epinetcore._base.arrays import time_array
from epinetcore._base.types import Floats
from epinetcore.graph import GraphLike
from epinetcore.models import MaxBound, Model
from epinetcore.theory._curves import as_table, integrate, share_infected
from epinetcore.theory._degrees import Degrees
from epinetcore.theory._transmission import without_reinfection
from epinetcore.theory._waits import atoms_of, is_markov, transmissions

if TYPE_CHECKING:
    import pandas as pd

_STEPS_PER_GENERATION = 50
_MOST_STEPS = 200_000


def edge_based(graph: GraphLike, model: Model, times: ArrayLike, n_initial: float) -> pd.DataFrame:
    """Compute the expected epidemic curve by the edge-based compartmental model.

    This is the model of Miller, Slim and Volz (2012). It takes any distributions of the latent and
    infectious periods.

    The formula holds for large, randomly wired networks, and can be far off on clustered or small
    ones. Use `reproduction_profile` to see how outbreaks really grow on yours.

    Parameters
    ----------
    graph : GraphLike
        The contact network, without weights or directions. Only its degrees are used.
    model : Model
        Any model without reinfection, except `MaxBound`.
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
    k, t = Degrees(graph), time_array("times", times)
    model, start = without_reinfection(model, "the edge-based model"), share_infected(n_initial, k)
    if isinstance(model, MaxBound):
        raise ValueError(
            "the edge-based model needs the same chance of transmission along every contact, "
            "which MaxBound does not have"
        )
    has_rates = is_markov(model) and not model._engine.is_discrete
    cases, onsets, recovered = (_with_rates if has_rates else _with_distributions)(
        k, model, t, start
    )
    shares = {"S": 1 - cases, "E": cases - onsets, "I": onsets - recovered, "R": recovered}
    return as_table(t, shares, model, k)


def _with_rates(k: Degrees, model: Model, t: Floats, start: float) -> tuple[Floats, ...]:
    stages = model._engine.stages
    tau, gamma = stages.transmission.rate, stages.infectious.rate
    sigma = None if stages.latent is None else stages.latent.rate

    # Each of the three has a value for the node at the far end of an edge, and one for any node.
    def unpack(state: Floats) -> tuple[Floats, Floats, Floats]:
        cases = start + (1 - start) * k.reached_by(float(np.clip(state[0], 0, 1)))
        return cases, cases if sigma is None else state[1:3], state[3:]

    def slopes(state: Floats) -> list[float]:
        cases, onsets, ended = unpack(state)
        active = onsets - ended
        return [
            tau * active[0],
            *((sigma or 0) * (cases - onsets)),
            *(active * [tau + gamma, gamma]),
        ]

    states = integrate(slopes, np.zeros(5), t, scale=start)
    return tuple(np.array([unpack(state) for state in states.T])[:, :, 1].T)


def _with_distributions(k: Degrees, model: Model, t: Floats, start: float) -> tuple[Floats, ...]:
    from scipy.signal import fftconvolve

    stages, in_steps = model._engine.stages, model._engine.is_discrete
    dt, per_beat = (1.0, 1) if in_steps else _time_step(k, model, t.max())
    n = int(t.max() / dt) + 4
    if n > _MOST_STEPS:
        raise ValueError(
            f"times must end by {_MOST_STEPS * dt:.3g} for this model, got {t.max():g}"
        )
    grid = dt * np.arange(n + 1, dtype=np.float64)
    latency = atoms_of(stages.latent, grid).on_grid(dt, n)
    kernel = fftconvolve(latency, transmissions(model, grid).on_grid(dt, n))[:n].clip(min=0)
    kernel = kernel[: np.flatnonzero(kernel > 1e-14 * kernel.max()).max(initial=0) + 1]

    # The index cases are a jump at time 0, of which the trapezoid rule takes half.
    cases = np.full((2, n), start)
    cases[:, 0] *= 1 if in_steps else 0.5
    for i in range(1, n):
        lags = min(i, len(kernel) - 1)
        earlier = kernel[lags:0:-1] @ cases[0, i - lags : i]
        cases[:, i] = cases[:, i - 1]
        for _ in range(1 if kernel[0] < 1e-14 else 3):
            passed = min(earlier + kernel[0] * cases[0, i], 1)
            cases[:, i] = start + (1 - start) * k.reached_by(passed)
        if i > len(kernel) and cases[0, i] - cases[0, i - len(kernel)] < 1e-9 * start:
            cases[:, i:] = cases[:, i, None]
            break

    onsets = cases[1] if stages.latent is None else fftconvolve(cases[1], latency)[:n]
    recovered = fftconvolve(onsets, atoms_of(stages.infectious, grid).on_grid(dt, n))[:n]
    curves = np.array([cases[1], onsets, recovered])
    curves[:, 0] = start, start if stages.latent is None else 0, 0
    if in_steps:
        return tuple(curves[:, t.astype(np.int64)])
    before = (t / dt).astype(np.int64)
    if per_beat > 1:  # on a beat the grid holds the middle of a jump, so keep to the steps between
        beat = per_beat * (t / dt / per_beat + 1e-9).astype(np.int64)
        before = before.clip(beat + 1, beat + per_beat - 2)
    values = curves[:, before] + (t / dt - before) * (curves[:, before + 1] - curves[:, before])
    return tuple(np.where(t == 0, curves[:, :1], values))


def _time_step(k: Degrees, model: Model, end: float) -> tuple[float, int]:
    """Also how many steps make a beat, of which all fixed and tabulated times are multiples."""
    stages = model._engine.stages
    first_of_many = stages.transmission.time_at([1 / max(k.mean_excess, 1)])[0]
    period = stages.infectious.time_at([1])[0]
    latency = 0 if stages.latent is None else stages.latent.time_at([1])[0]
    generation = min(first_of_many, period) + latency / 10
    if generation == 0:
        raise ValueError("the edge-based model needs transmission to take some time")
    dt = float(min(generation, end or 1) / _STEPS_PER_GENERATION)

    waits = stages.transmission, stages.infectious, stages.latent
    atoms = [Fraction(a).limit_denominator(10**6) for wait in waits if wait for a in wait.atoms]
    beat = math.gcd(*(a.numerator for a in atoms)) / math.lcm(*(a.denominator for a in atoms))
    if beat < dt / 2:
        return dt, 1
    per_beat = max(4, math.ceil(beat / dt))
    return beat / per_beat, per_beat
