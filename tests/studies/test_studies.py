"""The threshold, rise, incidence and comparison studies, and `analyze`."""

import pickle

import networkx as nx
import numpy as np
import pytest
from PIL import Image
from reference.statistics import assert_mean

import epinetcore as enc
from epinetcore.studies import _size_statistics as statistics

SMALL = "lattice-like:n=400,degree=poisson(10)"


def test_threshold_on_a_random_graph_agrees_with_theory():
    graph = enc.graphs.erdos_renyi(5000, 8, seed=1)
    study = enc.threshold_study(graph, [0.7, 2], runs=3000, seed=1)
    assert (study.has_gap.tolist(), study.cutoffs[0.7]) == ([[False], [True]], None)
    assert "R0 = 0.7: no clear gap" in repr(study)
    assert np.isnan(study.probability[0, 0])
    model, row = enc.SIR.from_r0(2, graph), study.to_frame().iloc[1]
    expected = enc.theory.outbreak_probability(graph, model)
    assert row.probability == pytest.approx(expected, abs=4 * row.probability_error)
    assert row.mean_size == pytest.approx(5000 * enc.theory.attack_rate(graph, model), rel=0.005)


def test_a_given_cutoff_is_used():
    study = enc.threshold_study(SMALL, [1, 2], [0, 1], 150, large={1: 10, 2: 30}, seed=1)
    sizes = study.sizes(r0=2, p=0)
    assert study.probability[1, 0] == (sizes > 30).mean()
    assert study.mean_size[1, 0] == sizes[sizes > 30].mean()


def test_a_study_is_the_same_on_any_threads_and_pickles():
    one, two = (
        enc.threshold_study(SMALL, 2, [0, 0.3], 45, graphs=7, seed=1, threads=n) for n in (1, 2)
    )
    assert one.final_sizes.shape == (1, 2, 45)
    assert (pickle.loads(pickle.dumps(one)).final_sizes == two.final_sizes).all()


def test_intervals_cover_the_truth_when_graphs_differ():
    rng = np.random.default_rng(1)
    covered = []
    for _ in range(1500):
        hits = rng.binomial(50, rng.beta(4, 6, size=30)).astype(float)
        share = statistics.share_over_graphs(hits, np.full(30, 50.0))
        size = statistics.ratio_of_sums(hits * rng.normal(700, 40, size=30), hits)
        covered.append([share.lower < 0.4 < share.upper, size.lower < 700 < size.upper])
    assert_mean(covered, 0.95)


def test_a_gap_is_found_only_where_there_is_one():
    rng = np.random.default_rng(1)
    small = rng.geometric(0.2, 1000)
    assert 30 < statistics.find_gap(np.append(small, rng.poisson(900, 300))) < 700
    for sizes in (small, np.append(small, [900] * 5), rng.zipf(1.5, 5000), np.ones(50, int)):
        assert statistics.find_gap(sizes) is None


def test_the_animation_has_a_frame_for_each_p(tmp_path, ax):
    study = enc.threshold_study(SMALL, 2, [0, 0.1, 1], 50, seed=1)
    study.animate(ax=ax).save(tmp_path / "sizes.gif", "pillow", dpi=40)
    with Image.open(tmp_path / "sizes.gif") as image:
        assert image.n_frames == 3


def test_the_rise_speeds_up_with_rewiring_and_the_filter_keeps_large_outbreaks():
    study = enc.rise_study(r0=3, p=[0, 1], runs=40, large=50, seed=1)
    assert (study.final_sizes > 50).all()
    local, mixed = np.nanmedian(study.b[0], axis=1)
    assert 2 * local < mixed
    assert (enc.rise_study(r0=3, runs=40, seed=1).final_sizes <= 50).any()


def test_mean_incidence_and_its_error():
    mean = enc.mean_incidence(nx.path_graph(2), enc.SI(2), [0, 0.5, 2], 40_000, seed=1)
    chances = -np.diff(np.exp(-2 * np.array([0, 0.5, 2])))
    assert mean.error == pytest.approx(
        np.sqrt(chances * (1 - chances) / 40_000) / [0.5, 1.5], rel=0.02
    )
    assert (np.abs(mean.incidence - chances / [0.5, 1.5]) < 4 * mean.error).all()


def test_analyze():
    analysis = enc.analyze([8] * 900, p=0.1, r0=2.5, seed=1)
    graph, outbreak = analysis.graph, analysis.outbreak
    assert_mean(analysis.long_range, 0.1)
    lengths = np.linalg.norm(np.diff(graph.positions[graph.edges()], axis=1), axis=2)
    assert lengths[analysis.long_range].mean() > 5 * lengths[~analysis.long_range].mean()
    assert analysis.incidence.sum() == outbreak.final_size > 45
    infectious = (outbreak.infection_times <= 3) & (outbreak.recovery_times > 3)
    assert analysis.to_frame().set_index("t").prevalence[3.0] == infectious.sum()
    assert len(analysis.plot_all().axes) == 4


def test_the_effective_r_starts_at_r0_on_a_random_graph():
    analysis = enc.analyze([6] * 30_000, p=1, r0=2, seed=1)
    early = (analysis.t > 0) & (analysis.incidence.cumsum() < 100)
    assert np.nanmean(analysis.effective_r[early]) == pytest.approx(2, abs=0.02)
    assert np.nanmin(analysis.effective_r) < 1


def test_the_matching_thinning_on_a_regular_graph_is_the_branching_value():
    graph = enc.graphs.random_regular(100_000, 4, seed=1)
    assert enc.match_reed_frost(graph, seed=1).p == pytest.approx(1.734375 / 3, abs=0.002)


def test_a_comparison_holds_the_single_studies():
    graphs = {"a$b$": enc.graphs.torus(100), "cube": enc.graphs.torus(20, 3)}
    comparison = enc.compare_growth(graphs, runs=100, seed=1)
    assert comparison.to_frame().graph.tolist() == ["a$b$", "(a$b$)", "cube", "(cube)"]
    alone = enc.growth_study(graphs["cube"], runs=100, seed=1)
    assert comparison.studies["cube"].a.tolist() == alone.a.tolist()
    assert comparison.plot().get_xticklabels()[0].get_text() == r"a\$b\$"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: enc.threshold_study(r0=[]), "r0 must be one or more finite numbers"),
        (lambda: enc.threshold_study(r0=50), "r0 must be 0 or more and below"),
        (lambda: enc.threshold_study(p=[0, 2]), "p must be between 0 and 1, got 2"),
        (lambda: enc.threshold_study(SMALL + ",rewire=0.1", p=0.2), "not both"),
        (lambda: enc.threshold_study(large={2: 60}), "no size for R0 = 1.5"),
        (lambda: enc.threshold_study(nx.complete_graph(9), graphs=5), "needs a spec"),
        (lambda: enc.threshold_study(runs=10**13), "GB of memory"),
        (lambda: enc.mean_incidence(SMALL, enc.SI(1), [1]), "two or more rising times"),
        (lambda: enc.match_reed_frost(nx.path_graph(9000)), "no early growth to match"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(ValueError, match=message):
        make()
