import numpy as np
import pandas as pd
import pytest
from reference.renewal import (
    SERIAL,
    epidemics,
    posteriors,
    reported_so_far,
    tolerance,
    with_weekend_on_monday,
)
from scipy import stats

import epinetcore as enc
from epinetcore.fitting._late_reports import incomplete_tail
from epinetcore.fitting._observed import Observed

POISSON, GEOMETRIC = stats.poisson(5), stats.geom(1 / 6, loc=-1)


def share_flagged(series):
    return np.mean([incomplete_tail(Observed.of("cases", one, 2)) > 0 for one in series])


@pytest.mark.parametrize(
    ("r", "start", "delay"),
    [(2, 5, POISSON), (2, 5, stats.nbinom(3, 0.5, loc=2)), (0.8, 400, GEOMETRIC)],
)
def test_the_corrected_interval_holds_the_truth(r, start, delay):
    rng = np.random.default_rng(1)
    counts = reported_so_far(epidemics(r, 30, start, 30, rng), delay, rng)
    options = {"reporting_delay": delay.pmf(np.arange(80)), "delay_error": 0}
    last = pd.DataFrame([enc.estimate_rt(one, SERIAL, **options).iloc[-1] for one in counts])
    assert ((last.lower < r) & (r < last.upper)).mean() > 0.95 - tolerance(0.95, 30)
    assert last["mean"].mean() == pytest.approx(r, abs=3 * last["mean"].sem())
    assert last.sd.mean() < 2 * last["mean"].std()
    assert not (last.incomplete | last.uninformed).any()


@pytest.mark.parametrize("step", [1, 7])
def test_the_correction_is_exact_for_steady_growth_and_widens_only_the_last_days(step):
    final = np.round(1e4 * np.exp(0.05 * np.arange(70)))
    early = np.round(final * POISSON.cdf(np.arange(70)[::-1]))
    final, early = (one.reshape(-1, step).sum(axis=1) for one in (final, early))
    complete = enc.estimate_rt(final, SERIAL, weekly=step == 7)
    corrected = enc.estimate_rt(early, SERIAL, weekly=step == 7, reporting_delay=POISSON)
    assert corrected["mean"].to_numpy() == pytest.approx(complete["mean"].to_numpy(), rel=0.01)
    assert corrected.sd[35] == pytest.approx(complete.sd[35])
    assert corrected.sd[69] > 5 * complete.sd[69]


def test_a_continuous_delay_keeps_its_mean():
    table = enc.estimate_rt([50] * 30, SERIAL, reporting_delay={"mean": 1.4, "sd": 2})
    assert "delay of 1.4 days" in table.attrs["notes"][-1]


def test_a_delay_that_the_counts_contradict_is_flagged():
    too_long = enc.estimate_rt([200] * 40, SERIAL, reporting_delay=stats.poisson(6))
    assert too_long.uninformed.iloc[-1]
    assert "far more cases than the reporting delay allows" in too_long.attrs["notes"][0]
    early = np.round(200 * stats.poisson(8).cdf(np.arange(40)[::-1]))
    assert enc.estimate_rt(early, SERIAL, reporting_delay=stats.poisson(2)).incomplete.iloc[-1]


def test_a_delay_of_zero_declares_the_counts_complete():
    counts = [200] * 30 + [120, 60, 10]
    plain, declared = (enc.estimate_rt(counts, SERIAL, reporting_delay=one) for one in (None, 0))
    assert plain.incomplete.loc[30:].all()
    assert not plain.incomplete.loc[:26].any()
    assert "incomplete" in str(plain)
    pd.testing.assert_frame_equal(declared, plain.assign(incomplete=False))


@pytest.mark.parametrize(("r", "start"), [(2, 5), (0.8, 1000)])
@pytest.mark.parametrize("delay", [stats.poisson(2), GEOMETRIC, stats.poisson(10)])
def test_a_late_tail_is_noticed(r, start, delay):
    rng = np.random.default_rng(2)
    assert share_flagged(reported_so_far(epidemics(r, 30, start, 15, rng), delay, rng)) > 0.9


def test_complete_counts_seldom_raise_the_flag():
    rng = np.random.default_rng(3)
    counts = epidemics(1.1, 42, 100, 35, rng)
    dips = rng.poisson(counts * np.resize([1.3, 1.2, 1.1, 1.1, 1.1, 0.7, 0.5], 42))
    turning = epidemics(np.interp(range(42), [20, 40], [2, 0.6]), 42, 5, 35, rng)
    for rows in counts, dips, with_weekend_on_monday(counts):
        assert share_flagged(one[: 42 - i % 7] for i, one in enumerate(rows)) < 0.06
    # A peak that turns into a steep fall is the real thing that looks most like late reports.
    assert share_flagged(one[: 42 - i % 7] for i, one in enumerate(turning)) < 0.2


def test_a_part_of_a_week_is_noticed():
    table = enc.estimate_rt([700, 720, 690, 740, 760, 750, 790, 800, 230], SERIAL, weekly=True)
    assert table.index[table.incomplete].tolist() == list(range(56, 63))


def test_real_tails_are_noticed(data):
    ohio = enc.read_cases(data / "cases/ohio/ohio_0706.csv", count="daily_confirm")
    assert enc.estimate_rt(ohio, SERIAL).incomplete["2020-07-02":].all()
    assert not enc.estimate_rt(ohio[:"2020-06-21"], SERIAL).incomplete.any()
    hus = enc.nowcast(enc.read_reports(data / "cases/delays/hus_o104_2011.csv"), "2011-06-02")
    assert enc.estimate_rt(hus.to_frame().reported, SERIAL).incomplete.iloc[-1]


def test_a_nowcast_brings_its_uncertainty():
    rng = np.random.default_rng(4)
    days = pd.date_range("2024-01-01", periods=60)
    split = rng.multinomial(epidemics(1.2, 60, 30, 1, rng)[0], POISSON.pmf(np.arange(25)))
    rows = [(days[t], days[t + d], n) for (t, d), n in np.ndenumerate(split) if t + d < 60]
    now = enc.nowcast(pd.DataFrame(rows, columns=["reference_date", "report_date", "count"]))
    last = enc.estimate_rt(now, SERIAL).iloc[-1]
    assert last.lower < 1.2 < last.upper
    assert not last.incomplete

    # The law of total variance, over the draws.
    draws = [posteriors(one[-30:], [0] * 30, SERIAL, 7)[-1] for one in now._draws[:150]]
    shape, rate = np.transpose(draws)
    assert last.sd == pytest.approx(np.sqrt(np.mean(shape / rate**2) + np.var(shape / rate)), 0.2)
    with pytest.raises(ValueError, match="already allows for late reports"):
        enc.estimate_rt(now, SERIAL, reporting_delay=3)
