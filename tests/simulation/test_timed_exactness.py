"""Outbreaks on timed contacts, against exact values, the oracle and static graphs."""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.statistics import assert_follows, assert_mean, assert_same_mean
from reference.timed import TimedRun, contacts_of, played, random_records

import epinetcore as enc
from epinetcore import Change, Disease, State, Testing, Tracing, Vaccination

RUNS = 200_000
RECORDS = random_records(7, 13, 10, seed=1)
CONTACTS = contacts_of(RECORDS)
WARD = contacts_of(random_records(40, 300, 30, seed=2))


def assert_risks(contacts, model, expected, runs=RUNS, **settings):
    many = enc.ensemble(
        contacts, model, runs, seed=1, initial_infected=0, per_node=True, **settings
    )
    expected = np.array([1, *expected])
    assert np.all(
        np.abs(many.infection_probability - expected)
        <= 4 * np.sqrt(expected * (1 - expected) / runs)
    )


def chance(hazard):
    return -math.expm1(-hazard)


def test_infection_passes_only_forwards_in_time():
    model = enc.SI(0.4)
    assert_risks(
        contacts_of([(0, 2, 0, 1), (5, 6, 1, 2)]), model, [chance(0.8), chance(0.8) * chance(0.4)]
    )
    assert_risks(contacts_of([(5, 7, 0, 1), (0, 1, 1, 2)]), model, [chance(0.8), 0])
    # While both contacts last, it takes two waits in a row.
    assert_risks(
        contacts_of([(0, 2, 0, 1), (0, 2, 1, 2)]), model, [chance(0.8), 1 - 1.8 * math.exp(-0.8)]
    )


def test_a_case_must_still_be_infectious_when_the_contact_comes():
    tau, gamma = 0.7, 0.3
    risk = math.exp(-3 * gamma) * tau / (tau + gamma) * chance(2 * (tau + gamma))
    contacts = contacts_of([(0, 1, 2, 3), (3, 5, 0, 1)])
    assert_risks(contacts, enc.SIR(tau, gamma), [risk, 0, 0])
    with pytest.raises(AssertionError):
        assert_risks(contacts, enc.SIR(tau, 1.02 * gamma), [risk, 0, 0], 5 * RUNS)
    # A latent period of 4 leaves the last half of the contact.
    assert_risks(contacts, enc.SEIR(tau, latent_period=4, infectious_period=9), [chance(tau), 0, 0])


def test_the_time_of_infection_is_spread_over_the_contacts():
    contacts = contacts_of([(1, 2, 0, 1, 1), (4, 6, 0, 1, 0.5)])
    runs = (
        enc.simulate(contacts, enc.SI(0.5), seed=1, run=k, initial_infected=0) for k in range(3000)
    )
    times = np.array([one.infection_times[1] for one in runs]) + 1
    assert_follows(
        times[np.isfinite(times)],
        lambda t: -np.expm1(-0.5 * np.interp(t, [1, 2, 4, 6], [0, 1, 1, 2])) / chance(1),
    )


def test_instants_transmit_with_a_chance_each_and_not_twice_at_once():
    moves = contacts_of(
        [(0, 0, 0, 1, 1), (1, 1, 0, 1, 2), (1, 1, 1, 2, 1), (2, 2, 3, 0, 1)], directed=True
    )
    assert_risks(moves, enc.SI(0.5), [chance(1.5), chance(0.5) ** 2, 0])
    leaky = Vaccination(nodes=[1], efficacy=0.6, leaky=True, start=0.5)
    assert_risks(moves, enc.SI(0.5), [chance(0.9), chance(0.5) ** 2, 0], interventions=leaky)


def test_a_repeated_record_comes_round_at_its_period():
    mornings = contacts_of([(8, 10, 0, 1)])
    model = enc.SIR(0.1, infectious_period=49)
    assert_risks(mornings, model, [chance(0.2)])
    assert_risks(mornings, model, [chance(0.5)], repeat=24)
    assert_risks(mornings, model, [chance(0.4)], repeat=24, start=12)
    assert_risks(mornings, model, [chance(4.9)], repeat=True)
    brief = enc.SIR(1000, infectious_period=4)
    assert_risks(mornings, brief, [6 / 24], repeat=24, start="random")


def test_a_hazard_that_varies_with_age_acts_only_during_contacts():
    contacts = contacts_of([(0, 1, 0, 1), (2, 3, 0, 1)])
    model = enc.SIR(transmission_time="weibull(shape=2,scale=3)", infectious_period=2.5)
    assert_risks(contacts, model, [chance((1 + 2.5**2 - 4) / 9)])


def everyone(value):
    return lambda *_: value


def at_rate(rate):
    return lambda _, rng: rng.expovariate(rate)


STAGED = {
    "E": (lambda _, rng: rng.gammavariate(4, 0.2), everyone({"P": 0.6, "A": 0.4}), everyone(0)),
    "P": (everyone(1), everyone({"I": 1}), everyone(1)),
    "A": (at_rate(0.3), everyone({"R": 1}), everyone(0.5)),
    "I": (at_rate(0.4), everyone({"R": 1}), everyone(1.5)),
}
DISEASE = Disease(
    0.5,
    {
        "E": State("gamma(shape=4,scale=0.2)", {"P": 0.6, "A": 0.4}),
        "P": State(1, "I", 1),
        "A": State(f"exponential(mean={1 / 0.3})", "R", 0.5),
        "I": State("exponential(mean=2.5)", "R", 1.5),
    },
)
MODELS = {
    "SIR": (enc.SIR(0.5, 0.3), {"I": (at_rate(0.3), everyone({"R": 1}), everyone(1))}),
    "SIS": (enc.SIS(0.5, 0.6), {"I": (at_rate(0.6), everyone({"S": 1}), everyone(1))}),
    "Disease": (DISEASE, STAGED),
}
TESTS = {"on": "I", "share": 0.7, "delay": everyone(0.5), "isolation": everyone(2)}
TRACING = {"share": 0.8, "delay": everyone(0.3), "quarantine": everyone(2.5), "lookback": 1.5}
MEASURES = {
    "nothing": ([], {}),
    "tracing": (
        [Testing(on="I", share=0.7, delay=0.5, isolation=2), Tracing(0.8, 0.3, 2.5, lookback=1.5)],
        {"testing": [TESTS], "tracing": TRACING},
    ),
    "changes and doses": (
        [
            Change(time=2, factor=0.3),
            Change(time=5, factor=1),
            Vaccination(nodes=[1, 2], efficacy=0.6, leaky=True, start=1),
        ],
        {
            "factor": lambda time, *_: 0.3 if 2 <= time < 5 else 1,
            "doses": [(1, 1, 0.6, True), (1, 2, 0.6, True)],
        },
    ),
}


@pytest.mark.parametrize("period", [None, 11])
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("name", MODELS)
def test_it_agrees_with_the_oracle(name, measure, period):
    (model, states), (measures, plan) = MODELS[name], MEASURES[measure]
    start, t_max, rng = 4, 14, random.Random(1)
    records = played(RECORDS, start, period, range(-1, 2))
    plain = [TimedRun(7, records, 0.5, states, rng, t_max, **plan).counts for _ in range(1200)]
    settings = {"start": start, "repeat": period, "t_max": t_max, "interventions": measures}
    many = enc.ensemble(CONTACTS, model, 40_000, seed=1, initial_infected=0, **settings)
    assert_same_mean(many.final_sizes, [one["cases"] for one in plain])
    for cost in ["tests", "isolation_days", "quarantine_days"] if "testing" in plan else []:
        assert_same_mean(many.costs[cost].to_numpy(), [one[cost] for one in plain])


@given(
    st.sampled_from(list(MODELS)),
    st.sampled_from(list(MEASURES)),
    st.booleans(),
    st.integers(0, 999),
)
def test_nobody_is_infected_outside_a_contact_with_their_infector(name, measure, repeat, seed):
    settings = {"start": "random", "repeat": repeat, "t_max": 70, "n_initial": 3}
    one = enc.simulate(
        WARD, MODELS[name][0], seed=seed, interventions=MEASURES[measure][0], **settings
    )
    table, cases = WARD.to_frame(), one.line_list().dropna(subset="infector")
    pairs = np.sort(cases[["node", "infector"]].to_numpy(int), axis=1)
    times = (cases.infection_time.to_numpy() + one.start - WARD.start)[:, None]
    times = (times % WARD.span if repeat else times) + WARD.start
    is_pair = (pairs[:, :1] == table.i.to_numpy()) & (pairs[:, 1:] == table.j.to_numpy())
    is_on = (table.start.to_numpy() - 1e-9 <= times) & (times <= table.end.to_numpy() + 1e-9)
    assert (is_pair & is_on).any(axis=1).all()


@pytest.mark.parametrize(
    "model",
    [
        enc.SIR(0.3, 1),
        enc.SIRS(0.4, 1, 0.5),
        enc.SEIR(transmission_time="gamma(mean=2,sd=1.5)", sigma=2, infectious_period="1,0.5"),
        DISEASE,
    ],
    ids=lambda model: type(model).__name__,
)
def test_contacts_that_last_for_ever_are_a_static_graph(model):
    graph = enc.graphs.erdos_renyi(60, 5, seed=1)
    weights = np.resize([0.5, 1, 2], graph.n_edges)
    records = [
        (0, math.inf, *pair, w) for pair, w in zip(graph.edges().tolist(), weights, strict=True)
    ]
    static = enc.Graph.from_edges(graph.edges(), weights=weights)
    timed, plain = (
        enc.ensemble(network, model, 20_000, seed=seed, t_max=8, times=[1, 3, 8])
        for seed, network in enumerate([contacts_of(records), static])
    )
    assert_same_mean(timed.cases, plain.cases)
    assert_same_mean(timed.infectious, plain.infectious)
    assert not timed.cut_short.any()


@pytest.mark.parametrize("model", [enc.SIR(0.2, 0.2), DISEASE], ids=["SIR", "Disease"])
def test_measures_that_never_act_and_threads_change_no_bit(model):
    idle = [Testing(on="I", share=0, isolation=1), Tracing(quarantine=1)]
    shared = {"seed": 1, "start": "random", "repeat": True}
    plain = enc.ensemble(WARD, model, 300, threads=1, **shared)
    tested = enc.ensemble(WARD, model, 300, interventions=idle, threads=2, **shared)
    assert plain.durations.tolist() == tested.durations.tolist()
    assert plain.final_sizes.tolist() == enc.final_sizes(WARD, model, 300, **shared).tolist()
    assert enc.simulate(WARD, model, run=7, **shared).duration == plain.durations[7]


def test_the_hospital_gives_its_reference_values(data):
    hospital = enc.read_contacts(data / "networks/sociopatterns/hospital_lyon_contacts.dat.gz")
    model = enc.SIR(0.0005, 1 / 86400)
    sizes = enc.ensemble(hospital, model, 100_000, seed=1).final_sizes
    assert_mean(sizes, 12.44, slack=2 * 0.07)
    assert_mean(sizes == 1, 0.63, slack=0.005)
    study = enc.timing_study(hospital, model, 12_800, start=hospital.start, repeat=False, seed=1)
    assert_mean(study.final_sizes["aggregated"], 17.45, slack=2 * 0.07)
    assert study.finding == "smaller"


def floquet_multiplier(records, n, tau, gamma, period):
    from scipy.linalg import expm

    edges = np.unique([0, period, *(time for record in records for time in record[:2])])
    propagator = np.eye(n)
    for first, last in itertools.pairwise(edges):
        rates = -gamma * np.eye(n)
        for start, end, u, v, weight in records:
            rates[u, v] = rates[v, u] = rates[u, v] + tau * weight * (start <= first < end)
        propagator = expm(rates * (last - first)) @ propagator
    return np.abs(np.linalg.eigvals(propagator)).max()


@pytest.mark.parametrize("gamma", [0.05, 1])
def test_at_the_threshold_the_propagator_neither_grows_nor_shrinks(gamma):
    tau = enc.theory.timed_threshold(CONTACTS, gamma, repeat=12)
    assert floquet_multiplier(RECORDS, 7, tau, gamma, 12) == pytest.approx(1, abs=2e-3)


def test_infection_persists_only_above_the_threshold():
    rng = np.random.default_rng(1)
    pairs, starts = rng.integers(1000, size=(40_000, 2)), rng.uniform(0, 10, 40_000) ** 2 / 10
    contacts = contacts_of(
        [(t, t + 0.01, u, v) for t, (u, v) in zip(starts, pairs.tolist(), strict=True)]
    )
    tau = enc.theory.timed_threshold(contacts, 0.5)
    settings = {"seed": 1, "n_initial": 50, "repeat": True, "t_max": 150, "times": [150]}
    below, above = (
        enc.ensemble(contacts, enc.SIS(f * tau, 0.5), 20, **settings).I > 0 for f in (0.9, 1.3)
    )
    assert not below.any()
    assert above.mean() > 0.7


def test_a_chain_has_no_threshold():
    chain = contacts_of([(0, 1, 0, 1), (2, 3, 1, 2)], directed=True)
    assert enc.theory.timed_threshold(chain, 1) == math.inf
