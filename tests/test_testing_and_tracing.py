"""What must hold in every single run with testing, tracing, or doses and changes by group."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.diseases import COVID, TESTS, TRACING, town
from reference.response import days_within

import epinetcore as enc
from epinetcore import By, Change, Testing, Tracing, Vaccination

TOWN = town()
PEOPLE = TOWN.attributes
HUBS = enc.graphs.barabasi_albert(3000, 4, seed=1)
WANING = enc.Disease(0.1, {"I": enc.State(4, "R", 1), "R": enc.State("3,2", "S")})
MODELS = [
    COVID,
    WANING,
    enc.SI(0.02),
    enc.SIR(0.3, 1),
    enc.SEIR(0.3, 2, 1),
    enc.SIS(0.15, 1),
    enc.SIRS(2, 1, 0.3),
    enc.SIR(transmission_time={1: 0.5, 9: 0.5}, infectious_period=2),
    enc.ReedFrost(0.3),
    enc.DiscreteSIR(0.1, 0.4),
    enc.MaxBound(3),
]
IDLE = [
    [Testing(on="I", share=0, isolation=10), TRACING],
    [Testing(on="I", isolation=0), Tracing(0, quarantine=14)],
    [Testing(every=2, sensitivity=0, isolation=10), TRACING],
    [Testing(every=1, isolation=10, start=1000)],
    [Vaccination(0.5, start=1000)],
    [Change(time=1.5, factor={"work": 1}), Change(time=2, factor=By("age", {"old": 1}, 1))],
]


def history(outbreak):
    columns = ["node", "infection_time", "recovery_time", "infector", "generation"]
    return outbreak.line_list()[columns]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model._brief)
def test_interventions_that_never_act_leave_a_runs_bits_unchanged(model):
    scaled = [] if isinstance(model, enc.MaxBound) else [Change(cases=40, factor=0.7)]
    for others in [], [Vaccination(0.1, efficacy=0.8), enc.Isolation(0.3, 1), *scaled]:
        shared = {"seed": 5, "n_initial": 10, "t_max": 25, "immune": [7]}
        plain = enc.simulate(TOWN, model, interventions=others, **shared)
        assert plain.final_size > 20
        for idle in IDLE[: -1 if others else None]:
            same = enc.simulate(TOWN, model, interventions=idle + others, **shared)
            assert history(same).equals(history(plain)), idle
            assert same.counts.equals(plain.counts), idle


@pytest.mark.parametrize("graph", [HUBS, enc.graphs.complete(400)], ids=["hubs", "complete"])
@pytest.mark.parametrize("model", [enc.SIR(0.005, 1), enc.SEIR(0.3, 1, 1), enc.ReedFrost(0.01)])
def test_so_do_they_on_hubs_and_up_to_a_limit(graph, model):
    shared = {"seed": 6, "initial_infected": [0, 1, 2], "max_cases": 150, "times": [1, 3]}
    plain, same = (enc.ensemble(graph, model, 60, interventions=m, **shared) for m in ([], IDLE[0]))
    assert plain.final_sizes.max() > 5
    assert same.to_frame("curves").equals(plain.to_frame("curves"))
    assert (same.durations == plain.durations).all()


TIMES = st.sampled_from([0, 0.5, 1, 3, "gamma(mean=2,sd=2)"])
SHARES = st.sampled_from([0.3, 1, By("age", {"old": 1, "young": 0.2})])
KINDS = st.sampled_from([{"on": "I"}, {"every": 2}, {"on": ["I", "traced"]}])


@given(
    st.sampled_from(MODELS),
    KINDS,
    SHARES,
    st.lists(TIMES, min_size=4, max_size=4),
    st.integers(0, 99),
)
def test_nobody_meets_in_confinement_and_its_days_are_counted(model, kind, share, times, seed):
    measures = [
        Testing(**kind, share=share, delay=times[0], isolation=times[1]),
        Tracing(share, times[2], times[3]),
    ]
    shared = {"seed": seed, "n_initial": 5, "t_max": 12, "interventions": measures}
    one = enc.simulate(TOWN, model, **shared)
    spells = {node: [] for node in range(TOWN.n_nodes)}
    for spell in one.confinements().itertuples():
        spells[spell.node].append((spell.kind, spell.start, spell.end))
    for case in one.line_list().query("generation > 0").itertuples():
        for _, start, end in spells[case.node] + spells[case.infector]:
            assert not start < case.infection_time <= end

    isolations = [[spell for spell in own if spell[0] == "isolation"] for own in spells.values()]
    isolated = sum(days_within(own, 12) for own in isolations)
    confined = sum(days_within(own, 12) for own in spells.values())
    assert one.costs["isolation_days"] == pytest.approx(isolated, abs=1e-9)
    assert one.costs["quarantine_days"] == pytest.approx(confined - isolated, abs=1e-9)
    assert one.costs["tests"] >= one.costs["positives"] == sum(map(len, isolations))

    many = enc.ensemble(TOWN, model, 1, times=[0, 5, 12], **shared)
    assert many.costs.iloc[0].to_dict() == one.costs
    assert many.totals.iloc[0].to_dict() == one.totals.to_dict()
    for state, counts in many.counts.items():
        assert counts[0].tolist() == one.counts[state].asof([0.0, 5.0, 12.0]).tolist()


def test_a_chain_is_tested_and_traced_to_the_day():
    chain = enc.Graph.from_edges([("Ana", "Bo"), ("Bo", "Cy")])
    model = enc.SIR(transmission_time=1, infectious_period=9)
    measures = [Testing(on="I", delay=1.25, isolation=5), Tracing(1, 0.25, 7)]
    one = enc.simulate(chain, model, seed=1, initial_infected="Ana", interventions=measures)
    assert one.line_list()[["node", "positive_time"]].to_numpy().tolist() == [
        ["Ana", 1.25],
        ["Bo", 2.25],
    ]
    assert one.confinements().query("kind == 'quarantine'").node.tolist() == ["Bo", "Ana", "Cy"]
    days = {"isolation_days": 10, "quarantine_days": (7 - 5) + (9.5 - 6.25) + 7}
    assert one.costs == {"doses": 0, "tests": 2, "positives": 2} | days


def test_screening_skips_the_isolated_and_ends_with_the_last_illness():
    model, measures = enc.SIR(0, infectious_period=22), Testing(every=7, isolation=10)
    assert enc.simulate(TOWN, model, interventions=measures).costs["tests"] == 3 * 300 - 1
    assert enc.simulate(TOWN, model, t_max=8, interventions=measures).costs["isolation_days"] == 1


def test_the_days_of_an_isolation_are_counted_once():
    model, untested = enc.SIR(0, infectious_period=8), enc.Isolation(1, 3)
    assert enc.simulate(TOWN, model, interventions=untested).costs["isolation_days"] == 5
    both = [untested, Testing(on="I", delay=1, isolation=4)]
    assert enc.ensemble(TOWN, model, 2, interventions=both).costs.isolation_days.tolist() == [7, 7]


def test_campaigns_reach_their_groups_at_their_pace_and_new_people_first():
    model = enc.SIR(0, infectious_period=100)
    old = Vaccination(0.8, among={"age": "old"}, start=30, per_day=10)
    shared = {"seed": 1, "initial_infected": 1, "by": "age", "times": [30, 31, 36, 50]}
    many = enc.ensemble(TOWN, model, 3, interventions=old, **shared)
    assert many.groups["old"].counts["R"].tolist() == [[0, 10, 60, 60]] * 3
    assert not many.groups["young"].counts["R"].any()
    more = Vaccination(0.2, among="age:old", start=40)
    many = enc.ensemble(TOWN, model, 3, interventions=[old, more], **shared)
    assert many.groups["old"].counts["R"][:, -1].tolist() == many.costs.doses.tolist() == [75] * 3


def test_a_closed_layer_or_group_infects_nobody_until_it_opens():
    closed = [Change(time=5, factor={"work": 0}), Change(time=15, factor=0, among={"age": "old"})]
    closed += [Change(time=25, factor=1)]
    model = enc.SIR(0.02, infectious_period=30)
    cases = (
        enc.simulate(TOWN, model, seed=1, n_initial=20, interventions=closed).line_list().dropna()
    )
    home = {*map(frozenset, TOWN.layer("home").edges().tolist())}
    at_home = np.array([{u, v} in home for u, v in zip(cases.node, cases.infector, strict=True)])
    is_old = (PEOPLE.age == "old").to_numpy()
    with_old = is_old[cases.node] | is_old[cases.infector.astype(int)]
    phase = np.searchsorted([5, 15, 25], cases.infection_time)
    assert [at_home[phase == k].all() for k in range(4)] == [False, True, True, False]
    assert [with_old[phase == k].any() for k in range(4)] == [True, True, False, True]


def test_cases_averted_counts_any_state_and_sets_it_against_the_costs():
    shared = {"baseline": TESTS, "seed": 1, "n_initial": 5}
    effect = enc.cases_averted(TOWN, COVID, [TESTS, TRACING], 400, **shared)
    deaths = enc.cases_averted(TOWN, COVID, [TESTS, TRACING], 400, state="D", **shared)
    assert (deaths.averted == effect.baseline.totals.D - effect.intervention.totals.D).all()
    assert str(deaths) == str(effect.of("D"))
    assert 0 < deaths.interval()[0] < deaths.mean < effect.mean

    table = effect.per_cost()
    days = effect.intervention.costs.quarantine_days
    assert table.averted["quarantine_days"] == pytest.approx(effect.averted.sum() / days.sum())
    assert table.averted[["tests", "isolation_days"]].isna().all()  # tracing saves those
    picks = np.random.default_rng(1).integers(400, size=(4000, 400))
    resampled = effect.averted[picks].sum(axis=1) / days.to_numpy()[picks].sum(axis=1)
    ends = table.loc["quarantine_days", ["lower", "upper"]].to_numpy()
    assert ends == pytest.approx(np.quantile(resampled, [0.025, 0.975]), abs=0.3 * resampled.std())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Testing(isolation=1), "needs one of on"),
        (lambda: Testing(on="I", every=7, isolation=1), "needs one of on"),
        (lambda: Testing(on="I"), "needs isolation"),
        (
            lambda: Testing(on="I", share=By("age", {"old": 60}, 0), isolation=1),
            "between 0 and 1, got 60",
        ),
        (lambda: Testing(on="I", isolation=1, start=5, end=4), "end must not come before"),
        (lambda: Testing(on="Z", isolation=1), "state 'Z', but the states of a case are E, P, A"),
        (lambda: Testing(on="traced", isolation=1), "needs tracing"),
        (lambda: Testing(every=1e-9, isolation=1), "unit of time"),
        (lambda: Testing(on="I", isolation=1, layers="wrok"), "'wrok', but .* home and work"),
        (lambda: TRACING, "needs testing"),
        (lambda: [TESTS, TRACING, TRACING], "only one Tracing"),
        (lambda: Tracing(0.5), "needs quarantine"),
        (lambda: Change(time=1, factor={"school": 0}), "'school', but .* home and work"),
        (lambda: Change(time=1, factor={"work": -1}), "factor must be between"),
        (
            lambda: Change(time=1, factor=By("age", {"old": 0})),
            "no entry for those whose age is 'young'",
        ),
        (
            lambda: Change(time=1, factor=By("age", {"odl": 0}, 1)),
            "'odl', but nobody's age is that",
        ),
        (lambda: Vaccination(0.5, among={"sex": "f"}), "no such attribute; it has age and node"),
        (lambda: Vaccination(0.5, among={"age": "elderly"}), "it is old or young"),
        (lambda: Vaccination(0.5, per_day=0), "per_day must be above 0"),
        (lambda: Vaccination(nodes=[1], among={"age": "old"}), "not both"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        enc.simulate(TOWN, COVID, interventions=make())


def test_endless_screening_and_layers_that_a_graph_lacks_are_refused():
    with pytest.raises(ValueError, match="set t_max"):
        enc.simulate(TOWN, enc.SI(1), interventions=Testing(every=1, isolation=1))
    with pytest.raises(ValueError, match="has no layers"):
        enc.simulate(HUBS, enc.SI(1), interventions=Change(time=1, factor={"work": 0}))
