import random
from functools import cache

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.statistics import Z

import epinetcore as enc
from epinetcore.studies._profile.profile import configuration_twin

LATTICE_LIKE = "lattice-like:n={},degree=poisson(10)"
SMALL_WORLD = "watts-strogatz:n={},degree=10,p=0.05"
RANDOM = "configuration:n={},degree=poisson(6)"
HOUSEHOLDS = "households:n={}"


@cache
def built(spec):
    return enc.graphs.from_spec(spec, seed=1)


def at_r0(graph, r0=2, **keywords):
    return enc.reproduction_profile(graph, enc.SIR.from_r0(r0, graph), **{"seed": 1} | keywords)


def assert_close(profile, expected, expected_error=0.0):
    found, error = profile.R[: len(expected)], profile.error[: len(expected)]
    assert (np.abs(found - expected) <= Z * np.hypot(error, expected_error)).all(), found


def test_every_edge_transmitting_on_a_lattice_gives_its_rings():
    profile = enc.reproduction_profile(enc.graphs.torus(200), enc.ReedFrost(1), 64, seed=1)
    assert profile.mean_cases[:30].tolist() == [1, *range(4, 120, 4)]
    assert profile.R[1:30] == pytest.approx(1 + 1 / np.arange(1, 30))
    assert profile.error.max() < 1e-12
    assert profile.finding == "fades"


@pytest.mark.parametrize(
    "model",
    [
        enc.SIR(0.5, 1),
        enc.SEIR(0.5, 3, infectious_period="gamma(mean=1,sd=0.5)"),
        enc.ReedFrost(0.4),
        enc.DiscreteSIR(0.2, 0.5),
        enc.MaxBound(2),
    ],
    ids=str,
)
def test_a_large_random_graph_has_the_branching_values(model):
    graph = built("random-regular:n=300000,degree=6")
    profile = enc.reproduction_profile(graph, model, seed=1)
    expected = [enc.theory.index_r0(graph, model), *[enc.theory.r0(graph, model)] * 4]
    assert_close(profile, expected)
    assert_close(profile.twin, expected)
    assert profile.finding == "holds"


def test_weights_and_directions_against_a_plain_search():
    rng = random.Random(1)
    network = nx.gnp_random_graph(40, 0.12, seed=1, directed=True)
    network.add_node(40)
    nx.set_edge_attributes(network, {e: rng.choice([0.2, 1, 5]) for e in network.edges}, "weight")
    starts = [node for node in network if network.out_degree(node)]
    sizes = np.zeros((20_000, 5))
    for row in sizes:
        reached = {rng.choice(starts)}
        current = set(reached)
        for generation in range(5):
            row[generation] = len(current)
            periods = {u: rng.expovariate(1) for u in sorted(current)}
            current = {
                v
                for u, period in periods.items()
                for v, edge in network[u].items()
                if rng.expovariate(0.6 * edge["weight"]) < period
            } - reached
            reached |= current
    expected = sizes[:, 1:].mean(axis=0) / sizes[:, :-1].mean(axis=0)
    residuals = sizes[:, 1:] - expected * sizes[:, :-1]
    error = residuals.std(axis=0) * len(sizes) ** 0.5 / sizes[:, :-1].sum(axis=0)
    graph = enc.Graph.from_networkx(network, weight=True)
    assert_close(enc.reproduction_profile(graph, enc.SIR(0.6, 1), seed=1), expected, error)


def test_the_standard_errors_are_the_spread_between_seeds():
    graph = built(HOUSEHOLDS.format(300))
    profiles = [at_r0(graph, runs=1600, seed=seed, threads=1) for seed in range(60)]
    for ones in profiles, [profile.twin for profile in profiles]:
        values, errors = (np.array([getattr(p, name)[:5] for p in ones]) for name in ("R", "error"))
        ratio = values.std(axis=0, ddof=1) / np.sqrt((errors**2).mean(axis=0))
        assert ratio == pytest.approx(1, abs=Z / np.sqrt(2 * 60))


@pytest.mark.parametrize(
    ("spec", "finding"),
    [
        *((RANDOM.format(n), "holds") for n in (100, 1600, 20_000, 10**6)),
        *((LATTICE_LIKE.format(n), "fades") for n in (400, 1600, 20_000, 10**6)),
        *((f"torus:side={side},dim=2", "fades") for side in (20, 100, 1000)),
        *((SMALL_WORLD.format(n), "slower") for n in (100, 1600, 20_000, 10**6)),
        *((HOUSEHOLDS.format(n), "slower") for n in (100, 1600, 20_000, 10**6)),
    ],
)
def test_families_whose_answer_is_known_whatever_the_seed(spec, finding):
    graph = enc.graphs.from_spec(spec, seed=1)
    for seed in range(3 if graph.n_nodes < 10**4 else 2 if graph.n_nodes < 10**6 else 1):
        profile = enc.reproduction_profile(graph, seed=seed)
        assert profile.finding == finding
        assert "borderline" not in profile.explanation


@pytest.mark.parametrize("spec", ["torus:side=10,dim=2", LATTICE_LIKE.format(100)])
def test_a_small_lattice_says_that_it_cannot_tell(spec):
    profile = at_r0(built(spec))
    assert profile.finding in ("slower", "fades")
    assert "too small to tell" in profile.explanation


def test_a_core_of_the_best_connected_grows_faster():
    sparse, dense = enc.graphs.random_regular(40_000, 3, 1), enc.graphs.random_regular(4000, 14, 1)
    bridges = np.column_stack([np.arange(200), 40_000 + np.arange(200)])
    graph = enc.Graph.from_edges(np.vstack([sparse.edges(), dense.edges() + 40_000, bridges]))
    assert at_r0(graph, 1.3).finding == "faster"


@pytest.mark.parametrize(
    ("spec", "r0", "cause"),
    [
        (RANDOM.format(100), 0.8, "would also die out"),
        (RANDOM.format(20_000), 0.9, "would also die out"),
        (HOUSEHOLDS.format(20_000), 1.3, "structure that stops them"),
        ("torus:side=100,dim=2", 1.3, "structure that stops them"),
    ],
)
def test_below_the_threshold_outbreaks_die_out(spec, r0, cause):
    profile = at_r0(built(spec), r0)
    assert profile.finding == "dies-out"
    assert cause in profile.explanation


@pytest.mark.parametrize("graph", [nx.star_graph(1000), nx.complete_graph(6), nx.path_graph(2)])
def test_an_outbreak_that_infects_everyone_at_once_has_not_died_out(graph):
    profile = enc.reproduction_profile(graph, enc.ReedFrost(0.9), seed=1)
    assert profile.finding == "holds"
    assert "almost at once" in profile.explanation
    assert "R0 holds" not in str(profile)


def test_two_kinds_of_node_in_turn_are_no_decline():
    graph = nx.bipartite.random_graph(2000, 30_000, 0.002, seed=1)
    assert at_r0(graph, 3).finding == "slower"


def test_geography_shows_where_every_pair_has_a_weight():
    points = np.random.default_rng(1).random((400, 2))
    pairs = np.column_stack(np.triu_indices(400, 1))
    distances = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    graph = enc.Graph.from_edges(pairs, weights=np.exp(-distances / 0.025))
    assert at_r0(graph, 3, runs=640).finding in ("slower", "fades")


def test_a_boundary_is_called_borderline():
    assert "borderline" in at_r0(built(RANDOM.format(400)), 1.3, runs=64).explanation


@pytest.mark.parametrize(
    ("name", "expected", "twin", "findings"),
    [
        (
            "sociopatterns/hospital_lyon_contacts.dat.gz",
            [1.62, 1.77, 1.35, 1.02, 0.80, 0.67],
            [1.60, 1.77, 1.36, 1.04, 0.83, 0.68],
            ["holds"],
        ),
        (
            "sociopatterns/SFHH_tij.dat.gz",
            [1.44, 1.95, 1.77, 1.57, 1.34, 1.14],
            [1.44, 1.95, 1.83, 1.57, 1.32, 1.12],
            ["holds"],
        ),
        (
            "CA-CondMat.txt",
            [0.73, 1.88, 2.14, 2.28, 2.06, 1.81],
            [0.75, 2.02, 2.01, 1.95, 1.91, 1.79],
            ["holds", "faster"],
        ),
        (
            "power.gml",
            [1.82, 1.79, 1.48, 1.36, 1.29, 1.21],
            [1.86, 2.02, 2.01, 1.97, 1.95, 1.89],
            ["slower", "fades"],
        ),
        ("as-oregon1.txt", [0.03, 2.06, 0.10], [0.03], ["dies-out"]),
    ],
)
def test_real_networks_against_an_independent_implementation(data, name, expected, twin, findings):
    profile = at_r0(enc.read_graph(data / "networks" / name).unweighted())
    assert_close(profile, expected, 0.03)
    assert_close(profile.twin, twin, 0.03)
    assert profile.finding in findings


def test_the_chosen_disease_spreads_on_every_real_network(data):
    paths = [p for p in (data / "networks").rglob("*.*") if "metadata" not in p.name]
    assert len(paths) >= 10
    for path in paths:
        profile = enc.reproduction_profile(enc.read_graph(path), runs=640, seed=1)
        assert profile.finding != "dies-out", path
        assert "No disease was named" in profile.explanation


def test_threads_change_nothing_and_the_seed_does_not_choose_the_disease():
    graph = built("barabasi-albert:n=2000,m=1")
    one, two = (enc.reproduction_profile(graph, seed=1, threads=n) for n in (1, 3))
    assert one.to_frame().equals(two.to_frame())
    assert enc.reproduction_profile(graph, runs=64, seed=2).model == one.model


def test_bad_arguments():
    ring = nx.cycle_graph(9)
    with pytest.raises(ValueError, match="without reinfection"):
        enc.reproduction_profile(ring, enc.SIS(1, 1))
    with pytest.raises(ValueError, match="no edges"):
        enc.reproduction_profile(nx.empty_graph(3))
    with pytest.raises(ValueError, match="runs must be 64 or more"):
        enc.reproduction_profile(ring, runs=5)
    with pytest.raises(TypeError, match="model must be a model"):
        enc.reproduction_profile(ring, 2.0)


def ties(graph):
    """For each node: how many contacts lead out, in and both ways."""
    arcs = graph.unweighted().to_scipy()
    return np.array([arcs.sum(axis=1), arcs.sum(axis=0), arcs.multiply(arcs.T).sum(axis=1)])


@given(
    n=st.integers(2, 30),
    density=st.floats(0.05, 1),
    directed=st.booleans(),
    levels=st.sampled_from([[1], [0, 2], [1, 2, 4, 8], [0.01, 0.011, 50]]),
    seed=st.integers(0, 999),
)
def test_the_twin_keeps_everyones_contacts_and_all_the_weights(n, density, directed, levels, seed):
    pairs = list(nx.gnp_random_graph(n, density, seed, directed).edges) or [(0, 1)]
    weights = np.random.default_rng(seed).choice(levels, len(pairs))
    graph = enc.Graph.from_edges(pairs, n, weights, directed=directed)
    twin = configuration_twin(graph, enc.SI(1), seed)
    assert np.array_equal(ties(twin), ties(graph))
    assert sorted(twin.weights) == sorted(graph.weights)


@pytest.mark.parametrize("directed", [False, True])
def test_the_twin_keeps_r0_and_loses_the_structure(directed):
    pairs = built(LATTICE_LIKE.format(5000)).edges()
    pairs = np.vstack([pairs, pairs[::2, ::-1]]) if directed else pairs
    activity = np.random.default_rng(1).lognormal(size=5000)
    graph = enc.Graph.from_edges(pairs, 5000, activity[pairs].prod(axis=1), directed=directed)
    model = enc.SIR.from_r0(2, graph)
    twin = configuration_twin(graph, model, 1)
    assert enc.theory.r0(twin, model) == pytest.approx(2, rel=0.03)
    assert np.isin(twin.edges() @ [5000, 1], graph.edges() @ [5000, 1]).mean() < 0.05


def test_a_growth_study_has_the_profile_and_says_why_its_verdict_differs():
    graph = built(HOUSEHOLDS.format(20_000))
    study = enc.growth_study(graph, enc.SIR.from_r0(2, graph), 1000, seed=1)
    assert study.profile.to_frame().equals(at_r0(graph).to_frame())
    assert (study.verdict, study.profile.finding) == ("sub-exponential", "slower")
    assert "one early drop in R" in study.explanation


def test_a_growth_study_of_a_small_weighted_network_prints_no_empty_table():
    graph = enc.Graph.from_networkx(nx.les_miserables_graph(), weight=True)
    study = enc.growth_study(graph, seed=1)
    assert (study.model, type(study.profile.model)) == (enc.MaxBound(3), enc.SIR)
    assert study.profile.to_frame().equals(enc.reproduction_profile(graph, seed=1).to_frame())
    assert str(study).startswith("Finding:")
    assert "median a" not in str(study)
    assert enc.growth_study(graph, enc.MaxBound(3), seed=1).profile.model == enc.MaxBound(3)


def test_a_growth_study_takes_weights_and_directions():
    pairs = built(RANDOM.format(20_000)).edges()
    graph = enc.Graph.from_edges(
        np.vstack([pairs, pairs[::2, ::-1]]),
        weights=np.resize([1, 3], len(pairs) + len(pairs[::2])),
        directed=True,
    )
    study = enc.growth_study(graph, enc.ReedFrost(0.3), 500, seed=1)
    assert (study.verdict, study.twin.verdict) == ("exponential", "exponential")
    assert study.profile.finding == "holds"
