"""Growth fits on counts as they come: bent, peaked, late, gappy and correlated."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import epinetcore as enc
from epinetcore.fitting import end_of_exponential
from epinetcore.fitting._correlation import _support
from epinetcore.fitting._series import NothingToFitError

T = np.arange(40)
BENT = 3 * np.exp(0.05 * T + 0.2 * np.minimum(T, 18))


def poisson(means, seed=1):
    return np.random.default_rng(seed).poisson(means).astype(float)


def test_missing_counts_drop_out_of_the_likelihood(ax):
    counts = poisson(4 * np.exp(0.15 * T[:30]))
    counts[[0, 5, 6, 12, 13, 19, 20, 29]] = np.nan
    fit = enc.fit_growth(counts, likelihood="poisson")
    times = np.flatnonzero(~np.isnan(counts))
    best = optimize.minimize(
        lambda p: -stats.poisson.logpmf(counts[times], np.exp(p[0] + p[1] * times)).sum(),
        [1, 0.1],
        method="Nelder-Mead",
    )
    assert fit.phases().rate[1] == pytest.approx(best.x[1], abs=1e-4)
    assert fit.window == (1, 28)
    assert "22 counts and 6 missing" in repr(fit)
    assert fit.to_frame().loc[12].isna().tolist() == [True, False]
    fit.plot(ax, forecast=2)
    low, high = enc.fit_growth(counts, form="cumulative").interval("a")
    assert low < 1 < high < low + 0.3
    assert enc.fitting.rolling_shape(counts).a[[12, 14]].isna().tolist() == [True, False]


def test_each_phase_has_its_own_r0_and_the_first_leads(tmp_path):
    counts = poisson(BENT)
    counts[[8, 25]] = np.nan
    enc.fit_growth(counts, correlated=True).save(tmp_path / "fit.npz")
    fit = enc.load(tmp_path / "fit.npz")
    phases = fit.phases(4)
    assert fit.correlated
    assert phases.end.tolist() == pytest.approx([18, 39], abs=1)
    assert (phases.r0_lower < np.exp([1, 0.2])).all()
    assert (phases.r0_upper > np.exp([1, 0.2])).all()
    assert (phases.doubling_time * phases.rate).tolist() == pytest.approx([np.log(2)] * 2)
    assert repr(fit).startswith("Growth slowed after")
    with pytest.warns(UserWarning, match="that of the first phase"):
        assert fit.r0(4).estimate == phases.r0[1]
    with pytest.warns(UserWarning, match="blends its phases"):
        assert enc.fit_growth(counts, end=39).r0(4).estimate < 0.7 * phases.r0[1]


def test_the_drop_in_the_example_outbreak_is_dated_to_the_day():
    found = end_of_exponential(enc.read_cases(Path(__file__).parents[2] / "examples/outbreak.csv"))
    assert (found.finding, found.time) == ("slowed", pd.Timestamp("2024-03-30"))


@pytest.mark.parametrize("means", [4.0 * (T + 1), 0.5 * (T + 1) ** 2])
def test_polynomial_growth_has_no_bend(means, tmp_path):
    end_of_exponential(poisson(means)).save(tmp_path / "found.npz")
    found = enc.load(tmp_path / "found.npz")
    assert (found.time, found.finding) == (None, "never-exponential")
    assert end_of_exponential(np.round(means)).finding == "never-exponential"


def test_late_reports_are_no_bend_and_stay_out_of_the_window():
    counts = poisson(5 * np.exp(0.14 * T) * stats.gamma(2, scale=2.5).cdf(40 - T))
    assert end_of_exponential(counts).finding == "late-reports"
    fit = enc.fit_growth(counts)
    assert fit.window[1] < 33
    assert fit.phases().rate[1] == pytest.approx(0.14, abs=0.015)  # 2.5 standard errors
    assert "were left out" in repr(fit)
    assert "may seem slower" in repr(enc.fit_growth(counts, end=36))


@pytest.mark.parametrize("length", [8, 10, 13])
def test_the_window_stops_at_a_sharp_peak(length):
    counts = [2, 7, 22, 70, 210, 310, 250, 215, 170, 120, 60, 30, 12]
    assert 4 <= enc.fit_growth(counts[:length]).window[1] <= 5


@pytest.mark.parametrize("length", [50, 60, 90])
def test_a_weekday_pattern_does_not_hide_a_peak(length):
    days = np.arange(length)
    means = 5 * np.exp(0.12 * np.minimum(days, 40) - 0.03 * (days - 40).clip(min=0))
    counts = poisson(means * np.array([1.6, 1.4, 1.2, 1.3, 1, 0.3, 0.2])[days % 7])
    assert 35 <= enc.fit_growth(counts).window[1] <= 43


def test_a_backlog_on_the_first_day_is_no_wave():
    counts = [900, *[2] * 12, *np.round(2 * 1.25 ** T[:20])]
    assert enc.fit_growth(counts).window[1] == 32


def test_a_what_if_forecast_warns_where_it_misleads():
    with pytest.warns(UserWarning, match="blows up"):
        enc.fit_growth([1, 1, 2, 3, 8, 30]).forecast(1)
    with pytest.warns(UserWarning, match="contradict"):
        enc.fit_growth(poisson(BENT), end=18).forecast(7)
    enc.fit_growth(poisson(3 * np.exp(0.2 * T[:30])), end=24).forecast(5)


def test_averages_get_a_warning():
    for estimate in enc.fit_growth, end_of_exponential, enc.fitting.rolling_shape:
        with pytest.warns(UserWarning, match="holds fractions"):
            estimate(poisson(BENT[:12]) / 7, likelihood="log")


def test_the_filter_gives_the_restricted_likelihood_of_a_walk_with_noise():
    rng = np.random.default_rng(1)
    errors, slopes = rng.normal(size=12), rng.normal(size=(12, 2))
    scatter, steps = rng.uniform(0.5, 2, 12), rng.uniform(0, 1, (3, 12))
    losses = []
    for walked in steps.cumsum(axis=1):
        inverse = np.linalg.inv(np.diag(scatter) + np.minimum.outer(walked, walked))
        information = slopes.T @ inverse @ slopes
        rest = errors - slopes @ np.linalg.solve(information, slopes.T @ inverse @ errors)
        determinants = np.linalg.det(information) / np.linalg.det(inverse)
        losses.append(np.log(determinants) + 10 * np.log(rest @ inverse @ rest))
    expected = np.exp((min(losses) - np.array(losses)) / 2)
    assert _support(errors, slopes, scatter, steps)[0] == pytest.approx(expected)


def test_correlated_intervals_cover_the_shape_of_seir_epidemics():
    graph = enc.graphs.erdos_renyi(300_000, 10, seed=1)
    model = enc.SEIR.from_r0(2, graph, sigma=1 / 3, gamma=1 / 4)
    runs = (enc.simulate(graph, model, seed=1, run=run, max_cases=1500) for run in range(110))
    series = [one.incidence()[:-1] for one in runs if one.final_size == 1500]
    ends = np.array([enc.fit_growth(y, correlated=True).interval("a") for y in series])
    error = np.sqrt(0.95 * 0.05 / len(ends))
    assert ((ends[:, 0] <= 1) & (ends[:, 1] >= 1)).mean() > 0.95 - 2.5 * error
    assert np.median(ends[:, 1] - ends[:, 0]) < 0.5


@given(st.lists(st.none() | st.integers(0, 40), min_size=5, max_size=24), st.booleans())
@settings(max_examples=20)
def test_any_gappy_counts_give_ordered_phases_or_a_reason(counts, correlated):
    try:
        fit = enc.fit_growth(counts, correlated=correlated)
    except NothingToFitError:
        return
    phases = fit.phases()
    assert phases.start[1] == fit.window[0]
    assert (phases.rate_lower <= phases.rate).all()
    assert (phases.rate <= phases.rate_upper).all()
    assert "nan" not in repr(fit)
