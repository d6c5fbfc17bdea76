"""Time per infection on Poisson(10) graphs, with one index case and one thread."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import epinetcore as enc
from benchmarks import harness
from benchmarks import simulation_peers as peers

SIR, REED_FROST = enc.SIR(peers.TAU, peers.GAMMA), enc.ReedFrost(peers.P)

Ours = Callable[[enc.Graph, int, int], np.ndarray]
WORK: dict[str, Ours] = {
    "SIR with event times": lambda g, runs, seed: (
        enc.ensemble(g, SIR, runs, seed=seed, threads=1).final_sizes
    ),
    "SIR final sizes": lambda g, runs, seed: enc.final_sizes(g, SIR, runs, seed=seed, threads=1),
    "Reed-Frost": lambda g, runs, seed: enc.final_sizes(g, REED_FROST, runs, seed=seed, threads=1),
}


class Match(NamedTuple):
    peer: str
    set_up: Callable[[enc.Graph], peers.Runner]
    n_nodes: int
    peer_infections: float
    """Per round, at least."""
    targets: dict[str, int]


MATCHES = [
    Match(
        "igraph C", peers.igraph_sir, 1600, 2e5, {"SIR with event times": 14, "SIR final sizes": 36}
    ),
    Match(
        "igraph C",
        peers.igraph_sir,
        10**6,
        5e5,
        {"SIR with event times": 50, "SIR final sizes": 110},
    ),
    Match("SciPy", peers.scipy_sir, 1600, 3e5, {"SIR with event times": 5}),
    Match("SciPy", peers.scipy_sir, 10**6, 15e5, {"SIR with event times": 5}),
    Match("EoN", peers.eon_sir, 1600, 1e4, {"SIR with event times": 180}),
    Match("EoN", peers.eon_sir, 10**5, 5e4, {"SIR with event times": 300}),
    Match("cynetdiff", peers.cynetdiff_reed_frost, 1600, 1e6, {"Reed-Frost": 8}),
    Match("cynetdiff", peers.cynetdiff_reed_frost, 10**6, 1e6, {"Reed-Frost": 14}),
]


def repeated(run: peers.Runner, infections: float) -> harness.Contender:
    def work(seed: int) -> np.ndarray:
        rng, sizes = np.random.default_rng(seed), []
        while sum(sizes) < infections:
            sizes += run(rng)
        return np.array(sizes)

    return work


def against_peers() -> None:
    columns = "Work", "n", "Peer", "Peer's time", "Target"
    harness.table("Simulation, per infection", *columns, *harness.ISAS)
    slowdowns = []
    for match in MATCHES:
        n = match.n_nodes
        graph, runs = enc.graphs.erdos_renyi(n, 10, seed=1), max(8, 4_000_000 // n)
        contenders = {match.peer: repeated(match.set_up(graph), match.peer_infections)}
        for work in match.targets:
            ours = harness.on_each_isa(partial(WORK[work], graph, runs))
            contenders |= {f"{work} {isa}": contender for isa, contender in ours.items()}
        records = harness.race(contenders, rounds=15 if n < 10**5 else 5, units=np.sum)

        theirs = records[match.peer]
        for work, target in match.targets.items():
            ours = [records[f"{work} {isa}"] for isa in harness.ISAS]
            harness.require_same_epidemics(ours[0], theirs, n, match.peer)
            cells = [harness.verdict(record, theirs, target) for record in ours]
            harness.row(
                work, f"{n:,}", match.peer, harness.duration(theirs.cost), f"{target}×", *cells
            )
            if match.set_up is peers.igraph_sir:
                slowdowns.append(
                    [work, f"{n:,}", *(f"{ours[0].speed_up_over(r):.2f}" for r in ours)]
                )

    title = "Time over the best path's (targets: 1.2 for AVX2, 1.7 for portable)"
    harness.table(title, "Work", "n", *harness.ISAS)
    for cells in slowdowns:
        harness.row(*cells)
