"""Each formula against simulation or against a closed form."""

import math

import networkx as nx
import numpy as np
import pytest
from reference.statistics import assert_mean
from scipy import stats

import epinetcore as enc
from epinetcore import theory
from epinetcore.studies._growth.early_phase import run_early_phases

GRAPH = enc.graphs.from_spec("configuration:n=200000,degree=negative-binomial(5,3)", seed=1)
MODELS = [enc.SIR(0.5, 1.2), enc.ReedFrost(0.3), enc.DiscreteSIR(0.15, 0.4), enc.MaxBound(2)]


@pytest.mark.parametrize("model", MODELS)
def test_offspring_means(model):
    (early,) = run_early_phases([GRAPH], model, 100_000, 2e-4, seed=1, threads=None)
    sizes = np.append(early.sizes, [0, 0])
    first, second = (sizes[early.starts + i] * (early.lengths > i) for i in (1, 2))
    assert_mean(first * (GRAPH.degrees > 0).mean(), theory.index_r0(GRAPH, model))
    assert_mean(second - theory.r0(GRAPH, model) * first, 0)


@pytest.mark.parametrize("model", [*MODELS, enc.SI(1)])
def test_outbreak_probability_and_attack_rate(model):
    takes_off = enc.final_sizes(GRAPH, model, 30_000, seed=1, max_cases=100) >= 100
    assert_mean(takes_off, theory.outbreak_probability(GRAPH, model))
    shares = enc.final_sizes(GRAPH, model, 10, seed=1, n_initial=30) / GRAPH.n_nodes
    assert_mean(shares, theory.attack_rate(GRAPH, model), slack=0.001)  # one finite graph


def test_uniform_mixing_has_the_classical_values():
    everyone, model = enc.graphs.complete(10**6), enc.SIR(2.5e-6, 1)
    assert theory.outbreak_probability(everyone, model) == pytest.approx(1 - 1 / 2.5, abs=1e-5)
    share = theory.attack_rate(everyone, model)
    assert 1 - share == pytest.approx(math.exp(-2.5 * share), abs=1e-5)


def test_long_discrete_periods_approach_exponential_ones():
    discrete = theory.outbreak_probability(GRAPH, enc.DiscreteSIR(4e-7, 1e-6))
    assert discrete == pytest.approx(theory.outbreak_probability(GRAPH, enc.SIR(0.4, 1)), abs=1e-5)


def test_the_critical_transmissibility_divides_small_from_large():
    critical = theory.critical_transmissibility(GRAPH)
    below, above = enc.ReedFrost(0.95 * critical), enc.ReedFrost(1.05 * critical)
    assert theory.outbreak_probability(GRAPH, below) == theory.attack_rate(GRAPH, below) == 0
    assert enc.final_sizes(GRAPH, below, 2000, seed=1).max() < 5000
    assert enc.final_sizes(GRAPH, above, 2000, seed=1).max() > 10_000


@pytest.mark.parametrize("model", [*MODELS, enc.SI(0.2)])
def test_incidence_grows_at_the_malthusian_rate(model):
    many = enc.ensemble(GRAPH, model, 100_000, seed=1, times=[0, 1, 2], t_max=2)
    first, second = (many.S[:, :-1] - many.S[:, 1:]).T
    assert_mean(second - math.exp(theory.malthusian_rate(GRAPH, model)) * first, 0)


def test_degenerate_graphs_and_rates():
    nobody_meets = nx.empty_graph(3)
    assert theory.critical_transmissibility(nobody_meets) == math.inf
    assert theory.outbreak_probability(nobody_meets, enc.SI(1)) == 0
    assert theory.r0(GRAPH, enc.SIR(0, 0)) == theory.r0(GRAPH, enc.DiscreteSIR(0, 0)) == 0
    assert theory.attack_rate(enc.graphs.torus(5), enc.ReedFrost(1)) == 1
    with pytest.raises(ValueError, match="empty"):
        theory.r0(nx.Graph(), enc.SI(1))


@pytest.mark.parametrize("model", [enc.ReedFrost(0.3), enc.MaxBound(2)])
@pytest.mark.parametrize("graph", [enc.graphs.erdos_renyi(30, 6, 1), enc.graphs.complete(12)])
def test_the_replacement_number_of_a_state(graph, model):
    cases, removed = [0, 1, 2, 3], [4, 5]
    sizes = enc.final_sizes(
        graph, model, 100_000, seed=1, initial_infected=cases, immune=removed, t_max=1
    )
    assert_mean((sizes - 4) / 4, theory.replacement_number(graph, model, cases, removed))


def test_realised_replacement_numbers():
    one = enc.simulate(enc.graphs.erdos_renyi(200, 6, seed=1), enc.SIR(1, 1), seed=1, n_initial=3)
    for t, value in zip(one.t[:-1], one.replacement_numbers(), strict=False):
        infectious = np.flatnonzero((one.infection_times <= t) & (t < one.recovery_times))
        later = np.isin(one.infectors, infectious) & (one.infection_times > t)
        assert value == later.sum() / len(infectious)
    stopped = enc.simulate(enc.graphs.torus(20), enc.ReedFrost(1), t_max=2)
    np.testing.assert_equal(stopped.replacement_numbers(), [4, 2, np.nan])


def test_generation_bounds_enclose_the_mean():
    graph, model, t = enc.graphs.random_regular(2000, 3, seed=1), enc.ReedFrost(0.8), [0, 3, 9]
    lower, upper = theory.generation_bounds(graph, model, t, epsilon=0.1, q=0.01)
    assert upper == pytest.approx([1, 2.4 * 1.6**2, 2.4 * 1.6**8])
    assert lower == pytest.approx([1, 0.98 * 2.4 * 1.5**2, 0.92 * 2.4 * 1.5**8])
    assert lower[2] < enc.ensemble(graph, model, 2000, seed=1, times=t).I[:, 2].mean() < upper[2]


def test_the_sir_equations_are_the_limit_of_the_complete_graph():
    n, times = 20_000, [1, 2, 4, 8]
    many = enc.ensemble(
        enc.graphs.complete(n), enc.SIR(2 / n, 1), 200, seed=1, n_initial=1000, times=times
    )
    assert_mean(many.I, theory.UniformSIR(2 / n, 1, n, 1000).solve(times).I, slack=2)


@pytest.mark.parametrize("n_initial", [1, 100])
def test_the_exponential_bounds_hold_as_long_as_promised(n_initial):
    ode = theory.UniformSIR(3e-6, 1, 10**6, n_initial)
    t = np.linspace(0.1, ode.bounds_hold_until(0.01), 30)
    path = ode.solve(t)
    assert 0.99 < path.S.iloc[-1] / 10**6 < 0.9902
    for values, bounds in [(path.I, ode.prevalence_bounds), (path.incidence, ode.incidence_bounds)]:
        lower, upper = bounds(t, 0.01)
        assert ((lower < values) & (values < upper)).all()
    with pytest.raises(ValueError, match="growth is not assured"):
        theory.UniformSIR(1e-6, 1, 10**6).bounds_hold_until(0.01)


def test_finite_branching_is_its_sum_even_where_terms_overflow():
    t = np.array([0, 1e-4, 0.3, 2, 40])
    for r0, depth in [(3, 1), (3, 6), (1e5, 4), (40, 200)]:
        terms = [
            stats.gamma(d, scale=2).logpdf(t) + (d - 1) * np.log(r0) for d in range(1, depth + 1)
        ]
        expected = 1.5 * np.exp(np.logaddexp.reduce(terms))
        assert theory.FiniteBranching(1.5, r0, depth, 2).incidence(t) == pytest.approx(
            expected, rel=1e-8
        )


def test_the_two_limits_lie_either_side_of_the_crossover():
    process = theory.FiniteBranching(2, 1e4, 5, generation_time=3)
    assert process.crossover_time == 15e-4
    early, late = [process.crossover_time / 100], [process.crossover_time * 100]
    assert process.incidence(early) == pytest.approx(process.exponential_limit(early), rel=1e-6)
    assert process.incidence(late) == pytest.approx(process.polynomial_limit(late), rel=0.01)


def test_branching_incidence_for_any_laws():
    t = np.linspace(0.2, 10, 15)
    closed = theory.FiniteBranching(2, 300, 5, 1.5).incidence(t)
    assert theory.branching_incidence(t, [2, 300, 300, 300, 300], 1.5) == pytest.approx(
        closed, rel=1e-3
    )
    laws = [stats.gamma(2), stats.gamma(1.5), stats.gamma(3)]
    expected = 2 * laws[0].pdf(t) + 6 * stats.gamma(3.5).pdf(t) + 3 * stats.gamma(6.5).pdf(t)
    assert theory.branching_incidence(t, [2, 3, 0.5], laws) == pytest.approx(expected, rel=1e-4)
    with pytest.raises(ValueError, match="must be positive"):
        theory.branching_incidence(t, [2], stats.norm(1))


def test_finite_branching_is_si_on_a_tree():
    times = np.linspace(0, 8, 9)
    many = enc.ensemble(
        nx.balanced_tree(3, 4), enc.SI(1), 20_000, seed=1, initial_infected=0, times=times
    )
    fine = (np.arange(8000) + 0.5) / 1000
    expected = theory.FiniteBranching(3, 3, 4).incidence(fine).reshape(8, -1).mean(axis=1)
    assert_mean(-np.diff(many.S), expected)
