"""The branching process of a large configuration model with the degrees of a graph.

Clustering and geography are ignored, so on other graphs these are references, not predictions.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from epinetcore._base import _core
from epinetcore.graph import Graph, GraphLike, as_graph
from epinetcore.models import DiscreteSIR, Disease, MaxBound, Model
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
        return _core.reproduction(graph._core, model._on(graph))
    k = Degrees(graph.unweighted())
    chances = edge_chance(model, k.values)
    return float(k.of_node @ (k.values * chances)), float(k.of_edge_end @ (k.onward * chances))


def r0(graph: GraphLike, model: Model) -> float:
    """Compute the basic reproduction number by the usual formula for networks.

    R0 is the mean number of people infected by a case of generation 1 or later, early in the
    outbreak. A large epidemic needs it to be above 1. The formula is `T <k(k-1)> / <k>`, where T is
    the transmissibility, k is the degree and the brackets are means. Just et al. (2015) call it
    R_ub.

    The formula holds for large, randomly wired networks, and can be far off on clustered or small
    ones. Use `reproduction_profile` to see how outbreaks really grow on yours.

    Parameters
    ----------
    graph : GraphLike
        The contact network. With weights or directions, the result is the mean number infected by a
        case of generation 1, with loops ignored.
    model : Model
        Any model without reinfection.

    Returns
    -------
    float
        The mean number of secondary cases.

    Examples
    --------
    >>> import epinetcore as enc
    >>> network = enc.graphs.random_regular(1000, 5, seed=1)
    >>> round(enc.theory.r0(network, enc.SIR(tau=1, gamma=1)), 2)
    2.0
    """
    return _offspring_means(graph, model)[1]


def index_r0(graph: GraphLike, model: Model) -> float:
    """Compute the mean number of people that a random index case infects.

    The formula is `T <k>`, the transmissibility times the mean degree. It differs from `r0`,
    because later cases are reached through a contact: they tend to have more contacts, but cannot
    infect their own source.

    The formula holds for large, randomly wired networks, and can be far off on clustered or small
    ones. Use `reproduction_profile` to see how outbreaks really grow on yours.

    Parameters
    ----------
    graph : GraphLike
        The contact network. It may have weights and directions.
    model : Model
        Any model without reinfection.

    Returns
    -------
    float
        The mean number of secondary cases of an index case drawn from all the nodes.
    """
    return _offspring_means(graph, model)[0]


def critical_transmissibility(graph: GraphLike) -> float:
    """Compute the transmissibility at which R0 is 1, the epidemic threshold.

    The formula holds for large, randomly wired networks, and can be far off on clustered or small
    ones. Use `reproduction_profile` to see how outbreaks really grow on yours.

    Parameters
    ----------
    graph : GraphLike
        The contact network, without weights.

    Returns
    -------
    float
        The probability of transmission per contact above which large epidemics are possible. If it
        is above 1, no disease gives one with these degrees.
    """
    core = _with_nodes(graph)._core
    core.require_unweighted("this formula")
    return 1 / core.mean_excess_degree if core.mean_excess_degree else math.inf


def outbreak_probability(graph: GraphLike, model: Model) -> float:
    """Compute the probability that one random index case starts a large epidemic.

    It is below the attack rate if the infectious period varies from case to case.

    The formula holds for large, randomly wired networks, and can be far off on clustered or small
    ones. Use `reproduction_profile` to see how outbreaks really grow on yours.

    Parameters
    ----------
    graph : GraphLike
        The contact network, without weights or directions. Only its degrees are used.
    model : Model
        Any model without reinfection.

    Returns
    -------
    float
        The probability, which is 0 if R0 is at most 1.

    Examples
    --------
    >>> import epinetcore as enc
    >>> network = enc.graphs.random_regular(1000, 5, seed=1)
    >>> round(enc.theory.outbreak_probability(network, enc.SIR(tau=1, gamma=1)), 2)
    0.77
    """
    k, model = Degrees(graph), without_reinfection(model, "the outbreak probability")
    later_case = chance_of_lasting_offspring(model, k.values, k.onward)
    lasts = _positive_fixed_point(lambda s: float(k.of_edge_end @ later_case(s)))
    return float(k.of_node @ chance_of_lasting_offspring(model, k.values, k.values)(lasts))


def attack_rate(graph: GraphLike, model: Model) -> float:
    """Compute the share of all people whom a large epidemic infects.

    The formula holds for large, randomly wired networks, and can be far off on clustered or small
    ones. Use `reproduction_profile` to see how outbreaks really grow on yours.

    Parameters
    ----------
    graph : GraphLike
        The contact network, without weights or directions. Only its degrees are used.
    model : Model
        Any model without reinfection.

    Returns
    -------
    float
        The share, from 0 to 1. It is 0 if there can be no large epidemic.

    Examples
    --------
    >>> import epinetcore as enc
    >>> network = enc.graphs.random_regular(1000, 5, seed=1)
    >>> round(enc.theory.attack_rate(network, enc.SIR(tau=1, gamma=1)), 2)
    0.95
    """
    k, model = Degrees(graph), without_reinfection(model, "the attack rate")
    passes_on = k.of_edge_end * edge_chance(model, k.values)
    risk_per_edge = _positive_fixed_point(lambda v: float(passes_on @ at_least_one(v, k.onward)))
    return float(k.of_node @ at_least_one(risk_per_edge, k.values))


def malthusian_rate(graph: GraphLike, model: Model) -> float:
    """Compute the exponential growth rate of incidence early in an epidemic.

    The formula holds for large, randomly wired networks, and can be far off on clustered or small
    ones. Use `reproduction_profile` to see how outbreaks really grow on yours.

    Parameters
    ----------
    graph : GraphLike
        The contact network, without weights.
    model : Model
        Any model without reinfection.

    Returns
    -------
    float
        The rate per unit of time, or per step for a model in discrete time. It is negative if
        outbreaks shrink. The doubling time is `log(2)` over a positive rate.

    Raises
    ------
    ValueError
        If R0 is at most 1 in a continuous-time model whose periods are not all exponentially
        distributed.
    """
    graph, model = as_graph(graph), without_reinfection(model, "this growth rate")
    excess = 1 / critical_transmissibility(graph)
    if model._engine.is_discrete:
        growth = r0(graph, model)
        if isinstance(model, DiscreteSIR):
            growth = excess * model.p + (1 - model.p) * (1 - model.recovery)
        return math.log(growth) if growth else -math.inf
    if isinstance(model, Disease):
        return _euler_lotka(_core.PathExposure(model._engine).discounted, excess)
    if not is_markov(model):
        return _euler_lotka(_discounted_transmission(model), excess)
    stages = model._engine.stages
    tau, gamma = stages.transmission.rate, stages.infectious.rate
    if stages.latent is None:
        return tau * (excess - 1) - gamma
    # The larger root of (r + sigma) (r + tau + gamma) = excess sigma tau.
    sigma = stages.latent.rate
    root = math.hypot(sigma - tau - gamma, 2 * math.sqrt(excess * sigma * tau))
    return 2 * sigma * (excess * tau - tau - gamma) / (root + sigma + tau + gamma or 1)


def _discounted_transmission(model: Model) -> Callable[[float], float]:
    stages = model._engine.stages
    ends = quantile_ends(stages.transmission, stages.infectious, stages.latent)
    latency, passing_on = atoms_of(stages.latent, ends), transmissions(model, ends)
    return lambda rate: latency.laplace(rate) * passing_on.laplace(rate)


def _euler_lotka(discounted: Callable[[float], float], excess: float) -> float:
    """`discounted(r)` is the mean of exp(-r t) over the time t at which an edge transmits."""
    from scipy.optimize import brentq

    def surplus(rate: float) -> float:
        return excess * discounted(rate) - 1

    if surplus(0) <= 0 or surplus(1e100) >= 0:
        raise ValueError(
            "with a Disease, or distributions other than the exponential, the growth rate needs an "
            f"R0 above 1, and transmission that takes time; R0 is {surplus(0) + 1:.4g}"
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
