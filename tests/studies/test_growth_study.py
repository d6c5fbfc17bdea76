import random
from functools import cache

import networkx as nx
import numpy as np
import pytest
from reference import epidemics
from reference.statistics import assert_mean, assert_same_mean

import epinetcore as enc

UNRESTRICTED = enc.ReedFrost(1)
D2, D6 = "torus:side=1000,dim=2", "torus:side=10,dim=6"


@cache
def built(spec):
    return enc.graphs.from_spec(spec, seed=1)


@pytest.mark.parametrize(
    ("spec", "model", "a", "r", "tolerance", "verdict"),
    [
        (D2, UNRESTRICTED, 0, 4, 1e-6, "sub-exponential"),
        (D2, enc.MaxBound(3), 0.19, 1.2, 0.025, "sub-exponential"),
        (D6, UNRESTRICTED, 0.83, 3.25, 0.005, "sub-exponential"),
        (D6, enc.MaxBound(2), 0.974, None, 0.005, "exponential"),
        (D6, enc.MaxBound(3), 0.953, 1.00, 0.004, "exponential"),
        (D6, enc.MaxBound(6), 0.905, None, 0.003, "exponential"),
        ("random-regular:n=1e6,degree=4", enc.MaxBound(3), 1.005, 0.53, 0.006, "exponential"),
    ],
)
def test_reference_values(spec, model, a, r, tolerance, verdict):
    """The tolerances are four standard errors of a median of 1,000, plus the rounding."""
    study = enc.growth_study(built(spec), model, runs=1000, seed=1, twin=False, profile=False)
    assert np.median(study.a) == pytest.approx(a, abs=tolerance)
    assert r is None or np.median(study.r) == pytest.approx(r, rel=0.06)
    assert study.verdict == verdict


def test_offspring_mean_on_a_regular_graph_is_the_branching_value():
    many = enc.ensemble(
        built("random-regular:n=1e6,degree=4"),
        enc.MaxBound(3),
        50_000,
        seed=1,
        times=[1, 2],
        t_max=2,
    )
    assert_mean(many.I[:, 1] - 1.734375 * many.I[:, 0], 0)


def test_condensed_matter_collaborations(data):
    graph = enc.read_graph(data / "networks/CA-CondMat.txt")
    study = enc.growth_study(graph, seed=1)
    assert (study.verdict, study.twin.verdict, study.limit) == ("exponential", "exponential", 232)
    assert np.quantile(study.a, [0.25, 0.5, 0.75]) == pytest.approx([0.93, 1.03, 1.15], abs=0.035)

    neighbours, rng = epidemics.adjacency(graph), random.Random(1)
    plain = [epidemics.max_bound_generations(neighbours, 3, 232, rng) for _ in range(4000)]
    fits = enc.fitting.fit_growth_curves(sizes for sizes in plain if sizes)
    assert_same_mean(np.isin(range(10_000), study.run), [sizes is not None for sizes in plain])
    assert_same_mean(study.a > 1, fits.a > 1)


def test_rewiring_turns_slow_growth_exponential():
    local = built("lattice-like:n=50000,degree=poisson(10)")
    slow = enc.growth_study(local, runs=1000, seed=1)
    assert (slow.verdict, slow.twin.verdict) == ("sub-exponential", "exponential")
    assert "R0 is not meaningful" in slow.explanation
    fast = enc.growth_study(enc.graphs.rewire(local, 0.2, seed=1), runs=1000, seed=1)
    assert fast.verdict == "exponential"
    assert "R0 is meaningful" in fast.explanation


def test_every_run_is_fitted_or_accounted_for():
    graph = built("random-regular:n=20000,degree=5")
    study = enc.growth_study(graph, enc.ReedFrost(0.4), runs=300, seed=2, twin=False, profile=False)
    assert len(study.a) + sum(study.left_out.values()) == 300
    sizes = enc.final_sizes(graph, study.model, 300, seed=2, max_cases=200)
    assert study.left_out["died_out"] == (sizes < 200).sum() > 0
    one = enc.simulate(graph, study.model, seed=2, run=study.run[-1], max_cases=200)
    assert study.generation_sizes[-1].tolist() == one.generation_sizes.tolist()
    assert study.to_frame().a.tolist() == study.a.tolist()


def test_epidemics_never_start_from_isolated_nodes():
    graph = enc.Graph.from_edges(enc.graphs.torus(30, 2).edges(), n_nodes=20_000)
    assert enc.growth_study(graph, UNRESTRICTED, runs=100, seed=1).left_out["died_out"] == 0


def test_continuous_time_models_are_studied_by_generation():
    graph = built("random-regular:n=1e6,degree=4")
    study = enc.growth_study(graph, enc.SIR(2, 1), runs=300, seed=1, twin=False, profile=False)
    assert study.verdict == "exponential"
    assert np.median(study.r) == pytest.approx(np.log(2), rel=0.1)


@pytest.mark.parametrize(
    ("spec", "model", "runs", "reason"),
    [
        ("torus:side=100,dim=2", enc.ReedFrost(0.2), 500, "too few epidemics reach the limit"),
        ("erdos-renyi:n=1e4,mean-degree=30", UNRESTRICTED, 100, "too few generations"),
        ("torus:side=20,dim=2", enc.MaxBound(3), 100, "a limit of 4 cases"),
        ("torus:side=9000,dim=1", UNRESTRICTED, 100, "do not grow at all"),
        ("torus:side=100,dim=2", UNRESTRICTED, 10, "Try more runs"),
        ("configuration:n=1e6,degree=binomial(3,0.55)", UNRESTRICTED, 1000, "too small to tell"),
    ],
)
def test_it_does_not_guess(spec, model, runs, reason):
    study = enc.growth_study(built(spec), model, runs, seed=1, twin=False, profile=False)
    assert study.verdict == "undetermined"
    assert reason in study.explanation
    assert "undetermined" in repr(study)


def test_slow_growth_that_the_twin_shares_is_not_blamed_on_the_network():
    graph = built("random-regular:n=20000,degree=5")
    study = enc.growth_study(graph, enc.ReedFrost(0.26), runs=3000, seed=1)
    assert study.verdict == "undetermined"
    assert "even the configuration twin" in study.explanation


def test_bad_arguments():
    with pytest.raises(ValueError, match="no edges"):
        enc.growth_study(nx.empty_graph(5))
    with pytest.raises(ValueError, match="max_fraction must be above 0 and at most 1, got 5"):
        enc.growth_study(nx.path_graph(5), max_fraction=5)


def test_the_cloud_has_a_dot_for_each_epidemic(ax):
    study = enc.growth_study(built("torus:side=100,dim=2"), runs=50, seed=1)
    assert study.plot(ax, kind="cloud").lines[0].get_ydata().tolist() == study.a.tolist()


def test_stray_fits_are_named_and_do_not_set_the_axes(ax):
    many = enc.growth_study(
        built("random-regular:n=1e5,degree=4"), runs=100, seed=1, twin=False, profile=False
    )
    stray = enc.growth_study(
        built("torus:side=10,dim=4"), enc.ReedFrost(1), 1, 0.1, twin=False, profile=False
    )
    both = enc.GrowthComparison({"many": many, "stray": stray})
    assert stray.r[0] > both.plot(ax, kind="cloud").get_xlim()[1]
    ax.clear()
    names = [label.get_text() for label in both.plot(ax, kind="box").get_xticklabels()]
    assert names == ["many", "stray (1 fitted)"]
