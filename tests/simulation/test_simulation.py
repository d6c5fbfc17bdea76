"""What a run means at its edges, where users of other packages get hurt."""

import io
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.statistics import assert_mean

import epinetcore as enc
from epinetcore._base import progress as _progress

PATH = enc.Graph.from_networkx(nx.path_graph(10))
SURE = enc.ReedFrost(1)


def test_immune_nodes_are_recovered_not_susceptible_and_not_cases():
    one = enc.simulate(PATH, SURE, initial_infected=0, immune=[3, 8, 8])
    assert (one.S[0], one.I[0], one.R[0]) == (7, 1, 2)
    assert (one.final_size, one.R[-1]) == (3, 5)
    assert np.isinf(one.infection_times[3:]).all()


def test_a_random_index_case_is_never_immune():
    graph = enc.graphs.torus(30, 2)
    for spared in ([5, 400], range(0, 900, 2)):
        immune = np.setdiff1d(graph.labels, spared)
        runs = [enc.simulate(graph, enc.SI(0), seed=1, run=k, immune=immune) for k in range(30)]
        starts = {one.infection_times.argmin() for one in runs}
        assert len(starts) > 1
        assert starts <= set(spared)


def test_an_index_case_listed_twice_counts_once():
    one = enc.simulate(PATH, enc.SIR(0, 1), initial_infected=[2, 2, 7])
    assert (one.I[0], one.final_size) == (2, 2)


def test_a_number_is_a_label_not_a_count():
    one = enc.simulate(PATH, enc.SI(0), initial_infected=5)
    assert np.flatnonzero(one.infection_times == 0).tolist() == [5]
    assert enc.simulate(PATH, enc.SI(0), n_initial=5).final_size == 5


def test_tuple_and_string_labels():
    grid = nx.grid_2d_graph(3, 3)
    assert enc.simulate(grid, SURE, initial_infected=(1, 1)).generation_sizes.tolist() == [1, 4, 4]
    assert enc.simulate(grid, SURE, initial_infected=((0, 0), (2, 2))).generation_sizes[0] == 2

    words = enc.Graph.from_edges([("ab", "a"), ("a", "b")])
    cases = enc.simulate(words, SURE, initial_infected="ab").line_list()
    assert cases.node.tolist() == ["ab", "a", "b"]
    assert cases.infector.isna().tolist() == [True, False, False]
    assert cases.infector[1:].tolist() == ["ab", "a"]


def test_large_ids_are_labels():
    graph = enc.Graph.from_edges([(10**9, 2**62 + 1), (2**62 + 1, 7)])
    cases = enc.simulate(graph, SURE, initial_infected=10**9).line_list()
    assert cases.node.tolist() == [10**9, 2**62 + 1, 7]
    assert cases.infector[2] == 2**62 + 1


def test_isolated_nodes_stay_in_the_population():
    graph = enc.Graph.from_edges([(0, 1)], n_nodes=5)
    assert enc.simulate(graph, SURE, initial_infected=0).S.tolist() == [4, 3, 3]
    assert_mean(enc.final_sizes(graph, SURE, 20_000, seed=1), 1.4)


def test_loops_and_repeated_edges_add_no_risk():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 0), (0, 0)])
    assert_mean(enc.final_sizes(graph, enc.SIR(1, 3), 100_000, seed=1), 1.25)


def test_rates_of_zero():
    assert enc.simulate(PATH, enc.SIR(0, 1)).final_size == 1
    frozen = enc.simulate(PATH, enc.SIR(0, 0))
    assert (frozen.t.tolist(), frozen.I.tolist(), frozen.duration) == ([0], [1], 0)
    endless = enc.simulate(PATH, enc.SIR(1, 0), seed=1)
    assert (endless.I[-1], endless.R[-1]) == (10, 0)
    assert endless.duration == enc.simulate(PATH, enc.SI(1), seed=1).duration
    for model in (enc.ReedFrost(0), enc.MaxBound(0), enc.DiscreteSIR(0, 0), enc.SIR(1e-100, 1e100)):
        assert enc.final_sizes(PATH, model, 50).tolist() == [1] * 50


@pytest.mark.parametrize("scale", [2.0**-300, 2.0**-40, 2.0**40, 2.0**300])
def test_tiny_and_huge_rates_only_change_the_unit_of_time(scale):
    graph = enc.graphs.erdos_renyi(300, 6, seed=1)
    usual = enc.ensemble(graph, enc.SIR(0.5, 1), 50, seed=1)
    scaled = enc.ensemble(graph, enc.SIR(0.5 * scale, scale), 50, seed=1)
    assert (scaled.durations * scale).tolist() == usual.durations.tolist()


def test_runs_of_any_length_share_one_time_grid():
    many = enc.ensemble(PATH, enc.SIR(2, 1), 200, seed=1, times=[0, 0.5, 1000])
    assert many.I.shape == (200, 3)
    assert (many.S + many.I + many.R == 10).all()
    assert (many.I[:, 0] == 1).all()
    assert (many.R[:, 2] == many.final_sizes).all()


def test_stopping():
    lattice = enc.graphs.torus(21, 2)
    assert enc.simulate(lattice, enc.SI(1), max_cases=100).final_size == 100
    assert enc.simulate(lattice, SURE, max_cases=6).generation_sizes.tolist() == [1, 4, 8]
    by_time = enc.simulate(lattice, SURE, t_max=2)
    assert (by_time.t.tolist(), by_time.I.tolist()) == ([0, 1, 2], [1, 4, 8])


@given(
    edges=st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=40),
    model=st.sampled_from([enc.SI(1), enc.SIR(2, 1), enc.MaxBound(2), enc.DiscreteSIR(0.5, 0.5)]),
    seed=st.integers(0, 2**32),
)
def test_every_infection_comes_from_an_infectious_neighbour(edges, model, seed):
    one = enc.simulate(enc.Graph.from_edges(edges, n_nodes=12), model, seed=seed)
    infected = np.flatnonzero(one.infectors >= 0)
    assert len(infected) == one.final_size - 1
    for v, u in zip(infected, one.infectors[infected], strict=True):
        assert (u, v) in edges or (v, u) in edges
        assert one.infection_times[u] < one.infection_times[v] <= one.recovery_times[u]
    assert one.incidence(0.3).sum() == one.generation_sizes.sum() == one.final_size
    assert (one.I >= 0).all()


def test_incidence_counts_by_interval():
    one = enc.simulate(PATH, SURE, initial_infected=3)
    assert one.incidence().tolist() == [1, 2, 2, 2, 1, 1, 1]
    assert one.incidence(3).tolist() == [5, 4, 1]


def test_from_r0():
    model = enc.SIR.from_r0(2, enc.graphs.torus(5, 2), gamma=0.5)
    assert 3 * model.tau / (model.tau + model.gamma) == pytest.approx(2)
    assert model.gamma == 0.5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: enc.SIR(-1, 1), "tau must be a finite rate of 0 or more, got -1"),
        (lambda: enc.SIR(1, np.nan), "gamma must be .* got nan"),
        (lambda: enc.SI(np.inf), "tau must be a finite rate"),
        (lambda: enc.SI(1e-200), "tau must be 0 or between"),
        (lambda: enc.SI("1"), "tau must be a number, got '1'"),
        (lambda: enc.ReedFrost(1.5), "p must be between 0 and 1, got 1.5"),
        (lambda: enc.DiscreteSIR(0.5, np.nan), "recovery must be between 0 and 1"),
        (lambda: enc.MaxBound(2.5), "c must be a whole number, got 2.5"),
        (lambda: enc.SIR.from_r0(3, enc.graphs.torus(5, 2)), "r0 must be .* below 3"),
        (lambda: enc.simulate(nx.Graph(), SURE), "the graph is empty"),
        (lambda: enc.simulate("a.txt", SURE), "read a file with read_graph"),
        (lambda: enc.simulate(PATH, enc.SIR), "model must be a model"),
        (lambda: enc.simulate(PATH, SURE).incidence(1e-15), "GB of memory"),
    ],
)
def test_bad_models_and_graphs(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"initial_infected": 3, "immune": [3]}, "node 3 is both an index case and immune"),
        ({"initial_infected": 10}, "initial_infected names 10, which is not a node"),
        ({"initial_infected": -1}, "initial_infected names -1"),
        ({"initial_infected": "3"}, "names '3', .* its labels start 0, 1, 2"),
        ({"initial_infected": []}, "initial_infected is empty"),
        ({"initial_infected": 1, "n_initial": 1}, "not both"),
        ({"immune": np.arange(10) < 3}, "labels, not booleans"),
        ({"immune": range(10)}, "all are immune"),
        ({"n_initial": 0.001}, "a number of nodes, not a fraction"),
        ({"n_initial": 0}, "n_initial must be 1 or more"),
        ({"n_initial": 9, "immune": [0, 1]}, "between 1 and the 8 nodes"),
        ({"seed": -1}, "seed must be 0 or more"),
        ({"t_max": np.nan}, "t_max must be 0 or more"),
        ({"threads": 0}, "threads must be 1 or more"),
        ({"runs": 0}, "runs must be 1 or more"),
        ({"runs": 10**15}, "an ensemble of 1000000000000000 runs needs about .* GB"),
        ({"times": [2, 1]}, "rising order"),
        ({"times": [-1]}, "times must be finite and 0 or more"),
        ({"times": [5], "t_max": 4}, "must not go past t_max"),
    ],
)
def test_bad_keywords(keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        enc.ensemble(PATH, SURE, **keywords)


def test_curves_need_times():
    with pytest.raises(AttributeError, match="times="):
        _ = enc.ensemble(PATH, SURE, 2).I


@pytest.mark.parametrize("on_terminal", [True, False])
def test_progress_shows_on_a_terminal_only(on_terminal, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: on_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(_progress, "_PATIENCE", 0)
    enc.ensemble(enc.graphs.torus(300, 2), enc.SI(1), 100, threads=2)
    assert ("runs" in screen.getvalue()) == on_terminal


def test_plots_show_the_result(ax):
    one = enc.simulate(PATH, enc.SIR(5, 1), seed=1)
    assert one.plot(ax).lines[1].get_ydata().tolist() == one.I.tolist()
    many = enc.ensemble(PATH, enc.SIR(5, 1), 30, seed=1)
    assert sum(bar.get_height() for bar in many.plot(ax).patches) == 30


def test_a_mask_of_any_type_is_not_taken_for_labels():
    path = enc.Graph.from_edges([(0, 1), (1, 2), (2, 3)])
    for mask in np.array([0.0, 0, 1, 1]), [0.0, 0.0, 1.0, 1.0], [0, 0, 1, 1]:
        with pytest.raises(TypeError, match="for a mask use"):
            enc.simulate(path, enc.ReedFrost(0), initial_infected=mask)


def test_masked_entries_are_not_there():
    path = enc.Graph.from_edges([(0, 1), (1, 2)])
    partly = np.ma.array([0, 1, 2], mask=[0, 1, 1])
    assert enc.simulate(path, enc.ReedFrost(0), initial_infected=partly).final_size == 1
    with pytest.raises(ValueError, match="got nan"):
        enc.simulate(path, enc.SI(1), susceptibility=partly)


def test_an_infection_on_the_edge_of_an_interval_belongs_to_the_later_one():
    path = enc.Graph.from_edges([(i, i + 1) for i in range(50)])
    one = enc.simulate(path, enc.SI(transmission_time=0.3), initial_infected=0)
    assert one.incidence(0.1).tolist() == [1, 0, 0] * 50 + [1]
    assert one.tree.case_reproduction_numbers(0.1).cases.tolist() == one.incidence(0.1).tolist()
