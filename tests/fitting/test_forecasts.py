import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import epinetcore as enc
from epinetcore.fitting._forecast import smoothing
from epinetcore.fitting._forecast.backtest import same_as_last_time, weighted_interval_score
from epinetcore.fitting._forecast.distribution import ForecastDistribution

LEVELS = [0.025, 0.25, 0.5, 0.75, 0.975]
STEADY = [980, 1040, 1010, 950, 1030, 990, 1060, 1000, 970, 1020, 1005, 985]


def dated(counts, freq="D", start="2021-03-01"):
    return pd.Series(counts, pd.date_range(start, periods=len(counts), freq=freq))


def quantiles(cases, steps=4):
    return enc.forecast(cases, steps).quantiles(LEVELS).to_numpy()


def plain_damped_trends(roots, period, horizons):
    """One smoother and one origin at a time."""
    plan, kept = smoothing.BY_PERIOD[period], smoothing.MEMORY ** (1 / period)
    gains = [(a, b) for a in plan.level_gains for b in plan.trend_gains]
    states = []
    for alpha, beta in gains:
        level, trend, path = roots[0], 0, []
        for root in roots:
            previous = level
            level = alpha * root + (1 - alpha) * (level + plan.damping * trend)
            trend = beta * (level - previous) + (1 - beta) * plan.damping * trend
            path.append((level, trend))
        states.append(path)

    def ahead(path, origin, h):
        return path[origin][0] + path[origin][1] * sum(plan.damping**k for k in range(1, h + 1))

    rows, losses, evidence = [], np.zeros(len(gains)), 0
    for t, root in enumerate(roots):
        errors = [
            sum(abs(root - ahead(path, t - h, h)) / h**0.5 for h in plan.judged_at if h <= t)
            for path in states
        ]
        losses, evidence = kept * losses + errors, kept * evidence + period**-0.5
        weights = ((losses.min() + 1e-3) / (losses + 1e-3)) ** (6 * evidence**0.5)
        each = [[ahead(path, t, h) for h in range(1, horizons + 1)] for path in states]
        rows.append(np.average(each, axis=0, weights=weights))
    return np.array(rows)


@pytest.mark.parametrize("period", [1, 7])
def test_the_smoothing_matches_a_plain_recursion(period):
    roots = 3 + np.random.default_rng(1).normal(0.05, 0.1, 30).cumsum()
    expected = plain_damped_trends(roots, period, 5)
    assert smoothing.damped_trends(roots, period, 5) == pytest.approx(expected, rel=1e-10)


def test_quantiles_of_a_mixture_invert_its_distribution_function():
    weights, centres, spreads = np.array([0.3, 0.7]), np.array([4.0, 7]), np.array([0.2, 0.5])
    mixture = ForecastDistribution(
        weights, centres[:, None], spreads[:, None], np.array([0.1]), is_whole=False
    )
    skipped, *found = mixture.quantiles(np.array([0.05, 0.2, 0.5, 0.99]))[0]
    below = [0.1 + 0.9 * weights @ stats.t.cdf((q + 1) ** 0.25, 4, centres, spreads) for q in found]
    assert skipped == 0
    assert below == pytest.approx([0.2, 0.5, 0.99], abs=1e-5)


COUNT = st.one_of(
    st.integers(0, 3), st.integers(-50, 500), st.floats(0, 1e15), st.just(0), st.just(np.nan)
)


@settings(max_examples=40)
@given(
    st.lists(COUNT, min_size=1, max_size=45).filter(lambda counts: any(c >= 0 for c in counts)),
    st.sampled_from([None, "D", "7D"]),
    st.sampled_from([1, 9, 120]),
)
def test_any_counts_give_ordered_finite_quantiles_after_the_last(counts, freq, steps):
    cases = dated(counts, freq) if freq else counts
    ahead = enc.forecast(cases, steps)
    table = ahead.quantiles([1e-6, *LEVELS, 1 - 1e-6])
    assert np.isfinite(table.to_numpy()).all()
    assert (np.diff(table, prepend=0) >= 0).all()
    following = dated([0] * (len(counts) + steps), freq).index if freq else range(200)
    assert list(table.index) == list(following[len(counts) :][:steps])
    assert str(ahead).startswith("Expect about")


@pytest.mark.parametrize("freq", ["D", "7D"])
def test_a_step_does_not_depend_on_how_many_are_asked_for(freq):
    cases = dated(np.random.default_rng(2).poisson(np.linspace(50, 300, 40)), freq)
    assert (quantiles(cases, 200)[:3] == quantiles(cases, 3)).all()


@pytest.mark.parametrize("mean", [0.3, 4, 200])
@pytest.mark.parametrize("freq", ["D", "7D"])
def test_intervals_hold_poisson_counts_at_under_twice_the_least_width(mean, freq):
    rng, law = np.random.default_rng(3), stats.poisson(mean)
    made = np.array([quantiles(dated(rng.poisson(mean, 60), freq), 1)[0] for _ in range(20)])
    held = law.cdf(made[:, 4]) - law.cdf(made[:, 0] - 1)
    assert held.mean() > 0.95 - 2 * stats.sem(held)
    assert np.median(made[:, 4] - made[:, 0]) <= 2 * np.ptp(law.interval(0.95)) + 1
    assert abs(made[:, 2].mean() - mean) < 0.5 + 4 * stats.sem(made[:, 2])


def test_intervals_learn_the_errors_of_a_random_walk():
    rng = np.random.default_rng(4)
    for sd in 0.1, 0.3:
        walks = (10 + rng.normal(0, sd, (100, 64)).cumsum(axis=1)) ** 4
        made, came = np.array([quantiles(walk[:60]) for walk in walks]), walks[:, 60:]
        for outer, level in (0, 0.95), (1, 0.5):
            held = (made[..., outer] <= came) & (came <= made[..., -1 - outer])
            assert abs(held.mean() - level) < 3 * np.sqrt(level * (1 - level) / len(walks))


def test_a_short_explosive_series_grows_within_reason():
    ahead = enc.forecast([1, 1, 2, 3, 8, 30], 1000)
    table = ahead.to_frame()
    assert 30 < table["median"].iloc[0] < 120 < table.upper.iloc[0] < 500
    assert table["median"].max() < 1000
    assert table.upper.max() < 100_000
    assert [caution[:16] for caution in ahead.cautions] == ["There are only 6", "Beyond 4 steps t"]


@pytest.mark.parametrize("counts", [[0], [7], [3, 9], [0] * 50, [0] * 30 + [1], [100] * 50])
def test_intervals_do_not_collapse(counts):
    lower, _, median, _, upper = quantiles(counts).T
    assert (lower <= stats.poisson.ppf(0.025, counts[-1] + 1e-9)).all()
    assert (upper > counts[-1] + 1.9 * counts[-1] ** 0.5).all()
    assert (abs(median - counts[-1]) <= 2).all()


def test_a_trend_is_carried_on_and_fades():
    medians = quantiles(1000 * 1.2 ** np.arange(20), 40)[:, 2]
    assert medians[0] == pytest.approx(1000 * 1.2**20, rel=0.08)
    assert (np.diff(medians, 2) <= 0).all()
    assert medians[-1] == pytest.approx(medians[-10], rel=1e-3)


@pytest.mark.parametrize("has_dates", [True, False])
@pytest.mark.parametrize("n_days", [70, 75, 76])
def test_weekdays_and_silent_weekends_carry_on(has_dates, n_days):
    means = np.tile([900, 300, 400, 300, 200, 0, 0], 14)
    counts = np.random.default_rng(5).poisson(means[:n_days])
    ahead = enc.forecast(dated(counts) if has_dates else counts, 14)
    assert ahead.to_frame()["median"].tolist() == pytest.approx(means[n_days:][:14], rel=0.1)
    assert ahead.cautions == []
    assert "about 0" not in str(ahead)


@pytest.mark.parametrize(
    "quirk", [[0], [0, 2000], [-300], [np.nan, None, pd.NA], [9000, 1000], [0, 0, 3000, 1000]]
)
def test_quirks_of_reporting_do_not_move_the_median(quirk):
    assert quantiles(STEADY + quirk)[:, 2] == pytest.approx(1000, rel=0.12)


@pytest.mark.parametrize(
    ("end", "caution"),
    [([0], "looks? "), ([-5], "missing or negative"), ([9000], "far out of line")],
)
def test_a_doubtful_end_gets_a_caution(end, caution):
    assert enc.forecast(STEADY, 4).cautions == []
    assert pd.Series(enc.forecast(STEADY + end, 4).cautions).str.contains(caution).tolist() == [
        True
    ]


def test_a_jump_may_be_real_or_not_and_lasting_zeros_are_believed():
    lower, *_, upper = quantiles([*STEADY, 9000])[0]
    assert lower < 1000 < 9000 < upper
    assert quantiles(STEADY + [0] * 6)[0, 2] == 0


@pytest.fixture(scope="module")
def late_reports():
    """300 cases a day for 60 days, reported after a mean of 4 days."""
    days, delays = np.divmod(np.arange(60 * 20), 20)
    counts = np.random.default_rng(6).poisson(300 * stats.poisson.pmf(delays, 4))
    dates = pd.Timestamp("2021-03-01") + pd.to_timedelta([*days, *(days + delays)], "D")
    columns = {"reference_date": dates[:1200], "report_date": dates[1200:], "count": counts}
    return pd.DataFrame(columns)[days + delays < 60]


def test_late_reports_are_not_forecast_as_a_collapse(late_reports):
    ahead = enc.forecast(late_reports.groupby("reference_date")["count"].sum(), 7)
    table = ahead.to_frame()
    assert "incompletely reported" in ahead.cautions[0]
    assert table["median"].between(240, 330).all()
    assert (table.upper > 300).all()
    assert (table.lower < 100).all()  # the fall might have been real


def test_a_nowcast_is_forecast_with_its_uncertainty(late_reports, ax):
    nowcast = enc.nowcast(late_reports)
    ahead = enc.forecast(nowcast, 7)
    table = ahead.to_frame()
    assert table.index[0] == pd.Timestamp("2021-04-30")
    assert table["median"].between(270, 330).all()
    assert table.lower.between(150, 275).all()
    assert len(np.unique(ahead._distribution.centres[:, 0])) > 10
    assert "nowcast" in ahead.plot(ax).get_legend_handles_labels()[1]


def test_the_score_is_that_of_bracher_et_al():
    def interval_score(lower, upper, alpha, y):
        return upper - lower + 2 / alpha * (max(lower - y, 0) + max(y - upper, 0))

    for y in 0, 11, 25, 70:
        parts = [abs(y - 20) / 2, interval_score(12, 30, 0.5, y) / 4]
        expected = (sum(parts) + 0.025 * interval_score(5, 50, 0.05, y)) / 2.5
        found = weighted_interval_score(np.array([5.0, 12, 20, 30, 50]), np.array(y))
        assert found == pytest.approx(expected)


def test_the_baseline_repeats_the_last_count_or_weekday():
    assert same_as_last_time(np.array([10.0, 20, 30, np.nan]), 1, 2)[:, [0, 2, 4]].tolist() == [
        [20, 30, 40],
        [11, 30, 49],
    ]
    assert same_as_last_time(np.arange(14.0), 7, 9)[:, 2].tolist() == [*range(7, 14), 7, 8]


def test_the_backtest_repeats_the_forecasts_that_could_have_been_made():
    counts = np.array([5, 9, 20, 31, 0, 95, 70, np.nan, 400, 88, -3, 60, 41, 45, 30])
    table = enc.forecast(counts, 14).backtest()
    for h in 1, 3:
        lengths = [n for n in range(3, len(counts) - h + 1) if counts[n + h - 1] >= 0]
        made = np.array([quantiles(counts[:n], h)[-1] for n in lengths])
        came = counts[np.array(lengths) + h - 1]
        row = table.loc[h]
        assert row.forecasts == len(lengths)
        assert row.coverage == pytest.approx(np.mean((made[:, 0] <= came) & (came <= made[:, 4])))
        assert row.interval_score == pytest.approx(weighted_interval_score(made, came).mean())
        assert row.relative_score == pytest.approx(row.interval_score / row.baseline_score)
    assert table.forecasts[14] == 0
    assert table.loc[14].iloc[1:].isna().all()
    assert enc.forecast([4], 2).backtest().forecasts.tolist() == [0, 0]


def test_the_hubverse_table():
    ahead = enc.forecast(dated(STEADY, "7D", "2023-08-26"), 4)  # Saturdays, to 11 November
    table = ahead.to_hubverse("06", "wk inc flu hosp", reference_date="2023-11-18")
    assert len(table) == 4 * 23
    assert table.iloc[-1].to_dict() == {
        "reference_date": "2023-11-18",
        "target": "wk inc flu hosp",
        "horizon": 3,
        "target_end_date": "2023-12-09",
        "location": "06",
        "output_type": "quantile",
        "output_type_id": 0.99,
        "value": ahead.quantiles(0.99).iloc[-1, 0],
    }
    assert table.output_type_id[:6].tolist() == [0.01, 0.025, 0.05, 0.1, 0.15, 0.2]
    with pytest.raises(ValueError, match="must be a Saturday"):
        ahead.to_hubverse(reference_date="2023-11-15")
    with pytest.raises(TypeError, match="location must be text"):
        ahead.to_hubverse(6)
    with pytest.raises(ValueError, match="with dates"):
        enc.forecast(STEADY, 4).to_hubverse()


def test_the_hubverse_table_names_the_last_day_of_a_week():
    sundays = enc.forecast(dated([5, 6], "7D", "2023-11-05"), 1)
    with pytest.raises(ValueError, match="set week_dates"):
        sundays.to_hubverse()
    assert sundays.to_hubverse(week_dates="start").target_end_date[0] == "2023-11-25"
    assert sundays.to_hubverse(week_dates="end").target_end_date[0] == "2023-11-19"
    mondays = enc.forecast(dated([5, 6], "7D", "2023-11-06"), 1)
    assert mondays.to_hubverse().target_end_date[0] == "2023-11-26"


@pytest.mark.parametrize(
    ("index", "following"),
    [
        (pd.Index([1, 8], name="day"), 15),
        (pd.Index([126, 127], np.int8), 128),
        (pd.Index(["2021-03-01", "2021-03-08"]), pd.Timestamp("2021-03-15")),
        (pd.date_range("2021-03-06", periods=1, freq="W-SAT"), pd.Timestamp("2021-03-13")),
        (pd.period_range("2021-03-01", periods=2, freq="W"), pd.Timestamp("2021-03-15")),
        (
            pd.date_range("2021-03-27", periods=2, tz="Europe/Berlin"),
            pd.Timestamp("2021-03-29", tz="Europe/Berlin"),
        ),
    ],
)
def test_the_times_go_on_as_they_were(index, following):
    assert enc.forecast(pd.Series(5, index), 2).to_frame().index[0] == following


@pytest.mark.parametrize("cases", [STEADY, dated([*STEADY, np.nan, -4, 0], "7D"), [2.5]])
def test_it_is_saved_whole_and_drawn(cases, tmp_path, ax):
    ahead = enc.forecast(cases, 3)
    ahead.save(tmp_path / "forecast.npz")
    loaded = enc.load(tmp_path / "forecast.npz")
    assert str(loaded) == str(ahead)
    pd.testing.assert_frame_equal(loaded.quantiles(), ahead.quantiles())
    pd.testing.assert_frame_equal(loaded.backtest(), ahead.backtest())
    assert loaded.plot(ax).lines[-1].get_ydata().tolist() == ahead.to_frame()["median"].tolist()


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: enc.forecast([], 1), ValueError, "no count"),
        (lambda: enc.forecast([np.nan, -1], 1), ValueError, "no count"),
        (lambda: enc.forecast([1, np.inf], 1), ValueError, "finite.*position 1"),
        (lambda: enc.forecast(["1", "2"], 1), TypeError, "array of numbers"),
        (lambda: enc.forecast([[1, 2]], 1), ValueError, "sequence of numbers"),
        (lambda: enc.forecast(pd.Series(1, [1, 2, 4]), 1), ValueError, "even, rising"),
        (lambda: enc.forecast(STEADY, 0), ValueError, "steps must be 1 or more"),
        (lambda: enc.forecast(STEADY, 1001), ValueError, "steps must be at most"),
        (lambda: enc.forecast(STEADY, 1).quantiles([0.5, 95]), ValueError, "between 0 and 1"),
        (lambda: enc.forecast(STEADY, 1).quantiles([]), ValueError, "between 0 and 1"),
        (lambda: enc.forecast(STEADY, 1).to_frame(95), ValueError, "between 0 and 1"),
    ],
)
def test_mistakes_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_it_beats_the_forecast_hub_on_a_sample_of_its_dates(data):
    known, final, theirs = (
        pd.read_csv(data / f"forecasts/hub_{name}.csv.gz", dtype={"location": str})
        for name in ("as_of", "final", "forecasts")
    )
    theirs = theirs[theirs.as_of.isin(theirs.as_of.unique()[3::12]) & (theirs.location != "US")]
    theirs = theirs[theirs.model.str.endswith("ensemble")].merge(final)
    theirs = theirs.sort_values(["as_of", "location", "horizon"])
    known = known.merge(theirs[["as_of", "location"]].drop_duplicates())
    ours = np.concatenate(
        [quantiles(y.to_numpy()) for _, y in known.groupby(["as_of", "location"]).cases]
    )
    used = (theirs.cases >= 0).to_numpy()
    ours, came = ours[used], theirs.cases.to_numpy()[used]
    ensemble = theirs.filter(regex="^q").to_numpy()[used]
    scores = [weighted_interval_score(np.log1p(q), np.log1p(came)).mean() for q in (ours, ensemble)]
    assert scores[0] < 0.92 * scores[1]
    assert 0.9 < np.mean((ours[:, 0] <= came) & (came <= ours[:, 4])) < 0.985
