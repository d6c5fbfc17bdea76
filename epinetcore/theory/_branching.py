"""The branching process of a large configuration model with the degrees of a graph.

Clustering and geography are ignored, so on other graphs these are references, not predictions.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from epinetcore.graph import as_graph
from epinetcore.models import SI, SIR, DiscreteSIR, Model, as_model
from epinetcore.theory._transmission import (
    at_least_one,
    chance_of_lasting_offspring,
    edge_chance,
)


class _Degrees:
    """The law of the degree of a random node, and of the node at the end of a random edge."""

    def __init__(self, graph: Any) -> None:
        graph = as_graph(graph)
        graph._core.require_unweighted("this formula")
        degrees = graph.degrees
        if len(degrees) == 0:
            raise ValueError("the graph is empty, so it has no degree distribution")
        self.values, counts = np.unique(degrees, return_counts=True)
        self.onward = np.maximum(self.values - 1, 0)
        self.of_node = counts / len(degrees)
        self.of_edge_end = counts * self.values / max(degrees.sum(), 1)


def r0(graph: Any, model: Model) -> float:
    """The mean number infected by a case of generation 1 or later, early in the outbreak.

    This is T <k(k-1)> / <k>, which Just et al. call R_ub. Large epidemics need it above 1.
    """
    k = _Degrees(graph)
    return float(k.of_edge_end @ (k.onward * edge_chance(as_model(model), k.values)))


def index_r0(graph: Any, model: Model) -> float:
    """The mean number infected by an index case drawn uniformly: T <k>."""
    k = _Degrees(graph)
    return float(k.of_node @ (k.values * edge_chance(as_model(model), k.values)))


def critical_transmissibility(graph: Any) -> float:
    """The T at which R0 is 1. Above 1, no model gives a large epidemic on these degrees."""
    k = _Degrees(graph)
    excess = float(k.of_edge_end @ k.onward)
    return 1 / excess if excess else math.inf


def outbreak_probability(graph: Any, model: Model) -> float:
    """The probability that one uniformly drawn index case starts a large epidemic.

    With a random infectious period this is below the attack rate.
    """
    k, model = _Degrees(graph), as_model(model)
    later_case = chance_of_lasting_offspring(model, k.values, k.onward)
    lasts = _positive_fixed_point(lambda s: float(k.of_edge_end @ later_case(s)))
    return float(k.of_node @ chance_of_lasting_offspring(model, k.values, k.values)(lasts))


def attack_rate(graph: Any, model: Model) -> float:
    """The share of all nodes that a large epidemic infects; 0 if there can be none."""
    k = _Degrees(graph)
    passes_on = k.of_edge_end * edge_chance(as_model(model), k.values)
    risk_per_edge = _positive_fixed_point(lambda v: float(passes_on @ at_least_one(v, k.onward)))
    return float(k.of_node @ at_least_one(risk_per_edge, k.values))


def malthusian_rate(graph: Any, model: Model) -> float:
    """The early exponential growth rate of incidence, per unit of time or per step."""
    excess = 1 / critical_transmissibility(graph)
    match as_model(model):
        case SI(tau):
            return tau * (excess - 1)
        case SIR(tau, gamma):
            return tau * (excess - 1) - gamma
        case DiscreteSIR(p, recovery):
            growth_per_step = excess * p + (1 - p) * (1 - recovery)
        case _:
            growth_per_step = r0(graph, model)
    return math.log(growth_per_step) if growth_per_step else -math.inf


def _positive_fixed_point(concave: Callable[[float], float]) -> float:
    """Of a map of [0, 1] into itself that fixes 0; or 0 if it has no other."""
    from scipy.optimize import brentq

    def gain(x: float) -> float:
        return concave(x) / x - 1

    least = 1e-30
    if gain(least) <= 1e-12:
        return 0.0
    return 1.0 if gain(1) >= 0 else float(brentq(gain, least, 1, xtol=least, maxiter=500))
