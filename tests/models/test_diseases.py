import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.diseases import COVID, COVID_FILE, TESTS, TRACING, town
from reference.statistics import assert_mean

import epinetcore as enc
from epinetcore import By, Disease, State

TOWN = town()
ILL = State(3, "R", 1)


@pytest.mark.parametrize(
    ("states", "message"),
    [
        ({"E": State(1, "J"), "I": ILL}, "state I cannot be reached .* J"),
        ({"E": State(1, {"Mild": 0.5, "Mlid": 0.5}), "Mild": ILL}, "'Mlid', which looks like"),
        ({"E": State(1, {"I": 0.5, "r": 0.5}), "I": ILL}, "'r', which looks like .* 'R'"),
        ({"I": State(1, "s", 1)}, "'s', which looks like .* 'S'"),
        (
            {"I": State(1, {"R": 0.7, "D": 0.2}, 1)},
            "branches of state I must sum to 1, but sum to 0.9",
        ),
        ({"I": State(1, By("age", {"old": {"R": 0.7}}, "R"), 1)}, "must sum to 1"),
        ({"I": State(1, {"R": By("age", {"old": 0.5}, 0.9), "D": 0.1}, 1)}, "0.6 where age is old"),
        ({"I": State(1, {"R": 1.2, "D": -0.2}, 1)}, "between 0 and 1"),
        ({"I": State(1, {"R": "rest", "D": "rest"}, 1)}, "rest to more than one"),
        (
            {"A": State(0, "B", 1), "B": State(0, {"A": 0.5, "R": 0.5})},
            "loop through state A takes no time",
        ),
        ({"I": State(0, "S", 1)}, "takes no time"),
        ({"A": State(By("age", {"old": 0}, 1), "A", 1)}, "takes no time where age is old"),
        ({"A": State(1, "B", 1), "B": State(1, "A")}, "round a loop for ever, so set t_max"),
        ({"I": State(1, By("age", {"old": "R"}), 1)}, "no entry for those whose age is 'young'"),
        ({"I": State(By("sex", {"f": 1}), "R", 1)}, "'sex', but the network has no such attribute"),
        ({"I": State(By("age"), "R", 1)}, "duration of state I 'old'"),
        ({"I": State(1, "R")}, "no state is infectious"),
        ({"I": State(1, infectiousness=1)}, "needs to"),
        ({"I": State(to="R", infectiousness=1)}, "needs a duration"),
        ({"I": State(1, "R", -1)}, "infectiousness of state I must be between"),
        ({"S": State(1, "I"), "I": ILL}, "S is the susceptible state"),
        ({"I": State(1, "cases", 1)}, "cannot be called 'cases'"),
        ({}, "needs a table of states"),
        ({"I": (1, "R")}, "dict of States"),
    ],
)
def test_mistakes_are_named(states, message):
    with pytest.raises((ValueError, TypeError), match=message):
        enc.simulate(TOWN, Disease(0.1, states), seed=1)


def test_counts_entries_peaks_and_courses_tell_one_story():
    doses = enc.Vaccination(0.2, start=10)
    one = enc.simulate(TOWN, COVID, seed=1, n_initial=10, by="age", interventions=doses, t_max=60)
    cases, stays = one.line_list(), one.stays()
    assert one.counts.columns.tolist() == [*"SEPAIHRD", "immune"]
    assert (one.counts.sum(axis=1) == 300).all()
    assert one.counts.equals(sum(group.counts for group in one.groups.values()))
    assert one.totals.to_dict() == {s: cases.course.str.contains(s).sum() for s in "EPAIHRD"}
    assert one.totals.to_dict() == one.entries.iloc[-1].to_dict()
    assert one.totals["H"] == one.groups["old"].totals["H"] > 0
    assert (stays.groupby("case").state.agg(" > ".join) == cases.course).all()
    assert (cases.entered_I - cases.entered_P).dropna().round(9).isin([2, np.inf]).all()
    for state, time in one.peak_times.items():
        assert (one.states(time) == state).sum() == one.peaks[state]
    assert (one.infectious == one.counts[["P", "A", "I"]].sum(axis=1)).all()
    infectors = cases.set_index("node").loc[cases.infector.dropna()]
    for time, node in zip(cases.dropna().infection_time, infectors.index, strict=True):
        assert one.states(time)[node] in "PAI"


@pytest.mark.parametrize(
    "model", [COVID, enc.SEIR(0.3, 1, 1), enc.SIS(0.2, 1), enc.ReedFrost(0.3)], ids=repr
)
def test_an_ensemble_counts_by_state_and_group_what_its_runs_do(model):
    bands = By("node", {"<100": "first"}, default="others")
    shared = {"seed": 2, "n_initial": 5, "by": bands, "t_max": 40, "immune": [3, 200]}
    times = [0.0, 2.0, 20.0, 40.0]
    many = enc.ensemble(TOWN, model, 4, times=times, **shared)
    ungrouped = enc.ensemble(TOWN, model, 4, times=times, **shared | {"by": None})
    assert many.to_frame("curves").equals(ungrouped.to_frame("curves"))
    assert many.totals.equals(ungrouped.totals)
    one = enc.simulate(TOWN, model, run=3, **shared)
    assert [group.size for group in many.groups.values()] == [100, 200]
    for ours, theirs in (many, one), *zip(many.groups.values(), one.groups.values(), strict=True):
        assert ours.final_sizes[3] == theirs.final_size
        assert ours.totals.iloc[3].to_dict() == theirs.totals.to_dict()
        assert ours.peaks.iloc[3].to_dict() == theirs.counts.asof(times).max().to_dict()
        for kind in ("counts", "entries"):
            found = {state: values[3].tolist() for state, values in getattr(ours, kind).items()}
            assert found == getattr(theirs, kind).asof(times).to_dict("list")


def test_peaks_warn_if_the_times_end_too_soon():
    with pytest.warns(UserWarning, match="may be too low"):
        assert len(enc.ensemble(TOWN, COVID, 5, seed=1, n_initial=9, times=[0, 9]).peaks) == 5


@st.composite
def diseases(draw):
    names = "ABC"[: draw(st.integers(1, 3))]
    states = {}
    for name, following in zip(names, [*names[1:], "R"], strict=True):
        other = draw(st.sampled_from([*names, "S", "D"]))
        duration = draw(st.sampled_from([1, "2,1", {0: 0.5, 3: 0.5}, By("age", {"old": 2}, 0.5)]))
        level = draw(st.sampled_from([0, 1, By("age", {"old": 0}, 2)])) if name != "A" else 0.5
        states[name] = State(duration, {other: 0.4} | {following: "rest"}, level)
    return Disease(0.15, states)


@given(diseases(), st.integers(0, 1000))
def test_any_disease_infects_only_the_susceptible_from_an_infectious_state(disease, seed):
    one = enc.simulate(TOWN, disease, seed=seed, n_initial=3, t_max=6)
    cases, stays = one.line_list(), one.stays()
    assert (one.counts >= 0).all(axis=None)
    spells = stays[stays.state.isin(disease._infectious_states)]
    met = (
        cases.dropna(subset="infector")
        .reset_index()
        .merge(spells, left_on="infector", right_on="node")
    )
    within = met[(met.start <= met.infection_time) & (met.infection_time <= met.end)]
    assert within["index"].nunique() == len(cases) - 3
    ends = stays.groupby("case").end.max().groupby(cases.node).shift(fill_value=-1)
    assert (cases.infection_time > ends).all()
    assert enc.final_sizes(TOWN, disease, 1, seed=seed, n_initial=3, t_max=6) == [len(cases)]
    assert pickle.loads(pickle.dumps(disease)) == eval(repr(disease), vars(enc)) == disease


def test_carriers_and_endless_relapses_transmit_as_long_as_they_last():
    pair = enc.Graph.from_edges([(0, 1)])
    carrier = Disease(0.1, {"I": State(1, "C", 2), "C": State(infectiousness=0.5)})
    relapsing = Disease(0.1, {"I": State(1, "L", 2), "L": State(2, "I")})
    for disease, exposure in (carrier, 2 + 3.5), (relapsing, 3 * 2):
        sizes = enc.final_sizes(pair, disease, 100_000, seed=1, t_max=8)
        assert_mean(sizes - 1, 1 - np.exp(-0.1 * exposure))
    assert enc.simulate(pair, carrier).final_size == 2


def test_values_can_differ_from_node_to_node():
    g = enc.Graph.from_edges([("Ana", "Bo"), ("Bo", "Cy")], attributes={"days": [1.5, None, 4]})
    by_name = By("node", {"Cy": "D"}, default="R")
    disease = Disease(1e9, {"I": State(By("days", default=2), by_name, 1)})
    stays = enc.simulate(g, disease, initial_infected="Ana").stays()
    assert (stays.end - stays.start)[::2].tolist() == pytest.approx([1.5, 2, 4])
    assert stays.state[1::2].tolist() == ["R", "R", "D"]
    shielded = By("days", {"1-3": 1, "4": 0}, default=1)
    assert enc.simulate(g, disease, initial_infected="Ana", susceptibility=shielded).final_size == 2


@pytest.mark.parametrize("method", ["degrees", "index", "realized"])
def test_from_r0_gives_that_r0(method):
    disease = COVID.from_r0(1.8, TOWN, method=method)
    assert disease == Disease.from_r0(1.8, TOWN, COVID.states, method=method)
    profile = enc.reproduction_profile(TOWN, disease, runs=20_000, seed=1)
    found = {
        "degrees": enc.theory.r0(TOWN, disease),
        "index": profile.R[0],
        "realized": profile.R[1],
    }
    assert found[method] == pytest.approx(1.8, abs=1e-9 if method == "degrees" else 0.05)


def test_formulas_that_cannot_apply_say_so():
    g, same_for_all = enc.graphs.erdos_renyi(50, 6, seed=1), Disease(0.2, {"I": ILL})
    for formula in enc.theory.edge_based, enc.theory.pairwise:
        with pytest.raises(ValueError, match="one infectious period"):
            formula(g, same_for_all, [1, 2], 1)
    for formula in (
        enc.theory.outbreak_probability,
        enc.theory.attack_rate,
        enc.theory.malthusian_rate,
    ):
        with pytest.raises(ValueError, match="differs by group"):
            formula(TOWN.unweighted(), COVID)
    with pytest.raises(ValueError, match="reinfection"):
        Disease.from_r0(2, g, {"I": State(1, "S", 1)})
    plain = enc.SIR(0.2, infectious_period=3)
    risks = [enc.theory.message_passing(g, model) for model in (same_for_all, plain)]
    assert risks[0] == pytest.approx(risks[1])


def test_it_prints_as_a_table_and_draws_itself(ax):
    assert (
        "I      gamma(mean=5,sd=2)        1               by age (young: R; old: R 80%, H 20%)"
        in str(COVID)
    )
    assert COVID.to_frame().to["D"] == "(final)"
    texts = [text.get_text() for text in COVID.plot(ax).texts]
    assert {*"SEPAIHRD", "60%", "young: 0%\nold: 20%"} <= set(texts)


def test_states_keep_their_names_in_figures(ax):
    g = enc.graphs.from_spec("lattice-like:n=50,degree=4", seed=1)
    disease = Disease(1, {"$ill$": State(1, "_well", 1), "_well": State(2, "S")})
    one = enc.simulate(g, disease, seed=1, t_max=5, n_initial=5)
    assert [t.get_text() for t in one.plot(ax).get_legend().texts] == ["S", r"\$ill\$", " _well"]
    assert one.animate(g, 2).to_jshtml()
    disease.plot().figure.canvas.draw()


def test_a_file_gives_the_same_disease(saved):
    assert enc.read_disease(saved(COVID_FILE, "covid.toml")) == COVID
    windows = COVID_FILE.replace("\n", "\r\n").encode("utf-16")
    assert enc.read_disease(saved(windows, "covid.toml"), tau=2).states == COVID.states
    for old, new, message in [
        (
            "duration = 2",
            "duraton = 2",
            "state P takes duration, to and infectiousness, got 'duraton'",
        ),
        ("tau = 0.05", "", "needs tau"),
        ("tau = 0.05", "format = 2", "newer epinetcore"),
        ("duration = 2", "duration = [2]", "duration must be a number, text or a table"),
        ("duration = 2", "duration = two", "line 9"),
    ]:
        with pytest.raises(enc.FileFormatError, match=message):
            enc.read_disease(saved(COVID_FILE.replace(old, new), "covid.toml"))


def test_a_sweep_varies_states_and_tracing_and_keeps_deaths_and_costs(tmp_path):
    grid = {"r0": 2, "E.to.A": [0.1, 0.7], "H.duration": 5, "tracing.share": [0, 0.9]}
    grid |= {"change.time": 20, "change.factor.work": 0.5}
    shared = {"seed": 1, "n_initial": 5, "interventions": [TESTS, TRACING]}
    result = enc.sweep(TOWN, COVID, grid, 30, folder=tmp_path, **shared)
    with ThreadPoolExecutor(2) as pool:
        assert (
            enc.sweep(TOWN, COVID, grid, 30, executor=pool, **shared)
            .to_frame()
            .equals(result.to_frame())
        )

    states = COVID.states | {"E": State(COVID.states["E"].duration, {"P": "rest", "A": 0.7})}
    disease = Disease.from_r0(2, TOWN, states | {"H": State(5, {"R": 0.8, "D": 0.2})})
    measures = [TESTS, enc.Tracing(0.9, 1, 14), enc.Change(time=20, factor={"work": 0.5})]
    seed = result.graph_seeds[0]
    many = enc.ensemble(
        TOWN, disease, 30, seed=seed, n_initial=5, interventions=measures
    ).to_frame()
    assert result.to_frame().tail(30)[many.columns].reset_index(drop=True).equals(many)
    assert result.summary().mean_quarantine_days.gt(0).tolist() == [False, True] * 2

    others = TOWN.with_attributes(age=TOWN.attributes.age.to_numpy()[::-1])
    with pytest.raises(ValueError, match="groups"):
        enc.sweep(others, COVID, grid, 30, folder=tmp_path, **shared)
