import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.statistics import assert_mean, assert_same_mean

import epinetcore as enc

HUBS = enc.graphs.from_spec("configuration:n=1500,degree=power-law(2.1,2)", seed=1)
OTHER = enc.graphs.erdos_renyi(1500, 4, seed=2)
KITE = enc.Graph.from_edges([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4), (3, 5)], n_nodes=7)
STAR = enc.Graph.from_edges([(0, leaf) for leaf in range(1, 100_001)], directed=True)
MODELS = [
    enc.SIR(0.4, 1),
    enc.SIR(0.01, 1),
    enc.SEIR(0.4, latent_period="gamma(mean=1,sd=0.5)", infectious_period=1.5),
    enc.SIS(0.2, 1),
    enc.SIRS(2, 1, 0.3),
    enc.ReedFrost(0.3),
    enc.DiscreteSIR(0.1, 0.3),
]


def cases_until(outbreak, time):
    return (
        outbreak.line_list()
        .query("infection_time <= @time")[["node", "infection_time", "generation"]]
        .to_numpy()
        .tolist()
    )


def pair(model, seed, interventions):
    shared = {"seed": seed, "n_initial": 10, "t_max": 6}
    return enc.simulate(HUBS, model, **shared), enc.simulate(
        HUBS, model, interventions=interventions, **shared
    )


@given(
    model=st.sampled_from(MODELS),
    seed=st.integers(0, 999),
    when=st.sampled_from([{"time": 0.7}, {"time": 2}, {"cases": 5}, {"cases": 40}]),
    what=st.sampled_from([{"factor": 0.2}, {"factor": 3}, {"graph": OTHER}]),
)
def test_runs_are_identical_until_a_change_acts(model, seed, when, what):
    base, changed = pair(model, seed, enc.Change(**when, **what))
    times = np.append(base.line_list().infection_time, [np.inf] * 40)
    moment = when.get("time") or times[when["cases"] - 1]
    moment = np.ceil(moment) if model._engine.is_discrete else moment
    assert changed.change_times.tolist() == [moment] * bool(moment <= 6)
    assert cases_until(changed, moment) == cases_until(base, moment)


@given(model=st.sampled_from(MODELS), seed=st.integers(0, 999), leaky=st.booleans())
def test_runs_are_identical_until_a_vaccinated_node_would_be_infected(model, seed, leaky):
    base, protected = pair(model, seed, enc.Vaccination(0.03, efficacy=0.8, leaky=leaky))
    cases = base.line_list()
    moment = min(
        cases.infection_time[protected.vaccinated[cases.node] & (cases.index >= 10)], default=7
    )
    assert cases_until(protected, moment - 1e-9) == cases_until(base, moment - 1e-9)


@given(model=st.sampled_from(MODELS), seed=st.integers(0, 999))
def test_runs_are_identical_until_a_case_is_isolated(model, seed):
    base, isolating = pair(model, seed, enc.Isolation(0.5, 1))
    assert cases_until(isolating, 1) == cases_until(base, 1)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_interventions_that_do_nothing_change_no_bit(model):
    idle = [
        enc.Vaccination(0.5, efficacy=0, leaky=True),
        enc.Isolation(0, 0),
        enc.Change(cases=20, factor=1),
        enc.Change(after=1, graph=HUBS),
    ]
    base, same = pair(model, 3, idle)
    assert same.line_list().equals(base.line_list())


@given(
    model=st.sampled_from([m for m in MODELS if not m._engine.is_recurrent]),
    seed=st.integers(0, 999),
)
def test_without_reinfection_protection_never_adds_a_case(model, seed):
    sizes = [
        enc.final_sizes(HUBS, model, 10, seed=seed, interventions=measures)
        for measures in (
            None,
            enc.Vaccination(0.02, "acquaintance"),
            enc.Vaccination(0.1, "acquaintance"),
            [enc.Vaccination(0.1, "acquaintance"), enc.Isolation(0.5, "gamma(mean=1,sd=1)")],
        )
    ]
    assert (np.diff(sizes, axis=0) <= 0).all()


def doses(vaccination, runs):
    model = enc.ReedFrost(0)
    return np.array(
        [
            enc.simulate(KITE, model, seed=1, run=k, interventions=vaccination).vaccinated
            for k in range(runs)
        ]
    )


def test_who_is_vaccinated():
    at_random = doses(enc.Vaccination(3 / 7), 2000)
    assert (at_random.sum(axis=1) == 3).all()
    assert_mean(at_random, 3 / 7)
    assert_mean(doses(enc.Vaccination(2 / 7, "degree"), 1000), [0, 0.5, 0.5, 1, 0, 0, 0])
    assert doses(enc.Vaccination(nodes=iter([5, 2])), 1).nonzero()[1].tolist() == [2, 5]


def test_acquaintances_are_named_as_in_a_survey():
    network, rng = KITE.to_networkx(), random.Random(1)

    def survey():
        named = set()
        while len(named) < 3:
            named.update(rng.choice([[v] for v in network[rng.randrange(7)]] or [[]]))
        return [v in named for v in range(7)]

    assert_same_mean(
        doses(enc.Vaccination(3 / 7, "acquaintance"), 4000), [survey() for _ in range(20_000)]
    )
    assert doses(enc.Vaccination(1, "acquaintance"), 1).all()


def test_all_or_nothing_and_leaky_vaccines_differ_as_they_should():
    model, start = enc.SIR(2, infectious_period=1), {"seed": 1, "initial_infected": 0}
    whole, leaky = (
        enc.simulate(
            STAR, model, interventions=enc.Vaccination(0.5, efficacy=0.7, leaky=leaky), **start
        )
        for leaky in (False, True)
    )
    for one, risk in [(whole, 0.3 * -np.expm1(-2)), (leaky, -np.expm1(-0.3 * 2))]:
        infected = np.isfinite(one.infection_times)
        assert_mean(infected[one.vaccinated], risk)
        assert_mean(infected[~one.vaccinated], -np.expm1(-2))
    assert_mean((whole.states(0) == "R")[whole.vaccinated], 0.7)
    assert (whole.S[0] + whole.R[0], leaky.R[0]) == (100_000, 0)


@pytest.mark.parametrize(
    ("model", "delay", "isolated", "free"),
    [
        (enc.SIR(2, 1), 0.4, 2 / 3 * -np.expm1(-3 * 0.4), 2 / 3),
        (enc.DiscreteSIR(0.3, 0), 1.5, 1 - 0.7**2, 1),
        (enc.ReedFrost(0.3), 0, 0, 0.3),
        (enc.MaxBound(1), 0, 0, 1),
    ],
    ids=str,
)
def test_isolation_cuts_the_infectious_period_short(model, delay, isolated, free):
    edge, isolation = enc.Graph.from_edges([(0, 1)]), enc.Isolation(0.6, delay)
    sizes = enc.final_sizes(edge, model, 200_000, seed=1, interventions=isolation)
    assert_mean(sizes - 1, 0.6 * isolated + 0.4 * free)


def test_in_discrete_time_a_change_applies_from_the_next_step():
    schedule = [enc.Change(time=1.5, factor=0), enc.Change(after=2, factor=3)]
    one = enc.simulate(
        STAR, enc.DiscreteSIR(0.1, 0), seed=1, initial_infected=0, interventions=schedule
    )
    assert one.change_times.tolist() == [2, 4]
    assert_mean(one.infection_times[1:, None] <= [1, 2, 4, 5], 1 - 0.9 ** np.array([1, 2, 2, 5]))


@pytest.mark.parametrize("model", [enc.ReedFrost(1), enc.SI(transmission_time=[2, 3])], ids=str)
def test_a_factor_that_cannot_prevent_transmission_gets_a_warning(model):
    with pytest.warns(UserWarning, match="certain to transmit"):
        enc.simulate(KITE, model, interventions=enc.Vaccination(1, efficacy=0.9, leaky=True))


def test_a_change_that_never_acts_is_mentioned():
    schedule = [enc.Change(time=1, factor=2), enc.Change(cases=99, factor=0)]
    assert "changes acted at t = 1, never" in str(
        enc.simulate(KITE, enc.SI(1), interventions=schedule)
    )


def test_a_second_graph_is_matched_by_label():
    before, after = nx.Graph([("a", "b")]), nx.DiGraph([("c", "a"), ("b", "d")])
    before.add_nodes_from("dc")
    change = enc.Change(time=1, graph=after)
    one = enc.simulate(before, enc.ReedFrost(1), initial_infected="a", interventions=change)
    assert one.line_list().node.tolist() == ["a", "b", "d"]


def test_cases_averted_have_an_interval_that_covers():
    """On a directed edge the baseline has 1/2 a secondary case and isolation leaves 1/2 of that."""
    edge, isolation = enc.Graph.from_edges([(0, 1)], directed=True), enc.Isolation(0.5, 0)
    found = [
        enc.cases_averted(
            edge, enc.SIR(1, 1), isolation, 400, seed=seed, initial_infected=0, threads=1
        )
        for seed in range(1000)
    ]
    assert_mean([low < 0.25 < high for low, high in (f.interval() for f in found)], 0.95)
    assert_mean([low < 1 / 6 < high for low, high in (f.share_interval(0.8) for f in found)], 0.8)


def test_pairing_narrows_the_interval(ax):
    graph, measures = enc.graphs.erdos_renyi(1000, 10, seed=1), enc.Vaccination(0.05)
    paired = enc.cases_averted(graph, enc.SIR(0.25, 1), measures, 500, seed=1, times=[0, 2, 4])
    assert (
        paired.baseline.final_sizes.tolist()
        == enc.final_sizes(graph, enc.SIR(0.25, 1), 500, seed=1).tolist()
    )
    unpaired = paired.baseline.final_sizes.var() + paired.intervention.final_sizes.var()
    assert paired.averted.var() < unpaired / 4
    assert 0 < paired.interval()[0] < paired.mean
    assert len(paired.plot(ax).lines) == 2
    against_itself = enc.cases_averted(graph, enc.SIR(0.25, 1), measures, 20, baseline=measures)
    assert not against_itself.to_frame().averted.any()


def test_cutting_long_range_contacts_turns_exponential_growth_into_a_plateau_and_back():
    local = enc.graphs.from_spec("lattice-like:n=500000,degree=poisson(10)", seed=1)
    mixed = enc.graphs.rewire(local, 0.1, seed=1)
    model = enc.SIR.from_r0(1.9, mixed, gamma=1 / 5)
    schedule = [enc.Change(time=22, graph=local), enc.Change(after=90, graph=mixed)]
    many = enc.ensemble(
        mixed, model, 10, seed=1, n_initial=20, times=range(123), t_max=122, interventions=schedule
    )
    logs = np.log(np.diff(many.cases.mean(axis=0)))
    before, during, after = (
        (logs[b] - logs[a]) / (b - a) for a, b in [(11, 21), (70, 110), (113, 121)]
    )
    assert min(before, after) > 0.07  # a doubling in under ten days
    assert abs(during) < 0.007


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: [enc.Change(time=5, factor=1), enc.Change(time=2, factor=2)],
            "out of order: the one at time 2",
        ),
        (
            lambda: [enc.Change(cases=9, factor=1), enc.Change(cases=9, factor=2)],
            "out of order: the one at 9 cases",
        ),
        (lambda: [enc.Change(after=5, factor=1), enc.Change(time=4, factor=2)], "out of order"),
        (
            lambda: enc.Change(time=1, graph=nx.path_graph(6)),
            "same nodes as the first, but it lacks 1, such as 6",
        ),
        (lambda: enc.Change(time=1, graph=nx.path_graph(range(1, 8))), "it adds 1, such as 7"),
        (lambda: enc.Change(time=1, cases=2, factor=1), "exactly one of time, cases and after"),
        (lambda: enc.Change(time=np.nan, factor=1), "time must be finite"),
        (lambda: enc.Change(time=1), "needs a factor, a graph or both"),
        (lambda: enc.Change(time=1, factor=-1), "factor must be between"),
        (lambda: enc.Vaccination(30), "coverage must be between 0 and 1"),
        (lambda: enc.Vaccination(0.01), "rounds to nobody"),
        (lambda: enc.Vaccination(0.5, "ring"), "strategy must be one of"),
        (lambda: enc.Vaccination(nodes=[1], strategy="degree"), "not both"),
        (lambda: enc.Vaccination(nodes=[11]), "names 11"),
        (lambda: enc.Vaccination(), "one of coverage and nodes"),
        (lambda: [enc.Isolation(0.5, 1)] * 2, "only one Isolation"),
        (lambda: enc.Isolation(2, 1), "share isolated must be between"),
        (lambda: "lockdown", "must be Vaccination, Isolation, Testing"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        enc.simulate(KITE, enc.SI(1), interventions=make())


@pytest.mark.parametrize(
    "run",
    [
        enc.ensemble,
        enc.final_sizes,
        enc.cases_averted,
        lambda graph, model, **rest: enc.sweep(graph, model, {"tau": [1, 2]}, **rest),
    ],
)
def test_a_change_that_acts_in_no_run_gives_a_warning(run):
    changes = [enc.Change(cases=3, factor=0.5), enc.Change(cases=100, factor=0.1)]
    with pytest.warns(UserWarning, match="change 2 of 2 acted in no run"):
        run(enc.graphs.torus(3), enc.SI(1), runs=5, seed=1, interventions=changes)
    run(enc.graphs.torus(3), enc.SI(1), runs=5, seed=1, interventions=changes[:1])
