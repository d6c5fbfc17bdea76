"""Latency, reinfection, weights and directions, against the master equation and plain Python."""

import collections
import math
import random
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from reference import events
from reference.master_equation import MasterEquation
from reference.statistics import ALPHA, assert_mean, assert_pmf, assert_same_mean, pmf_p_value

import epinetcore as enc

PAIRS = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)]
KITE = enc.Graph.from_edges(PAIRS)
WEIGHTED = enc.Graph.from_edges(PAIRS, weights=[0.3, 2.5, 1, 0, 4, 0.7])
DIRECTED = enc.Graph.from_edges(
    [*PAIRS, (4, 0), (2, 0)], weights=[0.3, 2.5, 1, 1, 4, 0.7, 2, 0.4], directed=True
)
NODE_FACTORS = {"susceptibility": [1, 0.4, 2, 1, 0.8], "infectiousness": [1.5, 1, 0.2, 3, 1]}
EQUATIONS = {
    enc.SIR(0.9, 0.7): MasterEquation(5, {("I", "R"): 0.7}),
    enc.SEIR(0.9, 1.6, 0.7): MasterEquation(5, {("E", "I"): 1.6, ("I", "R"): 0.7}, "E", "SEIR"),
    enc.SIS(0.9, 0.7): MasterEquation(5, {("I", "S"): 0.7}),
    enc.SIRS(0.9, 0.7, 1.2): MasterEquation(5, {("I", "R"): 0.7, ("R", "S"): 1.2}),
}


def hazards_of(graph, tau=0.9, susceptibility=1, infectiousness=1):
    return tau * graph.to_scipy().toarray() * susceptibility * np.reshape(infectiousness, (-1, 1))


def assert_counts_follow(many, column, equation, law):
    for letter in "SEIR":
        counts, pmf = getattr(many, letter)[:, column], equation.count_law(law, letter)
        if pmf[0] > 1 - 1e-9:
            assert not counts.any()
        else:
            assert_pmf(counts, pmf)


@pytest.mark.parametrize("model", EQUATIONS, ids=str)
@pytest.mark.parametrize(
    ("graph", "factors"),
    [(KITE, {}), (WEIGHTED, {}), (DIRECTED, NODE_FACTORS), (enc.graphs.complete(5), NODE_FACTORS)],
    ids=["plain", "weighted", "directed", "complete"],
)
def test_counts_follow_the_master_equation(model, graph, factors):
    equation, times = EQUATIONS[model], [0.8, 3]
    many = enc.ensemble(
        graph, model, 100_000, seed=1, initial_infected=0, times=times, t_max=3, **factors
    )
    for column, t in enumerate(times):
        law = equation.law(equation.newly + "SSSS", (hazards_of(graph, **factors), t))
        assert_counts_follow(many, column, equation, law)


def test_the_master_equation_would_catch_a_rate_wrong_by_two_percent():
    equation = EQUATIONS[enc.SIS(0.9, 0.7)]
    many = enc.ensemble(
        KITE, enc.SIS(0.918, 0.7), 300_000, seed=1, initial_infected=0, times=[3], t_max=3
    )
    law = equation.count_law(equation.law("ISSSS", (hazards_of(KITE), 3)), "I")
    assert pmf_p_value(many.I[:, 0], law) < ALPHA


@pytest.mark.parametrize("model", EQUATIONS, ids=str)
def test_changes_at_set_times_follow_the_master_equation(model):
    schedule = [
        enc.Change(time=0.4, factor=0),
        enc.Change(after=0.3, factor=2.5, graph=DIRECTED),
        enc.Change(time=1.5, graph=KITE),
    ]
    many = enc.ensemble(
        KITE, model, 100_000, seed=1, initial_infected=0, times=[2], t_max=2, interventions=schedule
    )
    plain, equation = hazards_of(KITE), EQUATIONS[model]
    phases = (plain, 0.4), (0 * plain, 0.3), (2.5 * hazards_of(DIRECTED), 0.8), (2.5 * plain, 0.5)
    assert_counts_follow(many, 0, equation, equation.law(equation.newly + "SSSS", *phases))


@pytest.mark.parametrize("model", [enc.SIR(0.9, 0.7), enc.SIS(0.9, 0.7)], ids=str)
def test_a_change_at_a_case_count_agrees_with_gillespie(model):
    change, rng = enc.Change(cases=3, factor=0.3, graph=DIRECTED), random.Random(1)
    ours = enc.final_sizes(
        KITE, model, 10**5, seed=1, initial_infected=0, t_max=4, interventions=change
    )
    before, after = hazards_of(KITE).tolist(), (0.3 * hazards_of(DIRECTED)).tolist()
    plain = [
        events.gillespie_with_change(before, after, 3, 0.7, isinstance(model, enc.SIS), 4, rng)
        for _ in range(20_000)
    ]
    assert_same_mean(ours, plain)


def test_figures_per_node_follow_the_master_equation():
    model = enc.SEIR(0.9, 1.6, 0.7)
    many = enc.ensemble(WEIGHTED, model, 200_000, seed=1, initial_infected=0, per_node=True)
    equation = EQUATIONS[model]
    step = equation.rates(hazards_of(WEIGHTED)).toarray()
    passing = [i for i, state in enumerate(equation.states) if set(state) & {"E", "I"}]
    # With A the rates among passing states, the time spent in each is -A^-1 applied to the start.
    inverse = np.linalg.inv(-step[np.ix_(passing, passing)])
    spent = inverse[:, passing.index(equation.index["ESSSS"])]
    for v in range(1, 5):
        infected = [i for i, state in enumerate(equation.states) if state[v] != "S"]
        inflow = step[infected].sum(axis=0)[passing] * [
            equation.states[i][v] == "S" for i in passing
        ]
        chance = inflow @ spent
        mean, square = (
            k * inflow @ np.linalg.matrix_power(inverse, k) @ spent / chance for k in (1, 2)
        )
        assert abs(many.infection_probability[v] - chance) < 4 * math.sqrt(
            chance * (1 - chance) / many.runs
        )
        assert abs(many.mean_arrival_time[v] - mean) < 4 * math.sqrt(
            (square - mean**2) / chance / many.runs
        )


def test_in_discrete_time_a_weight_is_an_exponent():
    weights = np.resize([0.25, 1, 3, 0], 200_000)
    star = enc.Graph.from_edges([(0, leaf) for leaf in range(1, 200_001)], weights=weights)
    times = enc.simulate(star, enc.DiscreteSIR(0.3, 0), seed=1, initial_infected=0).infection_times
    assert_mean(times[1:].reshape(-1, 4) <= 2, 1 - 0.7 ** (2 * weights[:4]))


@pytest.mark.parametrize(
    "model", [enc.SIR(0.002, 1), enc.SIS(0.002, 1), enc.ReedFrost(0.002)], ids=str
)
def test_a_hub_with_rare_contacts_keeps_to_its_weights(model):
    weights = np.resize([0.5, 3], 400)
    star = enc.Graph.from_edges([(0, v) for v in range(1, 401)], weights=weights, directed=True)
    many = enc.ensemble(star, model, 50_000, seed=1, initial_infected=0, t_max=50, per_node=True)
    found = many.infection_probability[1:].reshape(-1, 2).mean(axis=0)
    hazards = 0.002 * weights[:2]
    expected = 1 - 0.998 ** weights[:2] if model._engine.is_discrete else hazards / (hazards + 1)
    # The 200 edges of a weight share the hub's period, which at most adds the square of their mean.
    assert (abs(found - expected) < 4 * np.sqrt((expected / 200 + expected**2) / many.runs)).all()


def weibull_contacts(shape, scale):
    return events.contacts_with(lambda hazard: scale * hazard ** (1 / shape))


GAMMA_PERIOD = {"infectious": lambda rng: rng.gammavariate(3, 0.4)}
LAWS = {
    "transmission_time": "weibull(shape=2,scale=1.1)",
    "infectious_period": "gamma(shape=3,scale=0.4)",
}


@pytest.mark.parametrize(
    ("model", "waits", "isolation"),
    [
        (enc.SIR(**LAWS), {}, None),
        (
            enc.SEIR(**LAWS, latent_period="lognormal(mu=-1,sigma=0.7)"),
            {"latent": lambda rng: rng.lognormvariate(-1, 0.7)},
            None,
        ),
        (enc.SIS(**LAWS), {"immune": lambda _: 0}, None),
        (
            enc.SIRS(**LAWS, immune_period={0.2: 1, 1: 3}),
            {"immune": lambda rng: rng.choice([0.2, 1, 1, 1])},
            None,
        ),
        (
            enc.SEIR(**LAWS, sigma=2),
            {
                "latent": lambda rng: rng.expovariate(2),
                "isolation": lambda rng: rng.expovariate(2) if rng.random() < 0.4 else math.inf,
            },
            enc.Isolation(0.4, "exponential(mean=0.5)"),
        ),
        (
            enc.SIS(**LAWS),
            {
                "immune": lambda _: 0,
                "isolation": lambda rng: 0.5 if rng.random() < 0.4 else math.inf,
            },
            enc.Isolation(0.4, 0.5),
        ),
    ],
    ids=["SIR", "SEIR", "SIS", "SIRS", "SEIR isolated", "SIS isolated"],
)
def test_other_laws_agree_with_plain_python(model, waits, isolation):
    factors = [
        {v: h for v, h in enumerate(row) if h} for row in hazards_of(DIRECTED, 1, **NODE_FACTORS)
    ]
    waits, rng, times = (
        waits | GAMMA_PERIOD | {"contacts": weibull_contacts(2, 1.1)},
        random.Random(1),
        [1, 2, 4],
    )
    plain = [events.outbreak(factors, waits, rng, t_max=4) for _ in range(8000)]
    settings = {"initial_infected": 0, "t_max": 4, "interventions": isolation} | NODE_FACTORS
    many = enc.ensemble(DIRECTED, model, 40_000, seed=1, times=times, **settings)
    assert_same_mean(many.cases, [[sum(c[1] <= t for c in run) for t in times] for run in plain])
    assert_same_mean(
        many.E + many.I, [[sum(c[1] <= t < c[2] for c in run) for t in times] for run in plain]
    )


def test_a_change_keeps_each_cases_age():
    """The hazard is 2 t until t = 0.5 and 6 t after it, so it adds up to 0.25 + 3 (t^2 - 0.25)."""
    pairs = enc.Graph.from_edges(np.arange(200_000).reshape(-1, 2), directed=True)
    for model in (enc.SI, enc.SIS):
        period = {"infectious_period": 9} if model is enc.SIS else {}
        one = enc.simulate(
            pairs,
            model(transmission_time="weibull(shape=2,scale=1)", **period),
            seed=1,
            initial_infected=pairs.labels[::2],
            t_max=5,
            interventions=enc.Change(time=0.5, factor=3),
        )
        reached = one.infection_times[1::2, None] <= [0.4, 0.6, 1]
        assert_mean(reached, -np.expm1([-0.16, -0.58, -2.5]))


def test_fixed_times_make_a_clockwork():
    ring = enc.graphs.torus(11, 1)
    model = enc.SEIR(transmission_time=0.1, latent_period=0.2, infectious_period=0.1)
    one = enc.simulate(ring, model, initial_infected=0)
    assert one.infection_times[:6] == pytest.approx(0.3 * np.arange(6))
    assert one.onset_times[:6] == pytest.approx(0.3 * np.arange(6) + 0.2)

    # A contact at the moment of a change is made once, on the old graph.
    for cases in range(2, 10, 2):
        change = enc.Change(cases=cases, graph=enc.graphs.complete(11))
        one = enc.simulate(ring, model, initial_infected=0, interventions=change)
        assert one.generation_sizes.tolist() == [1, *[2] * (cases // 2), 10 - cases]


def test_transmission_without_delay_keeps_the_tree_in_order():
    one = enc.simulate(enc.graphs.torus(9, 1), enc.SI(transmission_time=0), initial_infected=8)
    assert one.generation_sizes.tolist() == [1, 2, 2, 2, 2]
    assert one.duration < 1e-300


@pytest.mark.parametrize(
    "model",
    [enc.SIS(transmission_time=1, infectious_period=2), enc.SI(transmission_time=1)],
    ids=str,
)
def test_simultaneous_infectors_are_equally_likely(model):
    graph = enc.Graph.from_edges([(u, v) for u in range(3) for v in range(3, 30_003)])
    one = enc.simulate(graph, model, seed=1, initial_infected=[0, 1, 2], t_max=1)
    assert_pmf(one.infectors[3:], [1, 1, 1])


@pytest.mark.parametrize("law", ["gamma(shape=0.05,scale=1)", "lognormal(mu=0,sigma=8)"])
def test_waits_of_every_size_still_give_shortest_paths(law):
    """These make the engine narrow its windows. With reinfection, events are simply in order."""
    graph = enc.graphs.torus(40)
    shared = {"seed": 1, "initial_infected": 0, "t_max": 1e9}
    ours, ordered = (
        [
            enc.simulate(graph, kind(transmission_time=law, gamma=0), run=run, **shared)
            for run in range(150)
        ]
        for kind in (enc.SIR, enc.SIS)
    )
    assert_same_mean(
        *([np.log(one.infection_times[[41, 820]]) for one in runs] for runs in (ours, ordered))
    )
    for one in ours[:20]:
        assert (one.tree.generation_intervals > 0).all()
        early = enc.simulate(
            graph,
            one.model,
            **shared
            | {"run": one.provenance.settings["run"], "t_max": np.median(one.infection_times)},
        )
        assert early.line_list().node.tolist() == one.line_list().node.tolist()[: early.final_size]


def test_a_history_with_reinfection_is_consistent():
    graph = enc.graphs.erdos_renyi(200, 5, seed=1)
    one = enc.simulate(graph, enc.SIRS(2, 1, 0.5), seed=1, n_initial=5, immune=[7], t_max=30)
    cases = one.line_list()
    assert one.final_size > 5 * graph.n_nodes
    assert 7 not in cases.node.tolist()
    assert (cases.infection_time > cases.groupby("node").waning_time.shift(fill_value=-1)).all()
    children, parents = (
        cases[one.tree.parents >= 0],
        cases.iloc[one.tree.parents[one.tree.parents >= 0]],
    )
    assert children.infector.tolist() == parents.node.tolist()
    assert (children.infection_time.to_numpy() <= parents.recovery_time.to_numpy()).all()
    first = cases.groupby("node").infection_time.min()
    assert one.infection_times[first.index].tolist() == first.tolist()
    for moment in (0, 100, len(one.t) - 1):
        states = one.states(one.t[moment]).tolist()
        assert [states.count(name) for name in "SIR"] == [
            one.S[moment],
            one.I[moment],
            one.R[moment],
        ]


def test_factors_by_label_keep_a_default_of_their_own():
    only_one = collections.defaultdict(float, {1: 1})
    assert (
        enc.simulate(KITE, enc.SI(1), initial_infected=0, susceptibility=only_one).final_size == 2
    )


def test_extreme_rates_cost_no_more_events():
    """With every recovery followed at once by reinfection, each node is a Poisson process."""
    sizes = enc.final_sizes(enc.graphs.complete(6), enc.SIS(1e9, 1), 2000, seed=1, t_max=10)
    assert_mean(sizes, 6 * 11)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux gives it")
def test_an_ensembles_memory_does_not_grow_with_time():
    program = (
        "import epinetcore as enc\n"
        "g = enc.graphs.random_regular(500, 6, seed=1)\n"
        "for t_max in (10, 10_000):\n"
        "    many = enc.ensemble(g, enc.SIS(0.5, 1), 1, seed=1, n_initial=50, t_max=t_max)\n"
        "    status = open('/proc/self/status').read()\n"
        "    print(many.final_sizes[0], status.split('VmHWM:')[1].split()[0])"
    )
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout
    _, short, cases, long = map(int, output.split())
    assert cases > 3_000_000
    assert long - short < 1000  # KiB, where a byte per case would be 3,000


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: enc.simulate(KITE, enc.SIS(1, 1)), ValueError, "set t_max"),
        (
            lambda: enc.final_sizes(KITE, enc.SIRS(1, 1, 1), t_max=1e13),
            ValueError,
            "at most 1000000000000 mean",
        ),
        (lambda: enc.SEIR(1, -1, 1), ValueError, "sigma must be a finite rate"),
        (lambda: enc.SIR(1), TypeError, "SIR needs gamma or infectious_period"),
        (lambda: enc.SIR(1, 1, infectious_period=2), TypeError, "not both"),
        (
            lambda: enc.SIR(1, "gamma(mean=5,sd=2)"),
            TypeError,
            "a distribution goes to infectious_period=",
        ),
        (
            lambda: enc.simulate(KITE, enc.SI(1), initial_infected={0: "I", 1: "S"}),
            TypeError,
            "not a dict",
        ),
        (
            lambda: enc.simulate(KITE, enc.SI(1), immune=pd.DataFrame({0: [3]})),
            TypeError,
            "not a DataFrame",
        ),
        (lambda: enc.simulate(KITE, enc.SI(1), immune=[0, 0, 0, 1, 1]), TypeError, "for a mask"),
        (lambda: enc.simulate(DIRECTED.to_scipy(), enc.SI(1)), UserWarning, "not symmetric"),
        (lambda: enc.SIS.from_r0(2, KITE), ValueError, "not defined with reinfection"),
        (lambda: enc.growth_study(KITE, enc.SIS(1, 1)), ValueError, "without reinfection"),
        (
            lambda: enc.Graph.from_edges(PAIRS[:1], weights=[-1]),
            ValueError,
            "between 0 and 1e100, got -1",
        ),
        (
            lambda: enc.Graph.from_edges(PAIRS[:1], weights=[math.nan]),
            ValueError,
            "weights must be .* got nan",
        ),
        (
            lambda: enc.simulate(KITE, enc.SI(1), susceptibility=[1, 2]),
            ValueError,
            "each of the 5 nodes",
        ),
        (lambda: enc.simulate(KITE, enc.SI(1), susceptibility={9: 1}), ValueError, "names 9"),
        (
            lambda: enc.simulate(KITE, enc.SI(1), infectiousness={1: math.nan}),
            ValueError,
            "infectiousness must be",
        ),
        (
            lambda: enc.simulate(KITE, enc.MaxBound(2), **NODE_FACTORS),
            ValueError,
            "maximum bound has none",
        ),
        (
            lambda: enc.ensemble(KITE, enc.SI(1), 2).mean_arrival_time,
            AttributeError,
            "per_node=True",
        ),
    ],
)
def test_mistakes_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
