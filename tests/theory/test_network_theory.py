"""Curves, risks and thresholds, against simulation and against closed forms."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.statistics import assert_mean
from scipy import integrate, stats

import epinetcore as enc
from epinetcore import theory

LARGE = enc.graphs.from_spec("configuration:n=1e5,degree=negative-binomial(8,3)", seed=1)
TIMES = np.arange(0, 20.1, 0.5)
LAWS = {
    "transmission_time": "weibull(shape=2,scale=2.5)",
    "infectious_period": "gamma(mean=1.2,sd=0.5)",
}


def scrambled(graph, directed, seed=1):
    """With random weights, and if directed with a third of the arcs missing."""
    rng, edges = np.random.default_rng(seed), graph.edges()
    if directed:
        edges = np.concatenate([edges, edges[:, ::-1]])
        edges = edges[rng.random(len(edges)) < 2 / 3]
    return enc.Graph.from_edges(
        edges, graph.n_nodes, rng.exponential(1, len(edges)), directed=directed
    )


@pytest.mark.parametrize(
    ("equations", "model"),
    [
        (theory.edge_based, enc.SIR(0.25, 1)),
        (theory.edge_based, enc.SI(0.05)),
        (theory.edge_based, enc.SEIR(0.3, 2, 1)),
        (theory.edge_based, enc.SIR(0.2, infectious_period=1.1)),
        (theory.edge_based, enc.SEIR(**LAWS, latent_period="lognormal(mean=0.5,sd=0.4)")),
        (theory.edge_based, enc.DiscreteSIR(0.1, 0.4)),
        (theory.edge_based, enc.ReedFrost(0.2)),
        (theory.pairwise, enc.SIS(0.3, 1)),
        (theory.pairwise, enc.SIRS(0.25, 1, 0.2)),
    ],
    ids=lambda value: getattr(value, "__name__", str(value)),
)
def test_the_curve_is_within_one_percent_of_n_of_the_ensemble_mean(equations, model):
    times = TIMES[TIMES <= 6] if isinstance(model, enc.SIS) else TIMES
    many = enc.ensemble(LARGE, model, 8, seed=1, n_initial=1000, times=times, t_max=times[-1])
    curve = equations(LARGE, model, times, n_initial=1000)
    assert many.cases[:, -1].mean() > 40_000
    for name in curve.columns[1:]:
        assert np.abs(curve[name] - getattr(many, name).mean(axis=0)).max() < 1000


@pytest.mark.parametrize(
    "model",
    [
        enc.SIR(transmission_time=2, infectious_period=3),
        enc.SEIR(0.1, latent_period=0.3, infectious_period={3: 1, 5: 2}),
    ],
    ids=str,
)
def test_the_curve_has_made_its_jump_at_the_time_when_a_fixed_delay_ends(model):
    times = [0, 0.3, 1.99, 2, 3, 3.3, 4, 5.3, 7, 12]
    many = enc.ensemble(LARGE, model, 8, seed=1, n_initial=2000, times=times)
    curve = theory.edge_based(LARGE, model, [*times, 1000], n_initial=2000)[:-1]
    for name in curve.columns[1:]:
        assert np.abs(curve[name] - getattr(many, name).mean(axis=0)).max() < 600


@pytest.mark.parametrize("latency", [{}, {"sigma": 2}])
def test_three_ways_to_one_curve_agree(latency):
    kind = enc.SEIR if latency else enc.SIR
    with_rates = kind(tau=0.25, gamma=1, **latency)
    with_a_law = kind(tau=0.25, infectious_period="gamma(shape=1,scale=1)", **latency)
    expected = theory.edge_based(LARGE, with_rates, TIMES, 100).to_numpy()
    assert theory.pairwise(LARGE, with_rates, TIMES, 100).to_numpy() == pytest.approx(
        expected, abs=0.05
    )
    assert theory.edge_based(LARGE, with_a_law, TIMES, 100).to_numpy() == pytest.approx(
        expected, abs=30
    )
    assert theory.malthusian_rate(LARGE, with_a_law) == pytest.approx(
        theory.malthusian_rate(LARGE, with_rates), rel=1e-5
    )


def test_the_curve_starts_at_the_growth_rate_and_ends_at_the_attack_rate():
    huge, model = enc.graphs.random_regular(10**6, 4, seed=1), enc.SEIR(3, 0.7, 1)
    curve = theory.edge_based(huge, model, [6, 7, 200], n_initial=1)
    assert math.log(curve.I[1] / curve.I[0]) == pytest.approx(
        theory.malthusian_rate(huge, model), rel=1e-3
    )
    assert curve.R[2] / 1e6 == pytest.approx(theory.attack_rate(huge, model), rel=1e-5)


@given(
    seed=st.integers(0, 999),
    directed=st.booleans(),
    model=st.sampled_from([enc.SIR(2, 1), enc.ReedFrost(0.6)]),
)
def test_message_passing_is_exact_on_a_tree(seed, directed, model):
    """Against every subset of arcs. On a tree, it does not matter that they go together."""
    tree = scrambled(enc.Graph.from_networkx(nx.random_labeled_tree(6, seed=seed)), directed, seed)
    weights = tree.to_scipy().toarray() * [1, 0.5, 2, 1, 1, 1]
    weights[:, 5] = 0
    arcs = np.argwhere(weights)
    hazards = weights[tuple(arcs.T)]
    chances = 1 - 0.4**hazards if model == enc.ReedFrost(0.6) else 2 * hazards / (2 * hazards + 1)
    subsets = (np.arange(2 ** len(arcs))[:, None] >> np.arange(len(arcs)) & 1).astype(bool)
    reached = np.tile(np.arange(6) % 3 == 0, (len(subsets), 1))
    for _ in range(5):
        for (u, v), is_open in zip(arcs, subsets.T, strict=True):
            reached[:, v] |= reached[:, u] & is_open
    exact = np.where(subsets, chances, 1 - chances).prod(axis=1) @ reached
    found = theory.message_passing(
        tree, model, initial_infected=[0, 3], immune=5, susceptibility={1: 0.5, 2: 2}
    )
    assert found == pytest.approx(exact, abs=1e-11)


def test_message_passing_gives_the_simulated_risks_on_a_tree_and_bounds_them_on_loops():
    model = enc.SEIR(**LAWS, sigma=1)
    start = {"initial_infected": [0, 9], "infectiousness": np.linspace(2, 9, 15)}
    for network, is_tree in (nx.balanced_tree(2, 3), True), (nx.circulant_graph(15, [1, 2]), False):
        graph = scrambled(enc.Graph.from_networkx(network), directed=False)
        risks = theory.message_passing(graph, model, **start)
        found = enc.ensemble(
            graph, model, 40_000, seed=1, per_node=True, **start
        ).infection_probability
        gaps = (risks - found) / np.sqrt(found * (1 - found) / 40_000 + 1e-10)
        assert gaps.min() > -4
        assert (gaps.max() < 4) == is_tree


def test_without_index_cases_it_gives_the_risk_in_a_large_epidemic():
    regular, model = enc.graphs.random_regular(500, 5, seed=1), enc.SIR(1, 1)
    assert theory.message_passing(regular, model) == pytest.approx(
        theory.attack_rate(regular, model)
    )
    assert theory.message_passing(regular, enc.SIR(0.1, 1)).max() < 1e-9


@pytest.mark.parametrize(
    ("n", "m", "directed"), [(12, 20, False), (30, 70, True), (150, 300, False), (300, 800, True)]
)
def test_the_non_backtracking_eigenvalue_is_that_of_the_matrix(n, m, directed):
    plain = enc.Graph.from_networkx(nx.gnm_random_graph(n, m, seed=1, directed=directed))
    graph = enc.Graph.from_edges(plain.edges(), n, np.linspace(0, 3, m), directed=directed)
    weights = graph.to_scipy().toarray()
    u, v = np.nonzero(weights)
    matrix = (v[:, None] == u) & (u[:, None] != v)
    expected = np.linalg.eigvals(matrix * weights[u, v] / (weights[u, v] + 1)).real.max()
    assert theory.non_backtracking_r0(graph, enc.SIR(1, 1)) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("graph", "threshold"),
    [
        (enc.graphs.random_regular(1000, 5, seed=1), 1 / 4),
        (enc.graphs.complete(10**6), 1 / (10**6 - 2)),
        (nx.complete_bipartite_graph(10, 37), 1 / 18),
        (nx.compose(nx.cycle_graph(500), nx.path_graph(range(499, 2500))), 1),
        (nx.path_graph(3000), math.inf),
        (nx.star_graph(50), math.inf),
        (nx.gn_graph(600, seed=1), math.inf),
    ],
)
def test_known_thresholds(graph, threshold):
    assert theory.non_backtracking_threshold(graph) == pytest.approx(threshold)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (enc.SIR(0.3, infectious_period=2), -math.expm1(-0.6)),
        (enc.SEIR(0.3, 5, infectious_period=stats.gamma(0.2, scale=4)), 1 - 2.2**-0.2),
        (enc.SIR(1e-9, infectious_period="gamma(mean=3,sd=0.1)"), 3e-9 - 4.505e-18),
        (enc.SIR(transmission_time={1: 1, 2: 1}, gamma=0.5), (math.exp(-0.5) + math.exp(-1)) / 2),
        (enc.SIR(transmission_time=2, infectious_period={1: 1, 2: 3}), 0.75),
        (
            enc.SIR(**LAWS),
            integrate.quad(
                lambda t: (
                    stats.weibull_min(2, scale=2.5).pdf(t)
                    * stats.gamma(5.76, scale=0.25 / 1.2).sf(t)
                ),
                0,
                20,
            )[0],
        ),
        (enc.SEIR(1, 0, 1), 0),
    ],
    ids=str,
)
def test_transmissibility_with_other_laws(model, expected):
    assert theory.transmissibility(model) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "period", [{"gamma": 2}, {"infectious_period": "weibull(mean=3,sd=1)"}], ids=str
)
def test_r0_with_weights_and_directions_is_the_growth_from_generation_one(directed, period):
    graph = scrambled(enc.graphs.erdos_renyi(20_000, 6, seed=1), directed)
    model = enc.SEIR.from_r0(1.8, graph, sigma=1, **period)
    assert theory.r0(graph, model) == pytest.approx(1.8, rel=1e-9)
    scenario = enc.simulation._scenario.prepare(
        graph, model, 1, enc.simulation._settings.Settings(t_max=2)
    )
    sizes, lengths = enc._core.generation_sizes(scenario.core, enc._core.Runs(200_000, 0, 0), None)
    starts, padded = np.cumsum(lengths) - lengths, np.append(sizes, [0, 0])
    first, second = (np.where(lengths > i, padded[starts + i], 0) for i in (1, 2))
    assert_mean(first, theory.index_r0(graph, model))
    assert_mean(second - 1.8 * first, 0, slack=0.002)  # for the graph's few short loops


def test_the_outbreak_probability_allows_for_the_law_of_the_period():
    graph = enc.graphs.erdos_renyi(100_000, 8, seed=1)
    model = enc.SIR.from_r0(2, graph, infectious_period="lognormal(mean=2,sd=4)")
    sizes = enc.final_sizes(graph, model, 10_000, seed=1, max_cases=100)
    assert_mean(sizes >= 100, theory.outbreak_probability(graph, model))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: theory.r0(g, enc.SIS(1, 1)), "R0 is not defined with reinfection"),
        (lambda g: theory.attack_rate(g, enc.SIRS(1, 1, 1)), "not defined with reinfection"),
        (lambda g: theory.edge_based(g, enc.SIS(1, 1), [1], 5), "not defined with reinfection"),
        (lambda g: theory.message_passing(g, enc.SIS(1, 1)), "not defined with reinfection"),
        (lambda g: theory.edge_based(g, enc.SIR(1, 1), [1], 0.01), "a number of nodes from 1"),
        (lambda g: theory.pairwise(g, enc.SIR(**LAWS), [1], 5), "needs rates"),
        (lambda g: theory.pairwise(g, enc.SIRS(1, 1, immune_period=0), [1], 5), "needs rates"),
        (
            lambda g: theory.attack_rate(scrambled(g, True).unweighted(), enc.SI(1)),
            "directed graph",
        ),
        (lambda g: theory.malthusian_rate(g, enc.SIR(0.01, infectious_period=1)), "an R0 above 1"),
        (lambda g: enc.SIR.from_r0(2, g, infectious_period={0: 1, 1: 1}), "below 1.5"),
    ],
)
def test_what_is_undefined_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(enc.graphs.torus(5))
