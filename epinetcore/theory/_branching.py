"""The branching process of a large configuration model with the degrees of a graph.

Clustering and geography are ignored, so on other graphs these are references, not predictions.
"""

import math
from collections.abc import Callable
from typing import Any

from epinetcore._base import _core
from epinetcore.graph import Graph, as_graph
from epinetcore.models import DiscreteSIR, MaxBound, Model
from epinetcore.theory._degrees import Degrees
from epinetcore.theory._transmission import (
    at_least_one,
    chance_of_lasting_offspring,
    edge_chance,
    without_reinfection,
)
from epinetcore.theory._waits import atoms_of, is_markov, quantile_ends, transmissions


def _with_nodes(graph: Any) -> Graph:
    if (checked := as_graph(graph)).n_nodes == 0:
        raise ValueError("the graph is empty, so it has no degree distribution")
    return checked


def _offspring_means(graph: Any, model: Model) -> tuple[float, float]:
    graph, model = _with_nodes(graph), without_reinfection(model, "R0")
    if not isinstance(model, MaxBound):
        return _core.reproduction(graph._core, model._engine)
    k = Degrees(graph.unweighted())
    chances = edge_chance(model, k.values)
    return float(k.of_node @ (k.values * chances)), float(k.of_edge_end @ (k.onward * chances))


def r0(graph: Any, model: Model) -> float:
    """The mean number infected by a case of generation 1 or later, early in the outbreak.

    This is T <k(k-1)> / <k>, which Just et al. call R_ub. Large epidemics need it above 1. With
    weights or directions, it is the mean offspring of generation 1, with loops ignored.
    """
    return _offspring_means(graph, model)[1]


def index_r0(graph: Any, model: Model) -> float:
    """The mean number infected by an index case drawn uniformly: T <k>."""
    return _offspring_means(graph, model)[0]


def critical_transmissibility(graph: Any) -> float:
    """The T at which R0 is 1. Above 1, no model gives a large epidemic on these degrees."""
    core = _with_nodes(graph)._core
    core.require_unweighted("this formula")
    return 1 / core.mean_excess_degree if core.mean_excess_degree else math.inf


def outbreak_probability(graph: Any, model: Model) -> float:
    """The probability that one uniformly drawn index case starts a large epidemic.

    With a random infectious period this is below the attack rate.
    """
    k, model = Degrees(graph), without_reinfection(model, "the outbreak probability")
    later_case = chance_of_lasting_offspring(model, k.values, k.onward)
    lasts = _positive_fixed_point(lambda s: float(k.of_edge_end @ later_case(s)))
    return float(k.of_node @ chance_of_lasting_offspring(model, k.values, k.values)(lasts))


def attack_rate(graph: Any, model: Model) -> float:
    """The share of all nodes that a large epidemic infects; 0 if there can be none."""
    k, model = Degrees(graph), without_reinfection(model, "the attack rate")
    passes_on = k.of_edge_end * edge_chance(model, k.values)
    risk_per_edge = _positive_fixed_point(lambda v: float(passes_on @ at_least_one(v, k.onward)))
    return float(k.of_node @ at_least_one(risk_per_edge, k.values))


def malthusian_rate(graph: Any, model: Model) -> float:
    """The early exponential growth rate of incidence, per unit of time or per step."""
    graph, model = as_graph(graph), without_reinfection(model, "this growth rate")
    excess = 1 / critical_transmissibility(graph)
    if model._engine.is_discrete:
        growth = r0(graph, model)
        if isinstance(model, DiscreteSIR):
            growth = excess * model.p + (1 - model.p) * (1 - model.recovery)
        return math.log(growth) if growth else -math.inf
    if not is_markov(model):
        return _euler_lotka(model, excess)
    stages = model._engine.stages
    tau, gamma = stages.transmission.rate, stages.infectious.rate
    if stages.latent is None:
        return tau * (excess - 1) - gamma
    # The larger root of (r + sigma) (r + tau + gamma) = excess sigma tau.
    sigma = stages.latent.rate
    root = math.hypot(sigma - tau - gamma, 2 * math.sqrt(excess * sigma * tau))
    return 2 * sigma * (excess * tau - tau - gamma) / (root + sigma + tau + gamma or 1)


def _euler_lotka(model: Model, excess: float) -> float:
    from scipy.optimize import brentq

    stages = model._engine.stages
    ends = quantile_ends(stages.transmission, stages.infectious, stages.latent)
    latency, passing_on = atoms_of(stages.latent, ends), transmissions(model, ends)

    def surplus(rate: float) -> float:
        return excess * latency.laplace(rate) * passing_on.laplace(rate) - 1

    if surplus(0) <= 0 or surplus(1e100) >= 0:
        raise ValueError(
            "with laws other than exponential, the growth rate needs an R0 above 1, and "
            f"transmission that takes time; R0 is {surplus(0) + 1:.4g}"
        )
    return math.exp(brentq(lambda log_rate: surplus(math.exp(log_rate)), -700, 231, xtol=1e-12))


def _positive_fixed_point(concave: Callable[[float], float]) -> float:
    """Of a map of [0, 1] into itself that fixes 0; or 0 if it has no other."""
    from scipy.optimize import brentq

    def gain(x: float) -> float:
        return concave(x) / x - 1

    least = 1e-30
    if gain(least) <= 1e-12:
        return 0.0
    return 1.0 if gain(1) >= 0 else float(brentq(gain, least, 1, xtol=least, maxiter=500))
