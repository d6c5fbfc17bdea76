"""The engines against exact laws and a plain Gillespie simulation."""

import random

import networkx as nx
import numpy as np
import pytest
from reference import epidemics
from reference.statistics import (
    ALPHA,
    assert_follows,
    assert_mean,
    assert_pmf,
    assert_same_mean,
    pmf_p_value,
)
from scipy import stats

import epinetcore as enc

KITE = enc.Graph.from_edges([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4), (4, 5)])


def star(leaves):
    return enc.Graph.from_edges([(0, leaf) for leaf in range(1, leaves + 1)])


@pytest.mark.parametrize(
    ("model", "moves"),
    [
        (enc.SIR(1.3, 0.8), epidemics.markov_sir(1.3, 0.8)),
        (enc.SIR(1.3e-9, 0.8e-9), epidemics.markov_sir(1.3, 0.8)),
        (enc.ReedFrost(0.45), epidemics.discrete_sir(0.45, 1)),
        (enc.DiscreteSIR(0.3, 0.4), epidemics.discrete_sir(0.3, 0.4)),
        (enc.MaxBound(2), epidemics.max_bound(2)),
    ],
)
def test_final_sizes_follow_the_enumerated_law(model, moves):
    sizes = enc.ensemble(KITE, model, 300_000, seed=1, initial_infected=0).final_sizes
    assert_pmf(sizes, epidemics.exact_final_sizes(KITE, moves))


def test_the_comparison_would_catch_a_rate_wrong_by_two_percent():
    sizes = enc.final_sizes(KITE, enc.SIR(1.3 * 1.02, 0.8), 300_000, seed=1, initial_infected=0)
    law = epidemics.exact_final_sizes(KITE, epidemics.markov_sir(1.3, 0.8))
    assert pmf_p_value(sizes, law) < ALPHA


def test_a_random_index_case_is_uniform():
    moves = epidemics.markov_sir(1, 1)
    law = np.mean([epidemics.exact_final_sizes(KITE, moves, v) for v in range(6)], axis=0)
    assert_pmf(enc.final_sizes(KITE, enc.SIR(1, 1), 300_000, seed=2), law)


def test_waits_along_a_path_are_exponential():
    path = enc.Graph.from_networkx(nx.path_graph(200_000))
    one = enc.simulate(path, enc.SI(2.5), seed=1, initial_infected=0)
    assert_follows(np.diff(one.infection_times), stats.expon(scale=1 / 2.5).cdf)
    assert (one.infectors == np.arange(-1, 199_999)).all()


def test_the_end_of_a_path_is_reached_at_a_gamma_time():
    many = enc.ensemble(nx.path_graph(6), enc.SI(0.5), 50_000, seed=1, initial_infected=0)
    assert_follows(many.durations, stats.gamma(5, scale=2).cdf)


def test_leaves_of_a_star_are_infected_at_exponential_times():
    one = enc.simulate(star(200_000), enc.SI(3), seed=1, initial_infected=0)
    assert_follows(one.infection_times[1:], stats.expon(scale=1 / 3).cdf)


@pytest.mark.parametrize(("leaves", "tau"), [(7, 0.6), (40, 0.6), (400, 0.01)])
def test_a_star_with_recovery(leaves, tau):
    """A leaf is infected by time t with chance T (1 - exp(-(tau + gamma) t)).

    With 400 leaves the hub mostly takes the engine's path for rare contacts.
    """
    gamma, times = 1.5, np.array([0.1, 0.5, 1, 3])
    many = enc.ensemble(
        star(leaves), enc.SIR(tau, gamma), 200_000, seed=3, initial_infected=0, times=times
    )
    chance = tau / (tau + gamma) * -np.expm1(-(tau + gamma) * times)
    assert_mean(leaves - many.S, leaves * chance)
    assert_pmf(many.final_sizes - 1, stats.betabinom(leaves, 1, gamma / tau).pmf(range(leaves + 1)))


@pytest.mark.parametrize(("leaves", "p"), [(1000, 0.003), (1000, 0.03), (100, 1e-5), (17, 0.999)])
def test_reed_frost_offspring_are_binomial(leaves, p):
    """1e-5 is below the resolution of the coins, so every transmission there comes from a tie."""
    runs = 3_000_000 if p < 1e-4 else 100_000
    sizes = enc.final_sizes(star(leaves), enc.ReedFrost(p), runs, seed=1, initial_infected=0)
    assert_pmf(sizes - 1, stats.binom(leaves, p).pmf(range(leaves + 1)))


def test_infectious_periods():
    nobody_meets = enc.Graph.from_edges([], n_nodes=200_000)
    everyone = {"seed": 1, "initial_infected": nobody_meets.labels}
    continuous = enc.simulate(nobody_meets, enc.SIR(1, 4), **everyone)
    assert_follows(continuous.recovery_times, stats.expon(scale=1 / 4).cdf)
    discrete = enc.simulate(nobody_meets, enc.DiscreteSIR(0.5, 0.3), **everyone)
    assert_pmf(discrete.recovery_times.astype(int), stats.geom(0.3).pmf(range(200)))


def test_discrete_waits_are_geometric():
    one = enc.simulate(star(200_000), enc.DiscreteSIR(0.2, 0), seed=1, initial_infected=0)
    assert_pmf(one.infection_times[1:].astype(int), stats.geom(0.2).pmf(range(300)))


def test_simultaneous_infectors_are_equally_likely():
    graph = enc.Graph.from_edges([(u, v) for u in range(3) for v in range(3, 30_003)])
    one = enc.simulate(graph, enc.ReedFrost(1), seed=1, initial_infected=[0, 1, 2])
    assert_pmf(one.infectors[3:], [1, 1, 1])


def test_sir_agrees_with_gillespie():
    graph = enc.Graph.from_networkx(nx.gnm_random_graph(14, 30, seed=1))
    neighbours, rng, times = epidemics.adjacency(graph), random.Random(1), [0.3, 1, 2.5]
    plain = [epidemics.gillespie_sir(neighbours, 0.9, 1.1, 0, rng) for _ in range(20_000)]
    many = enc.ensemble(graph, enc.SIR(0.9, 1.1), 200_000, seed=1, initial_infected=0, times=times)

    def counts_by(events):
        return [sum(time <= t for time in events.values()) for t in times]

    assert_same_mean(many.final_sizes, [len(infected) for infected, _, _ in plain])
    assert_same_mean(14 - many.S, [counts_by(infected) for infected, _, _ in plain])
    assert_same_mean(many.R, [counts_by(recovered) for _, recovered, _ in plain])
    durations = [max(recovered.values()) for _, recovered, _ in plain]
    assert stats.ks_2samp(many.durations, durations).pvalue > ALPHA

    ours = [
        enc.simulate(graph, enc.SIR(0.9, 1.1), seed=1, run=run, initial_infected=0).infectors
        for run in range(5000)
    ]
    theirs = [[infectors.get(v, -1) for v in range(14)] for _, _, infectors in plain]
    assert_same_mean(*((np.array(x)[:, :, None] == range(14)).sum(axis=1) for x in (ours, theirs)))


def test_wide_windows_keep_first_passage_exact():
    """SI on a complete graph is a pure birth process, and makes the engine revise most often."""
    n = 150
    many = enc.ensemble(enc.graphs.complete(n), enc.SI(1), 3000, seed=1)
    assert_mean(many.durations, sum(1 / (k * (n - k)) for k in range(1, n)))


def test_generations_on_the_square_lattice_are_four_i():
    one = enc.simulate(enc.graphs.torus(101, 2), enc.ReedFrost(1), seed=1)
    assert one.generation_sizes[:51].tolist() == [1, *range(4, 201, 4)]
    assert one.final_size == 101**2


def test_the_unrestricted_epidemic_measures_distances():
    graph = nx.gnm_random_graph(300, 400, seed=2)
    one = enc.simulate(graph, enc.ReedFrost(1), initial_infected=7)
    distances = nx.single_source_shortest_path_length(graph, 7)
    assert one.infection_times.tolist() == [distances.get(v, np.inf) for v in graph]
