import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import builders
from reference.statistics import assert_mean, assert_pmf, assert_same_mean
from scipy import stats

import epinetcore as enc
from epinetcore import graphs


def edge_set(graph):
    return set(map(tuple, graph.edges().tolist()))


def is_simple(graph):
    return len(edge_set(graph)) == graph.n_edges == graph.degrees.sum() / 2


@pytest.mark.parametrize(("side", "dim"), [(1, 2), (2, 3), (3, 1), (3, 4), (6, 2)])
def test_torus_joins_coordinates_one_step_apart(side, dim):
    digits = np.array(np.unravel_index(range(side**dim), [side] * dim)).T
    gaps = np.abs(digits[:, None] - digits)
    expected = np.argwhere(np.triu(np.minimum(gaps, side - gaps).sum(axis=2) == 1))
    assert graphs.torus(side, dim).edges().tolist() == expected.tolist()


def test_erdos_renyi_pairs_are_equally_likely_and_independent():
    samples = [graphs.erdos_renyi(6, 1.5, seed=seed) for seed in range(10_000)]
    assert_pmf([graph.n_edges for graph in samples], stats.binom(15, 0.3).pmf(range(16)))
    codes = np.concatenate([graph.edges() @ [6, 1] for graph in samples])
    assert_pmf(codes, np.triu(np.ones((6, 6)), 1).ravel())
    assert graphs.erdos_renyi(9, 8).n_edges == 36
    assert_pmf(graphs.erdos_renyi(100_000, 10, seed=1).degrees, stats.poisson(10).pmf(range(60)))


@given(st.integers(1, 25), st.floats(0, 1), st.floats(0, 1), st.integers(0, 10**6))
def test_configuration_and_rewiring_keep_every_degree(n, density, p, seed):
    original = enc.Graph.from_networkx(nx.gnp_random_graph(n, density, seed=seed))
    for graph in (graphs.configuration(original.degrees, seed), graphs.rewire(original, p, seed)):
        assert graph.degrees.tolist() == original.degrees.tolist()
        assert is_simple(graph)


def test_a_sequence_with_only_one_graph():
    edges = [(u, v) for u in range(60) for v in range(u) if u + v >= 60]
    threshold = enc.Graph.from_edges(edges, n_nodes=60)
    assert graphs.configuration(threshold.degrees, seed=1).fingerprint == threshold.fingerprint
    assert graphs.rewire(threshold, 0.8, seed=1).fingerprint == threshold.fingerprint


def test_hubs_keep_their_degrees():
    graph = graphs.from_spec("configuration:n=50000,degree=power-law(2.1)", seed=1)
    twin = graphs.configuration(graph.degrees, seed=2)
    assert graph.degrees.max() > 3000
    assert (twin.degrees == graph.degrees).all()
    assert is_simple(twin)


def test_matchings_are_uniform():
    counts = Counter(graphs.random_regular(6, 1, seed).fingerprint for seed in range(6000))
    assert len(counts) == 15
    assert_pmf(np.repeat(range(15), list(counts.values())), np.ones(15))


def test_random_regular_graphs_have_the_triangles_of_the_uniform_law():
    matrices = (graphs.random_regular(400, 4, seed).to_scipy() for seed in range(600))
    assert_mean([(a @ a).multiply(a).sum() / 6 for a in matrices], 3**3 / 6, slack=0.05)


coordinates = st.sampled_from([0.0, 1.0, 2.0]) | st.floats(-1, 1)


@given(st.lists(st.tuples(coordinates, coordinates, st.integers(0, 8)), min_size=9, max_size=90))
def test_lattice_like_is_its_definition_even_with_ties(nodes):
    positions, degrees = [node[:2] for node in nodes], [node[2] for node in nodes]
    expected = builders.lattice_like(degrees, positions)
    assert graphs.lattice_like(degrees, positions).edges().tolist() == expected
    closest = graphs.lattice_like(degrees, positions, order="closest")
    assert closest.edges().tolist() == builders.closest_first(degrees, positions)


@pytest.mark.parametrize("layout", ["uniform", "clustered", "grid"])
def test_lattice_like_is_its_definition_at_size(layout):
    rng = np.random.default_rng(1)
    degrees = rng.poisson(10, 700)
    positions = {
        "uniform": None,
        "clustered": rng.standard_cauchy((700, 2)),
        "grid": rng.integers(0, 9, (700, 2)),
    }[layout]
    graph = graphs.lattice_like(degrees, positions, seed=1)
    assert graph.edges().tolist() == builders.lattice_like(degrees, graph.positions.tolist())
    assert graph.origin.unmatched_stubs == (degrees - graph.degrees).sum()


def test_lattice_like_handles_a_million_nodes():
    graph = graphs.from_spec("lattice-like:n=1e6,degree=4", seed=1)
    assert graph.n_edges >= 2 * 10**6 - 4
    assert graph.degrees.max() == 4


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (
            lambda s: graphs.watts_strogatz(60, 6, 0.3, s),
            lambda s: nx.watts_strogatz_graph(60, 6, 0.3, s),
        ),
        (lambda s: graphs.barabasi_albert(60, 3, s), lambda s: nx.barabasi_albert_graph(60, 3, s)),
    ],
)
def test_small_worlds_and_preferential_attachment_agree_with_networkx(ours, theirs):
    def features(graph):
        a = graph.to_scipy().toarray()
        return graph.n_edges, graph.degrees.var(), graph.degrees[0], np.trace(a @ a @ a)

    assert_same_mean(
        [features(ours(seed)) for seed in range(800)],
        [features(enc.Graph.from_networkx(theirs(seed))) for seed in range(800)],
    )


def test_watts_strogatz_keeps_its_edge_count_when_nearly_complete():
    assert {graphs.watts_strogatz(8, 6, 1, seed).n_edges for seed in range(200)} == {24}
    assert graphs.watts_strogatz(7, 6, 1).n_edges == 21


def test_power_law_agrees_with_its_definition():
    rng = np.random.default_rng(1)

    def by_definition():
        weights = 1.5 * (1 + rng.pareto(1.4, 80))
        odds = np.outer(weights, weights) / weights.sum()
        upper = np.triu(rng.random((80, 80)) < odds / (1 + odds), 1)
        return (upper | upper.T).sum(axis=0)

    ours = [graphs.power_law(80, 2.4, seed, min_weight=1.5).degrees for seed in range(4000)]
    theirs = [by_definition() for _ in range(4000)]
    assert_same_mean(*(np.sort(degrees)[:, [20, 40, 70, 79]] for degrees in (ours, theirs)))


def test_the_complete_graph_is_implicit_but_ordinary():
    assert graphs.complete(7).edges().tolist() == list(map(list, nx.complete_graph(7).edges))
    large = pickle.loads(pickle.dumps(graphs.complete(10**7)))
    assert large.n_edges == 10**7 * (10**7 - 1) // 2
    model = enc.SIR(2 / (10**7 - 1), 1)
    assert_mean(enc.final_sizes(large, model, 3000, seed=1, max_cases=100) == 100, 0.5)
    with pytest.raises(ValueError, match="GB of memory"):
        large.edges()
    with pytest.raises(ValueError, match="tau and p are per pair"):
        enc.simulate(large, enc.SIR(2, 1))


def test_affiliations_link_households_and_groups_of_seven():
    graph = graphs.from_affiliations([None] * 17, ["mill"] * 17, seed=1)
    groups = [graph.to_networkx().subgraph(c) for c in nx.connected_components(graph.to_networkx())]
    assert sorted((len(g), g.number_of_edges()) for g in groups) == [(3, 3), (7, 21), (7, 21)]

    homes = pd.Series({"a": 1, "b": 1, "c": np.nan, "d": np.nan})
    graph = graphs.from_affiliations(homes, {"e": "x", "b": "x", "c": "", "d": ""})
    assert graph.labels.tolist() == ["a", "b", "c", "d", "e"]
    assert graph.edges().tolist() == [[0, 1], [1, 4]]


def test_synthetic_households_follow_their_shares():
    graph = graphs.households(100_000, 1, household_shares=[0.5, 0, 0.5], employment=0)
    assert_pmf(graph._core.component_sizes(), [0, 1, 0, 1])


def test_shuffling_workplaces_removes_geography_and_keeps_sizes():
    local, shuffled = (
        graphs.households(30_000, 1, commute=0.01, shuffle_workplaces=s) for s in (False, True)
    )
    near, far = (
        np.linalg.norm(np.diff(g.positions[g.edges()], axis=1), axis=2).mean()
        for g in (local, shuffled)
    )
    assert near < 0.04 < 0.25 < far
    assert local.n_edges == pytest.approx(shuffled.n_edges, rel=0.02)


def test_rewiring_moves_a_share_p_of_the_edges():
    lattice = graphs.torus(200, 2)
    rewired = graphs.rewire(lattice, 0.2, seed=1)
    kept = edge_set(lattice)
    assert_mean([edge not in kept for edge in edge_set(rewired)], 0.2)
    assert (rewired.positions == lattice.positions).all()
    assert graphs.rewire(lattice, 0).fingerprint == lattice.fingerprint
    assert graphs.rewire(nx.path_graph("abcd"), 1).labels.tolist() == list("abcd")


@pytest.mark.parametrize(
    ("law", "pmf"),
    [
        ("poisson(4)", stats.poisson(4).pmf),
        ("binomial(12, 0.3)", stats.binom(12, 0.3).pmf),
        ("negative_binomial(4, 0.7)", stats.nbinom(0.7, 0.7 / 4.7).pmf),
        ("geometric(4)", stats.geom(0.2, loc=-1).pmf),
        ("power-law(2.5,2,50)", lambda k: ((k >= 2) & (k <= 50)) / np.maximum(k, 1) ** 2.5),
    ],
)
def test_degree_laws(law, pmf):
    graph = graphs.from_spec(f"configuration:n=100000,degree={law}", seed=1)
    assert_pmf(graph.degrees, pmf(np.arange(400)))


@pytest.mark.parametrize(
    ("spec", "direct"),
    [
        ("watts-strogatz:n=50,degree=4,p=0.2", lambda: graphs.watts_strogatz(50, 4, 0.2, seed=4)),
        ("barabasi-albert:n=50,m=2", lambda: graphs.barabasi_albert(50, 2, seed=4)),
        ("power-law:n=50,exponent=2.5", lambda: graphs.power_law(50, 2.5, seed=4)),
        ("households:n=99,commute=0.1", lambda: graphs.households(99, 4, commute=0.1)),
        ("torus:side=5,dim=3", lambda: graphs.torus(5, 3)),
        ("Erdos_Renyi: n = 1e2, mean_degree = 3", lambda: graphs.erdos_renyi(100, 3, seed=4)),
        ("random-regular:n=1_000,degree=3", lambda: graphs.random_regular(1000, 3, seed=4)),
        ("configuration:n=50,degree=constant(3)", lambda: graphs.configuration([3] * 50, seed=4)),
        (
            "lattice-like:n=90,degree=5,rewire=0.1",
            lambda: graphs.rewire(graphs.lattice_like([5] * 90, seed=4), 0.1, seed=4),
        ),
    ],
)
def test_a_spec_gives_the_graph_of_its_builder(spec, direct):
    assert graphs.from_spec(spec, seed=4).fingerprint == direct().fingerprint


def test_a_fresh_seed_is_recorded():
    graph = graphs.erdos_renyi(100, 4)
    assert graphs.erdos_renyi(100, 4, graph.origin.seed).fingerprint == graph.fingerprint
    assert graphs.erdos_renyi(100, 4).fingerprint != graph.fingerprint


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: graphs.configuration([1, 1, 1]), "their sum, 3, is odd"),
        (lambda: graphs.configuration([3, 3, 1, 1]), "no simple graph has these degrees"),
        (lambda: graphs.configuration([4, 2, 1, 1]), "only 3 others"),
        (lambda: graphs.configuration([1, -1]), "degrees must be whole numbers .* got -1"),
        (lambda: graphs.configuration([1.5, 1.5]), "got 1.5"),
        (lambda: graphs.configuration([]), "one entry per node"),
        (lambda: graphs.watts_strogatz(9, 3, 0), "must be even"),
        (lambda: graphs.power_law(9, 2), "exponent must be above 2"),
        (lambda: graphs.households(9, household_shares=[1, 1]), "add up to 1"),
        (lambda: graphs.from_affiliations([1, 1], [1]), "sequences of one length"),
        (lambda: graphs.from_affiliations([1] * 10**6, [None] * 10**6), "group of 1000000 needs"),
        (lambda: graphs.random_regular(5, 3), "must be even"),
        (lambda: graphs.erdos_renyi(5, 9), "between 0 and n - 1 = 4, got 9"),
        (lambda: graphs.erdos_renyi(10**9, 10**4), "GB of memory"),
        (lambda: graphs.torus(1000, 9), "at most 2147483647 nodes"),
        (lambda: graphs.lattice_like([1, 1], [(0, 0), (np.nan, 0)]), "positions must be finite"),
        (lambda: graphs.rewire(graphs.torus(3), 1.1), "between 0 and 1, got 1.1"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("ring:n=5", "must be one of torus, "),
        ("torus", "torus needs side, dim"),
        ("torus:side=3,dim=2,size=4", "takes side, dim, rewire, got 'size'"),
        ("torus:side=3,side=4", "sets side twice"),
        ("torus:side=2.5,dim=2", "side must be a whole number"),
        ("torus:3", "key=value"),
        ("configuration:n=9,degree=poisson(3", "parentheses"),
        ("configuration:n=9,degree=normal(3)", r"degree must be poisson\(mean\)"),
        ("configuration:n=9,degree=poisson(30)", "between 0 and n - 1 = 8"),
        ("configuration:n=9,degree=3", "is odd"),
        ("configuration:n=2000,degree=power-law(1.01)", "no simple graph"),
        ("lattice-like:n=1e8,degree=poisson(1e5)", "GB of memory"),
    ],
)
def test_bad_specs(spec, message):
    with pytest.raises(ValueError, match=message):
        graphs.from_spec(spec, seed=1)
