"""Diseases of one's own, and the interventions on them, against exact laws and the oracle."""

import math
import random

import numpy as np
import pytest
from reference.master_equation import MasterEquation
from reference.response import Run
from reference.statistics import assert_mean, assert_pmf, assert_same_mean, pmf_p_value
from scipy import stats

import epinetcore as enc
from epinetcore import By, Change, Disease, State, Testing, Tracing, Vaccination

RUNS = 200_000
SMALL = enc.Graph.from_edges(
    [(0, 1), (0, 2), (1, 2), (2, 3), (0, 1)],
    weights=[1, 0.5, 2, 1, 0.5],
    layers=["home", "work", "work", "home", "work"],
    attributes={"age": [30, 70, 8, 80]},
)


def at_rate(rate):
    return f"exponential(mean={1 / rate!r})"


def hazards(tau, work=1, people=(1, 1, 1, 1)):
    home, at_work = (SMALL.layer(name).to_scipy().toarray() for name in ("home", "work"))
    return tau * np.minimum.outer(people, people) * (home + work * at_work)


def branching(tau, waning):
    """Symptoms relapse or end in death, which is likelier and quicker in the old."""
    states = {
        "E": State(at_rate(2), {"A": 0.3, "I": "rest"}),
        "A": State(at_rate(1), "R", 0.4),
        "I": State(
            By("age", {"65+": at_rate(1.5)}, default=at_rate(0.8)),
            By("age", {"<65": {"R": 0.75, "E": 0.25}, "65-99": {"R": 0.5, "D": 0.5}}),
            1,
        ),
    }
    shared = {("E", "A"): 0.6, ("E", "I"): 1.4, ("A", "R"): 1, ("R", "S"): waning}
    young, old = {("I", "R"): 0.6, ("I", "E"): 0.2}, {("I", "R"): 0.75, ("I", "D"): 0.75}
    moves = [shared | own for own in (young, old, young, old)]
    equation = MasterEquation(4, moves, "E", "SEAIRD", {"A": 0.4, "I": 1})
    return Disease(tau, states | ({"R": State(at_rate(waning), "S")} if waning else {})), equation


@pytest.mark.parametrize(("tau", "waning"), [(0.9, 0), (0.3, 0.7), (2, 0.7)])
def test_a_branching_disease_follows_the_master_equation_through_changes(tau, waning):
    disease, equation = branching(tau, waning)
    changes = [Change(time=1, factor={"work": 0.2}), Change(time=2, factor=1)]
    changes += [Change(time=2.5, factor=0.3, among={"age": "65+"})]
    shared = {"seed": 1, "initial_infected": 0, "t_max": 4, "times": [4]}
    many = enc.ensemble(SMALL, disease, RUNS, interventions=changes, **shared)
    phases = [(hazards(tau), 1), (hazards(tau, work=0.2), 1), (hazards(tau), 0.5)]
    law = equation.law("ESSS", *phases, (hazards(tau, people=[1, 0.3, 1, 0.3]), 1.5))
    for state, counts in many.counts.items():
        assert_pmf(counts[:, 0], equation.count_law(law, state))


def test_that_comparison_notices_a_rate_that_is_two_percent_off():
    many = enc.ensemble(
        SMALL, branching(0.918, 0)[0], 2 * RUNS, seed=1, initial_infected=0, times=[4]
    )
    equation = branching(0.9, 0)[1]
    law = equation.law("ESSS", (hazards(0.9), 4))
    assert pmf_p_value(many.S[:, 0], equation.count_law(law, "S")) < 1e-4


def test_a_disease_that_spells_out_seir_has_its_distribution():
    g, latent, period = (
        enc.graphs.erdos_renyi(40, 4, seed=1),
        "gamma(mean=2,sd=1)",
        "lognormal(mean=3,sd=2)",
    )
    spelt = Disease(0.2, {"E": State(latent, "I"), "I": State(period, "R", 1)})
    seir = enc.SEIR(0.2, latent_period=latent, infectious_period=period)
    ours, theirs = (
        enc.ensemble(g, m, 50_000, seed=k, times=[3, 9]) for k, m in enumerate([spelt, seir])
    )
    for name in ("final_sizes", "durations", "S", "E", "I", "R"):
        assert_same_mean(getattr(ours, name), getattr(theirs, name))
    assert stats.ks_2samp(ours.durations, theirs.durations).pvalue > 1e-4
    for formula in ("r0", "outbreak_probability", "attack_rate", "malthusian_rate"):
        of = getattr(enc.theory, formula)
        assert of(g, spelt) == pytest.approx(of(g, seir), rel=2e-4), formula


PAIR = enc.Graph.from_edges([(0, 1), (0, 1)], layers=["home", "work"], weights=[0.25, 0.75])
FIXED = Disease(0.1, {"P": State(2, "I", 0.5), "I": State(12, "R", 1)})


@pytest.mark.parametrize(
    ("measures", "exposure"),
    [
        ([], 13),
        ([enc.Isolation(1, 3)], 2),
        ([Testing(on="I", delay=1, isolation=5)], 8),
        ([Testing(on="I", delay=1, isolation=5, layers="work")], 8 + 0.25 * 5),
        ([Testing(every=3, isolation=1, detects="I")], 9),
        ([Testing(every=3, isolation=1, end=7)], 11),
        ([Testing(on="I", isolation=1), Tracing(delay=2, quarantine=4)], 8),
        ([Testing(on="I", isolation=1), Tracing(delay=2, quarantine=4, layers="home")], 11),
        ([Vaccination(nodes=1, start=5)], 4),
        ([Vaccination(nodes=1, start=5, efficacy=0.5, leaky=True)], 8.5),
        ([Vaccination(nodes=1, efficacy=0.5, leaky=True)] * 2, 3.25),
        ([Change(time=2, factor={"work": 0}), Change(time=6, factor={"work": 2})], 16),
    ],
)
def test_a_pair_has_the_risk_that_its_open_time_gives(measures, exposure):
    sizes = enc.final_sizes(PAIR, FIXED, RUNS, seed=2, initial_infected=0, interventions=measures)
    assert_mean(sizes - 1, -math.expm1(-0.1 * exposure))


def test_a_hub_and_a_model_in_steps_lose_just_the_contacts_of_their_isolation():
    star = enc.Graph.from_edges([(0, leaf) for leaf in range(1, 301)])
    tests = Testing(on="I", delay=1, isolation=2)
    shared = {"seed": 3, "initial_infected": 0, "interventions": tests}
    sizes = enc.final_sizes(star, enc.SIR(0.003, infectious_period=5), 40_000, **shared)
    assert_mean(sizes - 1, -300 * math.expm1(-0.003 * 3))
    pair = enc.Graph.from_edges([(0, 1)])
    sizes = enc.final_sizes(pair, enc.DiscreteSIR(0.2, 0), RUNS, t_max=5, **shared)
    assert_mean(sizes - 1, 1 - 0.8**3)


TIES = [(u, (u + 1) % 8, "home", 1) for u in range(0, 8, 2)]
TIES += [(u, (u + step) % 8, "work", 0.3 * step) for u in range(8) for step in (1, 3)]
OFFICE = enc.Graph.from_edges(
    [tie[:2] for tie in TIES],
    layers=[tie[2] for tie in TIES],
    weights=[tie[3] for tie in TIES],
    attributes={"risk": [0.1, 0.6] * 4, "team": list("aaaabbbb")},
)


def gamma(shape, mean):
    """For the engine and for the oracle."""
    text = f"gamma(mean={mean},sd={mean / math.sqrt(shape)!r})"
    return text, lambda *given: given[-1].gammavariate(shape, mean / shape)


def fixed(time):
    return time, lambda *_: time


def both_diseases(tau, waning):
    times = {
        "E": gamma(3, 1.5),
        "P": fixed(1.1),
        "I": gamma(2, 3),
        "A": gamma(4, 4),
        "R": gamma(2, 2),
    }
    ours = {
        "E": State(times["E"][0], {"P": 0.6, "A": 0.4}),
        "P": State(times["P"][0], "I", 1.5),
        "I": State(times["I"][0], {"D": By("risk"), "R": "rest"}, 1),
        "A": State(times["A"][0], "R", By("team", {"a": 0.5, "b": 0.2})),
    }
    theirs = {
        "E": (times["E"][1], lambda _: {"P": 0.6, "A": 0.4}, lambda _: 0),
        "P": (times["P"][1], lambda _: {"I": 1}, lambda _: 1.5),
        "I": (
            times["I"][1],
            lambda u: {"D": [0.1, 0.6][u % 2], "R": [0.9, 0.4][u % 2]},
            lambda _: 1,
        ),
        "A": (times["A"][1], lambda _: {"R": 1}, lambda u: 0.5 if u < 4 else 0.2),
    }
    if waning:
        ours["R"] = State(times["R"][0], "S")
        theirs["R"] = times["R"][1], lambda _: {"S": 1}, lambda _: 0
    return Disease(tau, ours), theirs


SYMPTOMS = {
    "on": "I",
    "share": 0.8,
    "sensitivity": 0.9,
    "delay": gamma(2, 0.5),
    "isolation": fixed(2.3),
}
SCREENING = {
    "every": 1.7,
    "share": 0.7,
    "sensitivity": 0.6,
    "delay": fixed(0.4),
    "isolation": gamma(5, 2.5),
}
OF_CONTACTS = {"on": "traced", "share": 0.7, "delay": fixed(0.33), "isolation": fixed(3.1)}
EVERYWHERE = {"share": 0.6, "delay": gamma(2, 0.6), "quarantine": gamma(6, 2)}
AT_WORK = {"layers": ["work"]}
SCENARIOS = {
    "nothing": ([], None, False),
    "tracing": ([SYMPTOMS], EVERYWHERE, False),
    "screening": ([SCREENING], None, False),
    "in layers": (
        [SYMPTOMS | AT_WORK, SCREENING],
        EVERYWHERE | AT_WORK | {"along": ["work"]},
        False,
    ),
    "everything": ([SYMPTOMS, SCREENING | AT_WORK, OF_CONTACTS], EVERYWHERE | AT_WORK, True),
}


@pytest.mark.parametrize("waning", [False, True], ids=["immunity", "reinfection"])
@pytest.mark.parametrize("name", SCENARIOS)
def test_the_engine_agrees_with_the_oracle(name, waning):
    def side(plan, which):
        return plan and {k: v[which] if isinstance(v, tuple) else v for k, v in plan.items()}

    testing, tracing, has_more = SCENARIOS[name]
    disease, states = both_diseases(0.45, waning)
    measures = [Testing(**side(plan, 0)) for plan in testing]
    measures += [Tracing(**side(tracing, 0))] if tracing else []
    plain = {"testing": [side(plan, 1) for plan in testing], "tracing": side(tracing, 1)}
    rng = random.Random(1)

    def doses():
        """A leaky vaccine for team b, a day apart in any order, and one dose that immunises."""
        order = enumerate(rng.sample(range(4, 8), 4), 1)
        return [*((2 + k, u, 0.6, True) for k, u in order), (4.5, 3, 0.8, False)] * has_more

    if has_more:
        measures += [
            Vaccination(1, among={"team": "b"}, start=2, per_day=1, efficacy=0.6, leaky=True),
            Vaccination(nodes=3, start=4.5, efficacy=0.8),
            Change(time=3.5, factor={"work": 0.3}, among={"team": "a"}),
        ]
        plain["factor"] = lambda t, layer, u: 0.3 if t > 3.5 and layer == "work" and u < 4 else 1
    runs = [Run(8, TIES, 0.45, states, rng, 13, doses=doses(), **plain).counts for _ in range(2500)]
    many = enc.ensemble(
        OFFICE,
        disease,
        30_000,
        seed=4,
        initial_infected=0,
        t_max=13,
        times=[13],
        interventions=measures,
    )
    table = many.totals.join(many.costs).assign(cases=many.final_sizes, susceptible=many.S[:, 0])
    for column in table:
        expected = [run[column] for run in runs]
        assert_same_mean(table[column].round(9), np.round(expected, 9))


def test_the_formula_for_r0_is_the_mean_offspring_on_a_tree():
    pairs = [(0, k) for k in range(1, 5)]
    star = enc.Graph.from_edges(
        pairs, weights=[0.5, 1, 2, 4], attributes={"age": [8, 70, 70, 8, 8]}
    )
    disease, _ = branching(0.3, 0)
    by_simulation = enc.reproduction_profile(star, disease, runs=400_000, seed=1)
    formulas = enc.theory.index_r0(star, disease), enc.theory.r0(star, disease)
    assert np.all(np.abs(by_simulation.R[:2] - formulas) < 4 * by_simulation.error[:2])

    everyone = enc.graphs.complete(5).with_attributes(star.attributes)
    listed = enc.Graph.from_edges(everyone.edges(), attributes=star.attributes)
    assert enc.theory.r0(everyone, disease) == pytest.approx(enc.theory.r0(listed, disease))
