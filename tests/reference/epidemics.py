"""Exact final-size laws by enumerating states, and step-by-step simulations."""

import itertools
import math
from collections import defaultdict
from functools import cache

import numpy as np


def adjacency(graph):
    neighbours = [[] for _ in range(graph.n_nodes)]
    for u, v in graph.edges().tolist():
        neighbours[u].append(v)
        neighbours[v].append(u)
    return neighbours


def exact_final_sizes(graph, moves, index_case=0):
    """`moves(neighbours, infectious, removed)` yields (weight, infectious, removed)."""
    neighbours = adjacency(graph)

    @cache
    def law(infectious, removed):
        if not infectious:
            return np.eye(graph.n_nodes + 1)[len(removed)]
        weights = defaultdict(float)
        for weight, *state in moves(neighbours, infectious, removed):
            if state != [infectious, removed]:
                weights[tuple(state)] += weight
        return sum(w * law(*state) for state, w in weights.items()) / sum(weights.values())

    return law(frozenset([index_case]), frozenset())


def markov_sir(tau, gamma):
    def moves(neighbours, infectious, removed):
        for u in infectious:
            yield gamma, infectious - {u}, removed | {u}
            for v in set(neighbours[u]) - infectious - removed:
                yield tau, infectious | {v}, removed

    return moves


def _subsets(chances):
    for picks in itertools.product([False, True], repeat=len(chances)):
        pairs = list(zip(chances.items(), picks, strict=True))
        weight = math.prod(p if picked else 1 - p for (_, p), picked in pairs)
        yield weight, frozenset(node for (node, _), picked in pairs if picked)


def discrete_sir(p, recovery):
    def moves(neighbours, infectious, removed):
        exposed = {v for u in infectious for v in neighbours[u]} - infectious - removed
        risks = {v: 1 - (1 - p) ** len(infectious.intersection(neighbours[v])) for v in exposed}
        for infecting, new in _subsets(risks):
            for recovering, gone in _subsets(dict.fromkeys(infectious, recovery)):
                yield infecting * recovering, (infectious - gone) | new, removed | gone

    return moves


def max_bound(c):
    def moves(neighbours, infectious, removed):
        for targets in itertools.product(*(neighbours[u] for u in infectious for _ in range(c))):
            yield 1, frozenset(targets) - infectious - removed, removed | infectious

    return moves


def gillespie_sir(neighbours, tau, gamma, index_case, rng):
    """Returns the infection times, the recovery times and the infectors, as dicts."""
    t, infected, recovered, infectors = 0.0, {index_case: 0.0}, {}, {}
    infectious = [index_case]
    while infectious:
        at_risk = [(u, v) for u in infectious for v in neighbours[u] if v not in infected]
        total = tau * len(at_risk) + gamma * len(infectious)
        t += rng.expovariate(total)
        if rng.random() * total < tau * len(at_risk):
            u, v = rng.choice(at_risk)
            infected[v], infectors[v] = t, u
            infectious.append(v)
        else:
            recovered[infectious.pop(rng.randrange(len(infectious)))] = t
    return infected, recovered, infectors


def max_bound_generations(neighbours, c, limit, rng):
    """The generation sizes up to the limit, or None if the epidemic dies out first."""
    current = {rng.randrange(len(neighbours))}
    seen, sizes = set(current), [1]
    while current and len(seen) < limit:
        current = {v for u in sorted(current) for v in rng.choices(neighbours[u], k=c)} - seen
        seen |= current
        sizes.append(len(current))
    return sizes if current else None
