import networkx as nx
import numpy as np
import pytest
from PIL import Image
from reference.statistics import ALPHA, assert_follows, assert_mean
from scipy import stats

import epinetcore as enc

FAMILY = enc.Graph.from_edges(
    [("a", "b"), ("a", "c"), ("b", "d"), ("b", "e"), ("b", "f"), ("f", "g")]
)
CLOCKWORK = enc.SIR(transmission_time=2, infectious_period=3)


def test_a_known_tree():
    one = enc.simulate(FAMILY, CLOCKWORK, initial_infected="a")
    assert one.tree.offspring.tolist() == [2, 3, 0, 0, 0, 1, 0]
    assert one.tree.generation_intervals.tolist() == [2] * 6
    cohorts = one.tree.case_reproduction_numbers(dt=2)
    assert cohorts.cases.tolist() == [1, 2, 3, 1]
    assert cohorts.r.tolist() == pytest.approx([2, 1.5, 1 / 3, 0])
    assert cohorts.error[1] == 1.5
    tree = one.tree.to_networkx()
    assert set(tree.edges) == {tuple(pair) for pair in FAMILY.labels[FAMILY.edges()]}
    assert tree.nodes["g"] == {"infection_time": 6, "recovery_time": 9, "generation": 3}


def test_a_stopped_run_leaves_its_open_cohorts_out():
    tree = enc.simulate(FAMILY, CLOCKWORK, initial_infected="a", t_max=5.5).tree
    assert tree.case_reproduction_numbers(2).r.tolist() == pytest.approx(
        [2, 1.5, np.nan], nan_ok=True
    )
    assert tree.dispersion().n_cases == 3
    with pytest.raises(ValueError, match="until must be below 4"):
        tree.dispersion(until=5)


def test_with_reinfection_each_case_is_a_node_of_the_tree():
    one = enc.simulate(enc.graphs.complete(5), enc.SIS(2, 1), seed=1, initial_infected=0, t_max=20)
    tree = one.tree.to_networkx()
    assert nx.is_arborescence(tree)
    assert len(tree) == one.final_size > 20
    assert (0, 1) in tree


def test_offspring_and_intervals_follow_their_laws():
    """Poisson contacts over a gamma period of shape k are negative binomial with that k."""
    hubs, leaves = 4000, 300
    arcs = np.column_stack([np.arange(hubs).repeat(leaves), hubs + np.arange(hubs * leaves)])
    graph = enc.Graph.from_edges(arcs, hubs * (leaves + 1), directed=True)
    start = {"seed": 1, "initial_infected": range(hubs)}
    one = enc.simulate(
        graph, enc.SIR(2 / leaves, infectious_period=stats.gamma(0.4, scale=2.5)), **start
    )
    law = one.tree.dispersion(until=0)
    assert law == enc.fitting.fit_offspring(one.tree.offspring[:hubs])
    low, high = enc.fitting.fit_offspring(one.tree.offspring[:hubs], 1 - ALPHA).k_interval
    assert low < 0.4 < high < 0.55
    assert_mean(one.tree.offspring[:hubs], leaves * enc.theory.transmissibility(one.model))

    one = enc.simulate(graph, enc.SEIR(0.002, gamma=1, latent_period=3), **start)
    assert_follows(one.tree.generation_intervals, stats.expon(3, 1 / 1.002).cdf)


def test_the_fit_of_offspring_is_the_maximum_likelihood_and_its_interval_covers():
    rng = np.random.default_rng(1)
    samples = rng.negative_binomial(0.5, 0.25, (400, 200))
    fits = [enc.fitting.fit_offspring(sample) for sample in samples]
    assert_mean([fit.k_interval[0] < 0.5 < fit.k_interval[1] for fit in fits], 0.95)
    k = fits[0].k * np.array([[0.99], [1], [1.01]])
    assert stats.nbinom(k, k / (k + fits[0].mean)).logpmf(samples[0]).sum(axis=1).argmax() == 1
    assert enc.fitting.fit_offspring([1, 2, 1, 2]).k == np.inf
    with pytest.raises(ValueError, match="two cases and a transmission"):
        enc.fitting.fit_offspring([0, 0])


def test_the_animation_shows_each_node_in_its_state(tmp_path, ax):
    graph = enc.graphs.from_spec("lattice-like:n=200,degree=6", seed=1)
    one = enc.simulate(graph, enc.SEIR(2, 1, 1), seed=1, n_initial=3)
    one.animate(graph, frames=4, ax=ax).save(tmp_path / "a.gif", "pillow")
    with Image.open(tmp_path / "a.gif") as image:
        assert image.n_frames == 4
    dots = {line.get_label(): len(line.get_xdata()) for line in ax.lines}
    assert dots == {
        "susceptible": one.S[-1],
        "latent": 0,
        "infectious": 0,
        "recovered": one.final_size,
    }
    with pytest.raises(ValueError, match="another graph"):
        one.animate(enc.graphs.torus(5))
