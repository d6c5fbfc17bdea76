"""The other models against EoN: time per infection, onset or recovery, on Poisson(10) graphs."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import epinetcore as enc
from benchmarks import harness
from benchmarks.simulation_peers import GAMMA, TAU

TARGET = 50
SIGMA, T_MAX = 1.0, 6.0
Peer = Callable[[Any, list[int], np.random.Generator], tuple[np.ndarray, ...]]


def _sis(network: Any, start: list[int], rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    import EoN

    return EoN.fast_SIS(network, TAU, GAMMA, start, tmax=T_MAX, rng=rng)


def _seir(network: Any, start: list[int], rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """EoN's fastest way to SEIR: latency as part of the delays. It then skips the onsets."""
    import EoN

    def delays(_node: int, neighbours: list[int]) -> tuple[dict[int, float], float]:
        latency, period = rng.exponential(1 / SIGMA), rng.exponential(1 / GAMMA)
        waits = latency + rng.exponential(1 / TAU, len(neighbours))
        return dict(zip(neighbours, waits.tolist(), strict=True)), latency + period

    return EoN.fast_nonMarkov_SIR(network, trans_and_rec_time_fxn=delays, initial_infecteds=start)


def _weighted(network: Any, start: list[int], rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    import EoN

    return EoN.fast_SIR(network, TAU, GAMMA, start, transmission_weight="weight", rng=rng)


def _gamma(network: Any, start: list[int], rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    import EoN

    waits = (lambda *_: rng.gamma(2, 1.2)), (lambda _: rng.gamma(3, 1 / 3))
    return EoN.fast_nonMarkov_SIR(network, *waits, initial_infecteds=start)


class Match(NamedTuple):
    model: Any
    peer: Peer
    weighted: bool = False
    t_max: float | None = None


MATCHES = {
    "SIS": Match(enc.SIS(TAU, GAMMA), _sis, t_max=T_MAX),
    "SEIR": Match(enc.SEIR(TAU, SIGMA, GAMMA), _seir),
    "Weighted SIR": Match(enc.SIR(TAU, GAMMA), _weighted, weighted=True),
    "Gamma-delay SIR": Match(
        enc.SIR(
            transmission_time="gamma(shape=2,scale=1.2)",
            infectious_period=f"gamma(shape=3,scale={1 / 3})",
        ),
        _gamma,
    ),
}


def _ours(match: Match, graph: enc.Graph, start: list[int], seed: int) -> np.ndarray:
    runs = max(6, 600_000 // graph.n_nodes)
    settings = {"initial_infected": start, "t_max": match.t_max, "threads": 1}
    return enc.ensemble(graph, match.model, runs, seed=seed, **settings).final_sizes


def _theirs(match: Match, network: Any, start: list[int], seed: int) -> np.ndarray:
    rng, runs = np.random.default_rng(seed), max(1, 8000 // len(network))
    curves = (match.peer(network, start, rng)[1] for _ in range(runs))
    return np.array([len(start) + (np.diff(susceptible) < 0).sum() for susceptible in curves])


def against_eon() -> None:
    """Both sides are counted two events to a case, so the ratio is also that per infection."""
    harness.table("Other models, per event", "Model", "n", "EoN", f"Ours (target {TARGET}×)")
    for n in (1600, 50_000):
        plain, start = enc.graphs.erdos_renyi(n, 10, seed=1), list(range(n // 100))
        weights = np.random.default_rng(1).exponential(1, plain.n_edges)
        for name, match in MATCHES.items():
            graph = enc.Graph.from_edges(plain.edges(), n, weights) if match.weighted else plain
            contenders = {
                "ours": partial(_ours, match, graph, start),
                "EoN": partial(_theirs, match, graph.to_networkx(), start),
            }
            rounds = 5 if n == 1600 else 3
            ours, theirs = harness.race(contenders, rounds, lambda sizes: 2 * sizes.sum()).values()
            harness.require_same_epidemics(ours, theirs, n, "EoN")
            harness.row(
                name, f"{n:,}", harness.duration(theirs.cost), harness.verdict(ours, theirs, TARGET)
            )
