import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference.renewal import SERIAL, epidemics, posteriors, tolerance, with_weekend_on_monday
from scipy import stats

import epinetcore as enc

ESTIMATES = ["mean", "sd", "lower", "median", "upper"]
DAYS = pd.date_range("2024-01-01", periods=400)  # from a Monday
RATE = 0.05
STEADY_R = 1 / (SERIAL @ np.exp(-RATE * np.arange(len(SERIAL))))


def steady(days):
    return np.round(1e5 * np.exp(RATE * np.arange(days)))


def last_rows(series, **options):
    return pd.DataFrame([enc.estimate_rt(one, SERIAL, **options).iloc[-1] for one in series])


def held(last, truth):
    return ((last.lower <= truth) & (truth <= last.upper)).mean()


@pytest.mark.parametrize(
    ("incidence", "published", "serial", "digits"),
    [
        ("Flu2009_incidence", "Flu2009_Rt_EpiEstim_example3", "2.6,1.5", 1e-8),
        ("Imported_incidence_EpiEstim_example2", "Imported_Rt_EpiEstim_example2", "2.6,1.5", 1e-8),
        ("UKCovid_weekly_incidence", "UKCovid_Rt_EpiEstim_weekly", "6.3,4.2", 1e-6),
    ],
)
def test_it_matches_the_tables_of_epiestim(data, incidence, published, serial, digits):
    counts = pd.read_csv(data / f"cases/converted/{incidence}.csv", index_col=0)
    theirs = pd.read_csv(data / f"cases/converted/{published}.csv").iloc[:, [2, 3, 4, 7, 10]]
    ours = enc.estimate_rt(counts.iloc[:, 0], serial, imported=counts.get("imported"))
    assert ours[ESTIMATES].head(len(theirs)).to_numpy() == pytest.approx(
        theirs.to_numpy(), abs=digits
    )


def test_mers_with_its_imported_cases(data):
    counts = pd.read_csv(data / "cases/converted/MERS2014_incidence.csv", index_col=0)
    means = enc.estimate_rt(counts.local, "6.8,4.1", 57, imported=counts.imported)["mean"]
    assert [means.iloc[0], means.min(), means.max(), means.iloc[-1]] == pytest.approx(
        [0.855683, 0.483449, 1.519179, 0.595385], abs=1e-6
    )


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 3)), min_size=9, max_size=30))
def test_it_matches_plain_loops(days):
    local, imported = np.transpose([(0, 1), *days])
    table = enc.estimate_rt(local, SERIAL, 5, imported=imported, level=0.9)
    shape, rate = np.transpose(posteriors(local, imported, SERIAL, 5))
    law = stats.gamma(shape, scale=1 / rate)
    expected = [law.mean(), law.std(), law.ppf(0.05), law.median(), law.ppf(0.95)]
    assert table[ESTIMATES].to_numpy() == pytest.approx(np.transpose(expected), rel=1e-8)


@settings(max_examples=40)
@given(
    st.lists(st.sampled_from([0, 0, 1, 7, 300, 10**9, None]), min_size=6, max_size=45),
    st.sampled_from([None, 2, "gamma(mean=4,sd=3)"]),
    st.booleans(),
)
def test_any_counts_give_ordered_intervals_or_a_flag(counts, delay, weekly):
    table = enc.estimate_rt(
        [*counts[:3], *[3] * 8, *counts[3:]],
        SERIAL,
        reporting_delay=delay,
        weekly=weekly,
        noise="estimated",
    )
    assert table.uninformed[table["mean"].isna()].all()
    table = table.dropna()
    assert np.isfinite(table[ESTIMATES]).all().all()
    assert ((table.lower <= table["mean"]) & (table["mean"] <= table.upper)).all()


def test_imported_cases_are_matched_by_date():
    local = pd.Series(np.arange(20), DAYS[:20])
    by_position = enc.estimate_rt(local, SERIAL, imported=[0, 0, 5, 0, 0, 0, 2] + [0] * 13)
    by_date = enc.estimate_rt(local, SERIAL, imported=pd.Series([2, 5, 0], DAYS[[6, 2, 99]]))
    pd.testing.assert_frame_equal(by_date, by_position)
    assert by_date["mean"].iloc[0] < enc.estimate_rt(local, SERIAL)["mean"].iloc[0]


def test_imported_cases_that_infect_nobody():
    assert enc.estimate_rt([0] * 30, SERIAL, imported=[10] * 30).upper.iloc[-1] < 0.06


def test_weekly_totals_are_known_by_dates_by_name_or_by_keyword():
    totals = steady(70).reshape(-1, 7).sum(axis=1)
    dated = enc.estimate_rt(pd.Series(totals, DAYS[:70:7]), SERIAL)
    named = enc.estimate_rt(pd.Series(totals, pd.RangeIndex(1, 11, name="week")), SERIAL)
    bare = enc.estimate_rt(totals, SERIAL, weekly=True)
    assert [one.index[[0, -1]].tolist() for one in (dated, named, bare)] == [
        [DAYS[13], DAYS[69]],
        [14, 70],
        [13, 69],
    ]
    assert dated["mean"].tolist() == named["mean"].tolist() == bare["mean"].tolist()
    assert dated["mean"].iloc[20:].to_numpy() == pytest.approx(STEADY_R, rel=1e-3)
    totals[6] = np.nan
    with_gap = enc.estimate_rt(totals, SERIAL, weekly=True)
    assert with_gap["mean"].loc[55:].to_numpy() == pytest.approx(STEADY_R, rel=2e-3)
    assert with_gap.uninformed[48]


@pytest.mark.parametrize("missing", [[40], [33, 34, 40, 41, 47, 48], range(30, 42), [58, 59]])
def test_missing_days_leave_no_bias(missing):
    counts = steady(60)
    counts[list(missing)] = np.nan
    means = enc.estimate_rt(counts, SERIAL)["mean"].loc[28:].dropna()
    assert means.to_numpy() == pytest.approx(STEADY_R, rel=1e-3)


def test_windows_that_rest_mostly_on_missing_days_are_flagged():
    table = enc.estimate_rt([100] * 30 + [None] * 10 + [100] * 20, SERIAL)
    assert table.uninformed.loc[20:].pipe(lambda f: f.index[f]).tolist() == list(range(33, 47))
    assert table.index[table["mean"].isna()].tolist() == [36, 37, 38, 39]
    assert "mostly on missing days" in table.attrs["notes"][0]


def test_missing_days_at_the_start_are_like_no_days():
    late = enc.estimate_rt([None] * 5 + [100] * 30, SERIAL).loc[12:]
    plain = enc.estimate_rt([100] * 30, SERIAL)
    assert late["mean"].to_numpy() == pytest.approx(plain["mean"].to_numpy())
    assert late.uninformed.tolist() == plain.uninformed.tolist()


@pytest.mark.parametrize("r", [0.8, 1, 1.6])
def test_the_first_windows_of_a_running_outbreak_are_flagged_while_they_are_too_high(r):
    counts = epidemics(r, 30, 1e5, 1, np.random.default_rng(1))[0]
    table = enc.estimate_rt(counts, SERIAL)
    bias = table["mean"] / r - 1
    assert table.uninformed[bias > 0.015].all()
    assert not table.uninformed[bias < 0.005].any()
    assert bias.iloc[0] > 0.3


def test_an_outbreak_seen_from_its_first_cases_is_not_flagged():
    counts = [500]
    for day in range(1, 20):
        counts.append(round(2 * np.dot(counts[::-1], SERIAL[1 : day + 1])))
    assert not enc.estimate_rt(counts, SERIAL).uninformed.any()


def test_estimated_noise_restores_the_coverage_under_superspreading():
    counts = epidemics(1.1, 50, 100, 60, np.random.default_rng(2), dispersion=6)
    poisson, auto = (last_rows(counts, noise=rule) for rule in ("poisson", "auto"))
    assert held(poisson, 1.1) < 0.75
    assert held(auto, 1.1) > 0.95 - tolerance(0.95, 60)
    assert 1 < (auto.sd / poisson.sd).median() / 6**0.5 < 1.35


def test_poisson_counts_are_left_alone():
    counts = epidemics(1.1, 50, 100, 25, np.random.default_rng(3))
    is_same = last_rows(counts, noise="auto").sd == last_rows(counts).sd
    assert is_same.mean() > 0.99 - tolerance(0.99, 25)


@pytest.mark.parametrize("window", [3, 7, 10])
def test_a_weekday_pattern_is_taken_out(window):
    counts = with_weekend_on_monday(steady(68))
    plain, adjusted = (
        enc.estimate_rt(counts, SERIAL, window, noise=rule).loc[30:] for rule in ("poisson", "auto")
    )
    assert (plain["mean"] / STEADY_R - 1).abs().max() > 0.02
    assert adjusted["mean"].to_numpy() == pytest.approx(STEADY_R, rel=0.06)
    assert np.ptp(adjusted["mean"]) < np.ptp(plain["mean"]) / 2
    assert "weekday pattern" in adjusted.attrs["notes"][-1]


def test_fractions_get_a_warning():
    with pytest.warns(UserWarning, match=r"fractions, such as 2\.5") as caught:
        enc.estimate_rt([2.5] * 20, SERIAL)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"imported": [1, 2]}, "a count for each of the 30"),
        ({"imported": [-1] * 30}, "imported must be finite and 0 or more"),
        ({"imported": pd.Series([1], DAYS[[50]])}, "imported has cases at 2024-02-20"),
        ({"weekly": True}, "one day apart"),
        ({"noise": "binomial"}, "noise must be one of"),
        ({"reporting_delay": 45}, "hardly any of the cases"),
        ({"reporting_delay": 1e9}, "reporting_delay must be in days"),
        ({"delay_error": 10}, "delay_error must be from 0 to 1"),
        ({"window": 30}, "too short"),
        ({"cases": pd.Series(5, DAYS[:90:3])}, "daily or weekly"),
        ({"cases": pd.Series(5, DAYS[:90:7]), "window": 3}, "a window of under 7 days"),
        ({"cases": [1e300] * 30}, "at most 1e"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        enc.estimate_rt(**{"cases": pd.Series(9, DAYS[:30]), "serial_interval": SERIAL} | options)
