"""Final size, peak and duration beside those of EoN (Miller and Ting 2019), and its equations."""

import EoN
import networkx as nx
import numpy as np
import pytest
from reference.statistics import assert_same_mean

import epinetcore as enc

START, IMMUNE, T_MAX = [0, 1, 2], list(range(5, 12)), 6
PLAIN = nx.gnm_random_graph(40, 100, seed=1)
WEIGHTED, DIRECTED = PLAIN.copy(), nx.gnm_random_graph(40, 200, seed=1, directed=True)
nx.set_edge_attributes(WEIGHTED, {edge: 0.2 + 0.6 * (sum(edge) % 4) for edge in PLAIN.edges}, "w")


def contagion(moves, newly, statuses, rng, **limits):
    spontaneous, induced = nx.DiGraph(), nx.DiGraph()
    spontaneous.add_weighted_edges_from(moves, "rate")
    induced.add_edge(("I", "S"), ("I", newly), rate=0.5)
    start = {v: newly if v in START else "S" for v in PLAIN}
    return EoN.Gillespie_simple_contagion(
        PLAIN, spontaneous, induced, start, statuses, rng=rng, **limits
    )


def gamma_delays(rng):
    return EoN.fast_nonMarkov_SIR(
        PLAIN,
        lambda *_: rng.gamma(2, 0.8),
        lambda _: rng.gamma(3, 0.4),
        initial_infecteds=START,
        rng=rng,
    )


# EoN 2.0's fast_SIR miscounts nodes that start immune, so that case uses its Gillespie_SIR.
CASES = {
    "immune": (
        PLAIN,
        enc.SIR(0.5, 1),
        {"immune": IMMUNE},
        lambda rng: EoN.Gillespie_SIR(PLAIN, 0.5, 1, START, IMMUNE, rng=rng),
    ),
    "weighted": (
        enc.Graph.from_networkx(WEIGHTED, weight="w"),
        enc.SIR(0.5, 1),
        {},
        lambda rng: EoN.fast_SIR(WEIGHTED, 0.5, 1, START, transmission_weight="w", rng=rng),
    ),
    "directed": (
        DIRECTED,
        enc.SIR(0.5, 1),
        {},
        lambda rng: EoN.fast_SIR(DIRECTED, 0.5, 1, START, rng=rng),
    ),
    "gamma delays": (
        PLAIN,
        enc.SIR(
            transmission_time="gamma(shape=2,scale=0.8)",
            infectious_period="gamma(shape=3,scale=0.4)",
        ),
        {},
        gamma_delays,
    ),
    "SEIR": (
        PLAIN,
        enc.SEIR(0.5, 2, 1),
        {},
        lambda rng: contagion([("E", "I", 2), ("I", "R", 1)], "E", "SIR", rng, tmax=np.inf),
    ),
    "SIS": (
        PLAIN,
        enc.SIS(0.3, 1),
        {"t_max": T_MAX},
        lambda rng: EoN.fast_SIS(PLAIN, 0.3, 1, START, tmax=T_MAX, rng=rng),
    ),
    "SIRS": (
        PLAIN,
        enc.SIRS(0.5, 1, 0.3),
        {"t_max": T_MAX},
        lambda rng: contagion([("I", "R", 1), ("R", "S", 0.3)], "I", "SIR", rng, tmax=T_MAX),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_final_size_peak_and_duration(name):
    graph, model, settings, run_eon = CASES[name]
    graph, rng = enc.graph.as_graph(graph), np.random.default_rng(1)

    def measures(t, susceptible, infectious, *_):
        last_of_a_case = t[1:][np.diff(infectious) != 0][-1]
        return len(START) + (np.diff(susceptible) < 0).sum(), infectious.max(), last_of_a_case

    ours = [
        enc.simulate(graph, model, seed=1, run=run, initial_infected=START, **settings)
        for run in range(2500)
    ]
    assert_same_mean(
        [(one.final_size, one.I.max(), one.duration) for one in ours],
        [measures(*run_eon(rng)) for _ in range(700)],
    )


def test_the_equations():
    graph, times = (
        enc.graphs.from_spec("configuration:n=500,degree=geometric(5)", seed=1),
        np.linspace(0, 10, 11),
    )
    shared = {"rho": 0.02, "tmax": 10, "tcount": 11}
    _, *expected = EoN.EBCM_from_graph(graph.to_networkx(), 0.3, 1, **shared)
    ours = enc.theory.edge_based(graph, enc.SIR(0.3, 1), times, n_initial=10)
    assert pytest.approx(np.array(expected), abs=1e-3) == ours[["S", "I", "R"]].to_numpy().T
    *_, infectious = EoN.SIS_compact_pairwise_from_graph(
        graph.to_networkx(), 0.3, 1, initial_infecteds=None, **shared
    )
    assert enc.theory.pairwise(graph, enc.SIS(0.3, 1), times, 10).I.tolist() == pytest.approx(
        infectious, abs=1e-3
    )
