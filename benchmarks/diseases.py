"""A disease of five states on Poisson(10) graphs: time per infection, against SEIR and EoN."""

from functools import partial
from typing import Any

import numpy as np

import epinetcore as enc
from benchmarks import harness

OLD = {"R": 0.8, "H": 0.2}
COVID = enc.Disease(
    tau=0.05,
    states={
        "E": enc.State("lognormal(mean=3,sd=1.5)", to={"P": 0.6, "A": 0.4}),
        "P": enc.State(2, to="I", infectiousness=1),
        "A": enc.State("gamma(mean=6,sd=2)", to="R", infectiousness=0.5),
        "I": enc.State("gamma(mean=5,sd=2)", enc.By("age", {"young": "R", "old": OLD}), 1),
        "H": enc.State(10, to={"R": 0.8, "D": 0.2}),
    },
)
RESPONSE = [
    enc.Testing(on="I", share=0.6, delay=1, isolation=10),
    enc.Tracing(share=0.8, delay=1, quarantine=14),
]
# EoN needs constant rates and no groups: for each state its mean, branches and infectiousness.
MARKOV = {
    "E": (3, {"P": 0.6, "A": 0.4}, 0),
    "P": (2, {"I": 1}, 1),
    "A": (6, {"R": 1}, 0.5),
    "I": (5, {"R": 0.95, "H": 0.05}, 1),
    "H": (10, {"R": 0.8, "D": 0.2}, 0),
}


def _population(n: int) -> enc.Graph:
    ages = np.where(np.arange(n) % 4 == 0, "old", "young")
    return enc.graphs.erdos_renyi(n, 10, seed=1).with_attributes(age=ages)


def _sizes(graph: enc.Graph, model: enc.Model, measures: Any, seed: int) -> np.ndarray:
    runs, start = max(2, 400_000 // graph.n_nodes), range(max(20, graph.n_nodes // 10_000))
    shared = {"seed": seed, "initial_infected": start, "interventions": measures, "threads": 1}
    return enc.ensemble(graph, model, runs, **shared).final_sizes


def against_seir() -> None:
    """The SEIR model has constant rates, and the disease's R0 and mean latent period."""
    columns = "n", "SEIR", "The disease (target 2×)", "With testing and tracing (target 5×)"
    harness.table("A disease of five states, per infection", *columns)
    for n in (1600, 10**6):
        graph = _population(n)
        seir = enc.SEIR.from_r0(enc.theory.r0(graph, COVID), graph, sigma=1 / 3, gamma=1 / 6)
        contenders = {
            "SEIR": partial(_sizes, graph, seir, None),
            "disease": partial(_sizes, graph, COVID, None),
            "traced": partial(_sizes, graph, COVID, RESPONSE),
        }
        base, *others = harness.race(contenders, 21 if n == 1600 else 7, np.sum).values()
        ratios = [base.speed_up_over(other) for other in others]
        cells = [
            f"{harness.duration(one.cost)}, {harness.times(ratio)}{' (short)' * (ratio > target)}"
            for one, ratio, target in zip(others, ratios, (2, 5), strict=True)
        ]
        harness.row(f"{n:,}", harness.duration(base.cost), *cells)


def _by_eon(network: Any, seed: int) -> np.ndarray:
    import EoN
    import networkx as nx

    spontaneous, induced = nx.DiGraph(), nx.DiGraph()
    for state, (mean, branches, level) in MARKOV.items():
        for following, chance in branches.items():
            spontaneous.add_edge(state, following, rate=chance / mean)
        if level:
            induced.add_edge((state, "S"), (state, "E"), rate=COVID.tau * level)
    start = {node: "E" if node < 20 else "S" for node in network}
    run = partial(EoN.Gillespie_simple_contagion, network, spontaneous, induced, start, ["S"])
    rng = np.random.default_rng(seed)
    return np.array([len(network) - run(tmax=np.inf, rng=rng)[1][-1] for _ in range(3)])


def against_eon() -> None:
    harness.table(
        "That disease with constant rates, per infection", "n", "EoN", "Ours (target 300×)"
    )
    states = {
        name: enc.State(f"exponential(mean={mean})", branches, level)
        for name, (mean, branches, level) in MARKOV.items()
    }
    for n in (1600, 20_000):
        graph = _population(n)
        contenders = {
            "ours": partial(_sizes, graph, enc.Disease(COVID.tau, states), None),
            "EoN": partial(_by_eon, graph.to_networkx()),
        }
        ours, theirs = harness.race(contenders, 5 if n == 1600 else 2, np.sum).values()
        harness.require_same_epidemics(ours, theirs, n, "EoN")
        harness.row(f"{n:,}", harness.duration(theirs.cost), harness.verdict(ours, theirs, 300))
