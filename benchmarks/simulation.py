"""Time per infection on Poisson(10) graphs, with one index case and one thread."""

import numpy as np

import epinetcore as enc
from benchmarks import harness
from benchmarks import simulation_peers as peers

SIR, REED_FROST = enc.SIR(peers.TAU, peers.GAMMA), enc.ReedFrost(peers.P)


def repeated(run: peers.OneRun, infections: float) -> harness.Contender:
    def work(seed: int) -> np.ndarray:
        rng, sizes, total = np.random.default_rng(seed), [], 0
        while total < infections:
            sizes.append(run(rng))
            total += sizes[-1]
        return np.array(sizes)

    return work


def against_peers() -> None:
    harness.table("Simulation", "Work", "Peer", "Peer's time", *harness.ISAS)
    graph = enc.graphs.erdos_renyi(1600, 10, seed=1)
    for work, model, peer, set_up, infections in [
        ("SIR ensemble", SIR, "EoN fast_SIR", peers.eon_sir, 2e4),
        ("Reed-Frost", REED_FROST, "cynetdiff", peers.cynetdiff_reed_frost, 1e6),
    ]:
        ours = harness.on_each_isa(
            lambda seed, m=model: enc.ensemble(graph, m, 3000, seed=seed, threads=1).final_sizes
        )
        records = harness.race(ours | {peer: repeated(set_up(graph), infections)}, 5, np.sum)
        theirs = records.pop(peer)
        harness.require_same_epidemics(records["portable"], theirs, graph.n_nodes, peer)
        cells = [
            f"{harness.duration(one.cost)}, {harness.times(one.speed_up_over(theirs))}"
            for one in records.values()
        ]
        harness.row(work, peer, harness.duration(theirs.cost), *cells)


def two_threads() -> None:
    harness.table("Threads", "Work", "Two threads against one")
    graph = enc.graphs.erdos_renyi(1600, 10, seed=1)
    one, two = harness.race(
        {
            str(n): lambda seed, n=n: enc.ensemble(graph, SIR, 8000, seed=seed, threads=n)
            for n in (1, 2)
        },
        7,
    ).values()
    harness.row("SIR ensemble", harness.times(two.speed_up_over(one)))
