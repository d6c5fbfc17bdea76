"""Lists of timed contacts: what they hold, their null models, and the studies that take them."""

import datetime
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.statistics import assert_mean
from reference.timed import contacts_of, random_records

import epinetcore as enc

WARD = contacts_of(random_records(40, 300, 30, seed=2))
FLU = enc.SIR(0.05, 0.2)
records = st.lists(
    st.tuples(
        st.integers(0, 30),
        st.integers(1, 6),
        st.integers(0, 2),
        st.integers(3, 4),
        st.integers(1, 3),
    ),
    min_size=1,
    max_size=25,
)


@given(records, st.integers(0, 15), st.integers(16, 40))
def test_overlapping_records_count_once_with_their_greatest_weight(rows, first, last):
    contacts = contacts_of([(t, t + length, u, v, w) for t, length, u, v, w in rows])
    grid = {}
    for t, length, u, v, w in rows:
        own = grid.setdefault((u, v), np.zeros(40))
        own[t : t + length] = np.maximum(own[t : t + length], w)

    def totals(one):
        return {(u, v): w for u, v, w in one.aggregate().edge_table().itertuples(index=False)}

    assert totals(contacts) == {pair: own.sum() for pair, own in grid.items()}
    within = {pair: own[first:last].sum() for pair, own in grid.items() if own[first:last].any()}
    if within:
        assert totals(contacts.cut(first, last)) == within
    table = contacts.to_frame()
    assert pickle.loads(pickle.dumps(contacts)).fingerprint == contacts.fingerprint
    assert (
        enc.Contacts.from_frame(table, weight="weight" in table).fingerprint == contacts.fingerprint
    )


@pytest.mark.parametrize("kind", ["times", "timelines", "uniform"])
def test_a_null_model_keeps_what_it_says_and_changes_the_rest(kind):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"t": 20 * (rng.uniform(0, 40, 3000) ** 2).astype(int)})
    real = enc.Contacts.from_frame(
        table.assign(i=rng.integers(10, size=3000), j=rng.integers(10, 20, 3000)), duration=20
    )
    null = real.shuffle(kind, seed=1)
    before, after = real.to_frame(), null.to_frame()
    assert (null.n_contacts, null.start, null.end) == (real.n_contacts, real.start, real.end)
    assert (
        null.fingerprint
        == real.shuffle(kind, seed=1).fingerprint
        != real.shuffle(kind, seed=2).fingerprint
    )
    assert null.aggregate().edges().tolist() == real.aggregate().edges().tolist()
    weights, original = null.aggregate().weights, real.aggregate().weights
    assert sorted(weights) == pytest.approx(sorted(original))
    assert np.allclose(weights, original) == (kind != "timelines")
    assert (before.start.tolist() == after.start.tolist()) == (kind != "uniform")
    assert len(before.merge(after)) < 0.1 * len(before)
    if kind == "uniform":
        assert_mean(after.start, (real.start + real.end - 20) / 2)


def test_dates_become_days_and_can_name_the_start(ax):
    starts = pd.to_datetime(["2024-03-01 06:00", "2024-03-03 12:00"]).tz_localize("Europe/Paris")
    table = pd.DataFrame({"when": starts, "a": ["Ana", "Bo"], "b": ["Bo", "Cy"]})
    contacts = enc.Contacts.from_frame(table.assign(duration=pd.Timedelta(hours=6)))
    assert (contacts.start, contacts.end) == (0.25, 2.75)
    assert contacts.to_frame().start.tolist() == starts.tolist()
    assert contacts.cut("2024-03-02").to_frame().i.tolist() == ["Bo"]
    week = datetime.timedelta(days=7)
    one = enc.simulate(
        contacts, enc.SI(1e6), seed=1, initial_infected="Ana", start="2024-03-02", repeat=week
    )
    assert one.infection_times == pytest.approx([0, 6.25, 8.5], abs=1e-4)
    assert contacts.plot(ax).get_ylabel() == "pairs in contact, on average"


def test_a_run_that_the_record_cuts_short_says_so():
    pair = contacts_of([(0, 5, 0, 1), (0, 1, 2, 3)])
    for period, is_cut in [(4, False), (6, True)]:
        one = enc.simulate(pair, enc.SIR(0, infectious_period=period), seed=1)
        assert one.cut_short == is_cut == ("cut this outbreak short" in str(one))
    many = enc.ensemble(pair, enc.SIR(0, 0.2), 20_000, seed=1)
    assert_mean(many.cut_short, np.exp(-1))
    assert many.to_frame().cut_short.equals(pd.Series(many.cut_short))
    assert not enc.ensemble(pair, enc.SIR(0, 0.2), 100, seed=1, repeat=True).cut_short.any()


def test_the_provenance_repeats_a_run(tmp_path):
    enc.ensemble(WARD, FLU, 20, start="random", repeat=40).save(tmp_path / "runs.npz")
    WARD.save(tmp_path / "ward.npz")
    many, ward = enc.load(tmp_path / "runs.npz"), enc.read_contacts(tmp_path / "ward.npz")
    assert many.provenance.graph_fingerprint == ward.fingerprint
    again = enc.ensemble(ward, many.model, seed=many.seed, **many.provenance.settings)
    assert again.to_frame().equals(many.to_frame())


@pytest.mark.parametrize(("method", "generation"), [("index", 0), ("realized", 1)])
def test_r0_is_that_of_the_repeated_record(method, generation):
    model = enc.SEIR.from_r0(1.5, WARD, sigma=1, gamma=0.2, method=method, repeat=45)
    profile = enc.reproduction_profile(WARD, model, 40_000, repeat=45, seed=1)
    assert profile.R[generation] == pytest.approx(1.5, abs=4 * profile.error[generation] + 0.01)


def test_the_formula_for_r0_spreads_contact_evenly():
    static = enc.SIR.from_r0(2, WARD.aggregate(), 0.2)
    assert enc.SIR.from_r0(2, WARD, 0.2).tau == pytest.approx(static.tau * WARD.span)


def test_a_sweep_gives_the_same_in_other_processes_and_knows_its_playback(tmp_path):
    study = WARD, FLU, {"tau": [0.02, 0.1]}, 60
    here = enc.sweep(*study, seed=1, start="random", repeat=True, folder=tmp_path)
    with ProcessPoolExecutor(1) as pool:
        there = enc.sweep(*study, seed=1, start="random", repeat=True, executor=pool)
    assert here.to_frame().equals(there.to_frame())
    direct = enc.ensemble(
        WARD, enc.SIR(0.1, 0.2), 60, seed=here.graph_seeds[0], start="random", repeat=True
    )
    assert here.final_sizes[1].tolist() == direct.final_sizes.tolist()
    with pytest.raises(ValueError, match="another study"):
        enc.sweep(*study, seed=1, folder=tmp_path)


def test_the_timing_study_finds_what_was_put_in():
    def chain(times):
        return contacts_of([(t, t + 1, i, i + 1) for i, t in enumerate(times)], directed=True)

    model = enc.SIR(5, infectious_period=2.5)
    assert enc.timing_study(chain(range(30)), model, 3200, seed=1).finding == "larger"
    assert enc.timing_study(chain(range(30, 0, -1)), model, 3200, seed=1).finding == "smaller"
    slow = enc.timing_study(WARD, enc.SIR(0.001, 0.001), 3200, seed=1)
    assert slow.finding == "same"
    assert slow.size_ratio == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: enc.simulate(WARD, enc.ReedFrost(0.5)), "continuous time"),
        (lambda: enc.simulate(WARD, FLU, start=99), "the record runs from"),
        (lambda: enc.simulate(WARD, FLU, start="2024-01-01"), "numbers for times"),
        (lambda: enc.simulate(WARD, FLU, repeat=7), "cannot be repeated every 7"),
        (lambda: enc.simulate(WARD, enc.SIS(1, 1), repeat=True), "t_max"),
        (lambda: enc.simulate(WARD.aggregate(), FLU, repeat=True), "is for timed contacts"),
        (
            lambda: enc.simulate(
                WARD, FLU, interventions=enc.Change(time=1, graph=WARD.aggregate())
            ),
            "another graph",
        ),
        (lambda: enc.sweep(WARD, FLU, {"rewire": [0.5]}, 5), "cannot be rewired"),
        (lambda: enc.theory.attack_rate(WARD, FLU), "aggregate"),
        (lambda: WARD.cut(50, 60), "no contact"),
        (lambda: WARD.shuffle("pairs"), "kind must be"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mistake()


def test_rates_per_day_on_times_in_seconds_get_a_warning():
    with pytest.warns(UserWarning, match="1/86400"):
        enc.simulate(contacts_of([(0, 20, 0, 1), (300_000, 300_020, 1, 2)]), enc.SIR(1, 0.2))
