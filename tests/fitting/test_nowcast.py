import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epinetcore as enc

FIRST = np.datetime64("2024-01-01")  # a Monday
DAY = np.timedelta64(1, "D")
DELAYS = np.array([0.15, 0.3, 0.25, 0.15, 0.1, 0.05])


def table_of(cells, step=1, weekends_off=False):
    """From counts by date and delay."""
    dates, delays = np.indices(np.shape(cells)).reshape(2, -1)
    reported = dates + delays
    reported += weekends_off * np.array([0, 0, 0, 0, 0, 2, 1])[reported % 7]
    columns = {"reference_date": FIRST + step * dates, "report_date": FIRST + step * reported}
    return pd.DataFrame(columns | {"count": np.ravel(cells)})


def exact(means, delays=DELAYS):
    return np.outer(means, delays).round().astype(int)


def poisson(means, seed, delays=DELAYS):
    return np.random.default_rng(seed).poisson(np.outer(means, delays))


def on_last_date(cells, **options):
    reports = table_of(cells, **options)
    return enc.nowcast(reports, reports.reference_date.max())


@pytest.fixture(scope="module")
def reports():
    return table_of(poisson(np.full(50, 80), seed=1))


@pytest.fixture(scope="module")
def nowcast(reports):
    return enc.nowcast(reports, "2024-02-19")


@pytest.mark.parametrize("rate", [-0.1, 0, 0.15])
def test_truncation_biases_neither_the_delays_nor_the_counts(rate):
    means = 1e5 * np.exp(rate * np.arange(40))
    result = on_last_date(exact(means))
    assert result.reporting_delay == pytest.approx(DELAYS, abs=1e-3)
    assert result.to_frame()["mean"].to_numpy() == pytest.approx(means, rel=0.02)
    assert result.cautions == []


def test_it_agrees_with_a_plain_chain_ladder_on_large_counts():
    means = 1e5 * np.random.default_rng(1).lognormal(0, 0.5, 45)
    cells = poisson(means, seed=2)
    so_far, expected = cells.cumsum(axis=1), []
    for age in range(4, 1, -1):
        count = so_far[-1 - age, age]
        for delay in range(age + 1, len(DELAYS)):
            count *= so_far[:-delay, delay].sum() / so_far[:-delay, delay - 1].sum()
        expected.append(count)
    assert on_last_date(cells).to_frame()["mean"].tolist()[-5:-2] == pytest.approx(expected, 0.02)


@pytest.mark.parametrize("n_dates", [62, 63, 64])
def test_weekdays_of_the_report_and_of_the_date_are_allowed_for(n_dates):
    means = np.resize([1200, 1400, 1200, 1000, 1000, 600, 400], n_dates)
    table = on_last_date(exact(means), weekends_off=True).to_frame()
    assert table["mean"].to_numpy() == pytest.approx(means, rel=0.05)


def test_delays_that_depend_on_the_weekday_of_the_date():
    cells = exact(np.full(70, 2000))
    cells[6::7] = exact([2000], DELAYS[::-1])
    assert on_last_date(cells).to_frame()["mean"].to_numpy() == pytest.approx(2000, rel=0.05)


def test_it_follows_a_change_in_the_delays():
    cells = np.vstack([exact(np.full(60, 1000), DELAYS[::-1]), exact(np.full(35, 1000))])
    assert on_last_date(cells).reporting_delay == pytest.approx(DELAYS, abs=0.02)


@pytest.mark.parametrize("mean", [3, 200])
def test_the_intervals_hold_the_truth_and_are_not_much_wider_than_chance_demands(mean):
    held, widths = [], []
    for seed in range(12):
        cells = poisson(np.full(28, mean), seed)
        table = on_last_date(cells).to_frame().tail(5)
        held.append(
            pd.Series(cells.sum(axis=1)[-5:], table.index).between(table.lower, table.upper)
        )
        widths.append(table.upper - table.lower)
    assert np.mean(held) >= 0.95 - 2 * np.sqrt(0.95 * 0.05 / 60)
    by_chance = 2 * 1.96 * np.sqrt(mean * (1 - DELAYS.cumsum()[:5]))
    assert 0.9 < np.mean(widths) / by_chance.mean() < 2.2


def test_erratic_reporting_widens_the_intervals():
    rng = np.random.default_rng(1)
    erratic = [rng.multinomial(1000, shares) for shares in rng.dirichlet(8 * DELAYS, 60)]
    tables = [on_last_date(one).to_frame() for one in (erratic, rng.multinomial(1000, DELAYS, 60))]
    wide, narrow = ((table.upper - table.lower).iloc[-3] for table in tables)
    assert wide > 3 * narrow


def test_no_case_so_far_does_not_mean_none_to_come():
    cells = exact(np.full(40, 20), [0.05, 0.45, 0.5])
    cells[-1, 0] = 0
    result = on_last_date(cells)
    assert result.to_frame()["mean"].iloc[-1] == pytest.approx(19, rel=0.1)
    assert "Under 10% of the cases of the last day" in result.cautions[0]


def test_later_reports_change_nothing(reports, nowcast):
    known = reports[reports.report_date <= "2024-02-19"].sample(frac=1, random_state=1)
    same = enc.nowcast(known)
    assert same.as_of == nowcast.as_of == pd.Timestamp("2024-02-19")
    np.testing.assert_array_equal(same._draws, nowcast._draws)
    padded = reports.assign(count=reports["count"] * (reports.report_date <= "2024-02-19"))
    assert enc.nowcast(padded).as_of == nowcast.as_of


def test_the_frame_the_total_and_the_draws_agree(reports, nowcast):
    table, draws = nowcast.to_frame(), nowcast._draws
    assert list(table) == ["reported", "mean", "lower", "upper"]
    known = reports[reports.report_date <= nowcast.as_of].groupby("reference_date")["count"].sum()
    assert table.reported.to_dict() == known.to_dict()
    assert table["mean"].to_numpy() == pytest.approx(draws.mean(axis=0))
    assert (draws >= table.reported.to_numpy()).all()
    for last in (3, 20, None):
        total, sums = nowcast.total(last, 0.8), draws[:, -(last or 50) :].sum(axis=1)
        assert total.reported == table.reported.tail(last or 50).sum()
        assert total["mean"] == pytest.approx(sums.mean())
        assert (sums < total.lower).mean() <= 0.1 <= (sums <= total.lower).mean()
    assert str(nowcast).startswith(f"As of 2024-02-19, {known.sum():,} cases had been reported.")


def test_withdrawn_cases_are_foreseen():
    result = on_last_date(exact(np.full(50, 1000), [0.8, 0.4, 0, -0.2]))
    table = result.to_frame().tail(4)
    assert table.reported.tolist() == [1000, 1200, 1200, 800]
    assert table["mean"].to_numpy() == pytest.approx(1000, rel=0.01)
    assert result.reporting_delay[:2] == pytest.approx([0.8, 0.2], abs=0.01)


@pytest.mark.parametrize("days_into_the_week", [0, 3])
def test_weekly_counts(days_into_the_week):
    reports = table_of(exact(np.full(30, 1000), [0.5, 0.3, 0.2]), step=7)
    result = enc.nowcast(reports, FIRST + (7 * 29 + days_into_the_week) * DAY)
    table = result.to_frame()
    assert table.index.tolist() == sorted(set(reports.reference_date))
    assert table["mean"].to_numpy() == pytest.approx(1000, rel=0.01)
    assert result.reporting_delay[days_into_the_week::7] == pytest.approx([0.5, 0.3, 0.2], abs=1e-3)
    assert result.backtest(2).index.name == "weeks_back"


def test_a_first_snapshot_with_all_earlier_cases_shows_no_delays():
    reports = table_of(exact(np.full(100, 1000)))
    reports["report_date"] = reports.report_date.clip(lower=pd.Timestamp(FIRST + 75 * DAY))
    assert enc.nowcast(reports, FIRST + 99 * DAY).reporting_delay == pytest.approx(DELAYS, abs=2e-3)


def test_a_backlog_at_the_start_of_reporting_does_not_make_millions():
    cells, rng = poisson(np.full(20, 30), seed=1), np.random.default_rng(1)
    cases = table_of(cells)
    cases = cases.loc[cases.index.repeat(cases["count"]), ["reference_date", "report_date"]]
    cases["report_date"] = np.maximum(cases.report_date, FIRST + rng.integers(17, 24, len(cases)))
    result = enc.nowcast(cases, FIRST + 19 * DAY)
    assert result.total()["mean"] < 5 * cells.sum()
    assert "coming in for only 3 days" in result.cautions[0]


def test_a_table_shorter_than_its_delays_says_so_and_allows_for_longer_ones():
    delays = 0.12 * 0.88 ** np.arange(60)
    result = on_last_date(exact(np.full(10, 1000), delays))
    assert "too few to show how long the delays get" in result.cautions[0]
    assert result.total().lower < 10_000 < result.total().upper
    assert result.reporting_delay[10:].sum() == pytest.approx(delays[10:].sum(), abs=0.1)
    with pytest.raises(ValueError, match="too short for a backtest"):
        result.backtest()


def test_max_delay_leaves_out_what_comes_later():
    result = enc.nowcast(table_of(exact(np.full(40, 1000))), FIRST + 39 * DAY, max_delay=2)
    assert result.to_frame()["mean"].tail(4).tolist() == pytest.approx([850, 700, 700, 700], 0.01)
    assert len(result.reporting_delay) == 3


def test_stalled_reports_silence_and_very_late_reports_are_flagged(reports):
    stalled = reports[reports.report_date != "2024-02-19"]
    assert "If reporting has stalled" in enc.nowcast(stalled, "2024-02-19").cautions[0]
    assert "Nothing has been reported since" in enc.nowcast(reports, "2024-04-01").cautions[0]
    cells = exact(np.full(300, 100), [0.5, 0.3, *[0] * 130, 0.2])
    assert "reported over 120 days late" in on_last_date(cells).cautions[0]


def test_the_backtest_scores_the_nowcasts_of_earlier_days():
    reports = table_of(poisson(np.full(15, 80), seed=1))
    truth, scores = reports.groupby("reference_date")["count"].sum(), []
    for day in FIRST + np.arange(7, 10):
        then = enc.nowcast(reports, day).to_frame(0.5).tail(7).assign(truth=truth)[::-1]
        misses = (then["mean"] - then.truth).abs(), then.truth - then.reported
        scores.append([np.full(7, 3), then.truth.between(then.lower, then.upper), *misses])
    backtest = enc.nowcast(reports, FIRST + 14 * DAY).backtest(level=0.5)
    assert list(backtest) == ["nowcasts", "coverage", "error", "uncorrected_error"]
    assert pytest.approx(np.mean(scores, axis=0)) == backtest.to_numpy().T


def test_it_is_saved_whole_and_drawn(nowcast, tmp_path, ax):
    nowcast.save(tmp_path / "nowcast.npz")
    loaded = enc.load(tmp_path / "nowcast.npz")
    assert str(loaded) == str(nowcast)
    pd.testing.assert_frame_equal(loaded.to_frame(), nowcast.to_frame())
    pd.testing.assert_frame_equal(loaded.backtest(1), nowcast.backtest(1))
    assert loaded.plot(ax) is ax
    assert [bar.get_height() for bar in ax.patches] == nowcast.to_frame().reported[-30:].tolist()


@pytest.mark.parametrize(
    "convert",
    [
        lambda days: days.astype(str),
        lambda days: days.dt.date,
        lambda days: days.dt.to_period("D"),
        lambda days: (days + pd.Timedelta(hours=23)).dt.tz_localize("America/New_York"),
    ],
)
def test_dates_may_be_of_any_usual_type(reports, nowcast, convert):
    dates = {name: convert(reports[name]) for name in ("reference_date", "report_date")}
    assert str(enc.nowcast(reports.assign(**dates), nowcast.as_of.date())) == str(nowcast)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("count", np.nan, "count must hold whole numbers of cases, got nan in row 3"),
        ("count", 0.5, "whole numbers"),
        ("count", 1e30, "whole numbers"),
        ("report_date", None, "report_date must hold dates"),
        ("report_date", "01/02/2024", "report_date must hold dates"),
        ("report_date", "2023-12-01", "row 3 was reported on 2023-12-01, before"),
        ("report_date", "2042-01-05", "a year may be mistyped; set as_of"),
        ("reference_date", "1924-01-01", "past the limit of 10,000 days"),
    ],
)
def test_a_bad_cell_is_named(reports, column, value, message):
    spoilt = reports.astype(object)
    spoilt.loc[3, column] = value
    with pytest.raises(ValueError, match=message):
        enc.nowcast(spoilt)


def test_bad_tables_and_arguments_are_refused(reports, nowcast):
    months = pd.date_range("2024-01-01", periods=6, freq="MS")
    for arguments, message in [
        ((reports.rename(columns={"count": "n"}),), "must have the columns"),
        ((reports[:0],), "no rows"),
        ((reports.assign(count=0),), "no case had been reported"),
        ((reports.assign(report_date="2024-03-01"),), "came on one day"),
        ((pd.DataFrame({"reference_date": months, "report_date": months}),), "are months"),
        ((reports, "2023-12-31"), "not be before the first report, 2024-01-01"),
        ((reports, "02/03/2024"), "as_of must be a date"),
        ((reports, pd.NaT), "as_of must be a date"),
    ]:
        with pytest.raises(ValueError, match=message):
            enc.nowcast(*arguments)
    with pytest.raises(ValueError, match="max_delay must be at most 120"):
        enc.nowcast(reports, max_delay=121)
    with pytest.raises(ValueError, match="level must be between"):
        nowcast.to_frame(95)
    for arguments in [("reports.csv",), (reports, 5)]:
        with pytest.raises(TypeError):
            enc.nowcast(*arguments)


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 25), st.integers(0, 50), st.sampled_from([-3, 0, 1, 2, 50, 10**9])
        ),
        max_size=25,
    ),
    st.sampled_from([1, 7]),
)
def test_any_table_gives_finite_ordered_numbers(rows, step):
    dates, delays, counts = np.array([(0, 0, 1), (9, 1, 1), *rows]).T
    dates = FIRST + step * dates
    reports = {"reference_date": dates, "report_date": dates + step * delays, "count": counts}
    result = enc.nowcast(pd.DataFrame(reports), reports["report_date"].max())
    table = result.to_frame()
    assert np.isfinite(table).all(axis=None)
    assert table["mean"].between(table.lower, table.upper).all()
    assert (table.lower >= (table.reported if counts.min() >= 0 else 0)).all()
    assert result.reporting_delay.min() >= 0
    assert result.reporting_delay.sum() == pytest.approx(1)


def test_the_hus_outbreak(data):
    result = enc.nowcast(enc.read_reports(data / "cases/delays/hus_o104_2011.csv"), "2011-06-02")
    total = result.total()
    assert total.reported == 360 < total.lower < 557 < total.upper < 900
    assert result.cautions


def test_german_hospital_admissions(data):
    reports = enc.read_reports(data / "cases/delays/germany_covid19_hosp.csv.gz")
    means = enc.nowcast(reports).backtest(8).mean()
    assert means.coverage > 0.8
    assert means.error < 0.25 * means.uncorrected_error
