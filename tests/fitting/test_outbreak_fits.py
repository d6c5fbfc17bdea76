"""Fits to observed outbreaks. benchmarks/coverage.py measures their coverage more widely."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from reference import fitting
from reference.statistics import assert_mean
from scipy import optimize, stats

import epinetcore as enc
from epinetcore.fitting._bend_search import BendSearch
from epinetcore.fitting._series import NothingToFitError

T = np.arange(40)


def curve(a, r, b, t=T):
    return np.exp(fitting.log_curve(t, a, r, b))


def noisy(means, seed, size=15):
    return np.random.default_rng(seed).negative_binomial(size, size / (size + means))


@pytest.mark.filterwarnings("ignore:counts holds fractions")
@pytest.mark.parametrize(("a", "r"), [(-0.5, 9), (0, 3), (0.6, 0.8), (1, 0.2), (1.05, 0.1)])
def test_exact_curves_are_recovered_in_both_forms(a, r):
    fit = enc.fit_growth(curve(a, r, 4), likelihood="log")
    assert (fit.a, fit.r, fit.b) == pytest.approx((a, r, 4), rel=1e-4, abs=1e-5)
    assert fit.doubling_time == pytest.approx(
        np.log(2) / (r * curve(a, r, 4)[-1] ** (a - 1)), rel=1e-4
    )
    if a > 0:
        totals = enc.fit_growth(np.diff(curve(a, r, 4)), form="cumulative", likelihood="log")
        assert (totals.a, totals.r, totals.b) == pytest.approx((a, r, 4), rel=1e-4)


@pytest.mark.parametrize("likelihood", ["poisson", "negative-binomial"])
def test_the_estimate_is_the_maximum_of_the_textbook_likelihood(likelihood):
    counts = noisy(curve(0.7, 0.5, 0.8), seed=3)
    assert not counts.all()
    fit = enc.fit_growth(counts, likelihood=likelihood, start=0, end=39)

    def loss(parameters):
        means, size = curve(*parameters[:3]), 1 / abs(parameters[3] or 1)
        law = (
            stats.poisson(means)
            if likelihood == "poisson"
            else stats.nbinom(size, size / (size + means))
        )
        return -law.logpmf(counts).sum()

    ours = [fit.a, fit.r, fit.b, fit.dispersion]
    assert loss(ours) <= optimize.minimize(loss, ours, method="Nelder-Mead").fun + 1e-3


def test_an_interval_ends_where_the_poisson_deviance_has_risen_enough():
    counts = np.random.default_rng(1).poisson(curve(0.7, 0.5, 3))
    fit = enc.fit_growth(counts, likelihood="poisson")

    def least_loss(a):
        def loss(logs):
            return -stats.poisson.logpmf(counts, curve(a, *np.exp(logs))).sum()

        return optimize.minimize(loss, np.log([fit.r, fit.b]), method="Nelder-Mead").fun

    rises = [2 * (least_loss(end) - least_loss(fit.a)) for end in fit.interval("a")]
    assert rises == pytest.approx([3.841, 3.841], abs=0.02)
    region = fit.region()
    assert region.a.min() < fit.interval("a")[0] < fit.interval("a")[1] < region.a.max()
    assert region.r.min() < fit.interval("r")[0] < fit.r < fit.interval("r")[1] < region.r.max()


def test_intervals_for_case_counts_cover_the_truth():
    covered = []
    for seed in range(500):
        counts = noisy(curve(0.75, 0.5, 3, np.arange(43)), seed)
        fit = enc.fit_growth(counts[:40], end=39)
        (low, high), ahead = fit.interval("a"), fit.forecast(3).iloc[-1]
        covered.append([low <= 0.75 <= high, ahead.lower <= counts[-1] <= ahead.upper])
    assert np.mean(covered, axis=0) == pytest.approx([0.94, 0.94], abs=0.04)


def test_intervals_for_generation_sizes_cover_the_truth():
    graph = enc.graphs.random_regular(10**6, 4, seed=1)
    study = enc.growth_study(graph, runs=520, seed=1, twin=False)
    ends = np.array([enc.fit_generations(sizes).interval("a") for sizes in study.generation_sizes])
    assert len(ends) >= 500
    assert 0.90 <= ((ends[:, 0] <= 1) & (ends[:, 1] >= 1)).mean() <= 0.98


def test_generations_on_the_square_lattice():
    fit = pickle.loads(pickle.dumps(enc.fit_generations([1, *range(4, 80, 4)])))
    assert (fit.a, fit.r, fit.b) == pytest.approx((0, 4, 0), abs=1e-4)
    assert fit.forecast(2).to_numpy().ravel() == pytest.approx([80] * 3 + [84] * 3, abs=0.01)


@pytest.mark.parametrize("first", [0, 3])
def test_a_curve_that_starts_from_nearly_nothing(first):
    counts = noisy(0.5 * T**2 + 1e-3, seed=2)
    counts[:2] = first, 0
    fit = enc.fit_growth(counts, start=0)
    low, high = fit.interval("a")
    assert 0.35 < low < fit.a < high < 0.7
    assert fit.compare().index[0] == "polynomial"
    mean, lower, upper = fit.forecast(1).iloc[0]
    assert mean == pytest.approx(0.5 * 40**2, rel=0.15)
    # The fit's own error widens the scatter of a count, but only a little.
    least, most = stats.nbinom.interval(0.95, 1 / fit.dispersion, 1 / (1 + fit.dispersion * mean))
    assert 0.85 * least < lower < least < most < upper < 1.15 * most


def test_counts_in_the_billions():
    fit = enc.fit_growth(noisy(curve(1, 0.6, 10), seed=1, size=200))
    assert fit.interval("a") == pytest.approx((1, 1), abs=0.003)
    assert fit.dispersion == pytest.approx(1 / 200, rel=0.6)


@pytest.mark.parametrize(
    ("growth", "a", "r"), [("exponential", 1, 0.15), ("polynomial", 0.6, 1), ("linear", 0, 9)]
)
def test_aicc_prefers_the_true_growth(growth, a, r):
    best = [enc.fit_growth(noisy(curve(a, r, 5), seed)).compare().index[0] for seed in range(15)]
    assert best.count(growth) >= 11


def test_dates_set_the_window_and_the_unit():
    counts = noisy(curve(1, 0.35, 5, T[:20]), seed=1)
    weekly = pd.Series(counts, pd.date_range("2020-01-06", periods=20, freq="7D"))
    fit = pickle.loads(pickle.dumps(enc.fit_growth(weekly, start="2020-01-13", end="2020-04-07")))
    assert fit.window == (pd.Timestamp("2020-01-13"), pd.Timestamp("2020-04-06"))
    assert fit.r * 7 == pytest.approx(enc.fit_growth(counts[1:14]).r)
    assert fit.forecast(1).index[0] == pd.Timestamp("2020-04-13")
    assert "window: 2020-01-13 to 2020-04-06" in repr(fit)


def test_the_rising_phase_is_that_of_the_first_wave():
    days = np.arange(200)
    waves = 400 * np.exp(-(((days - 70) / 14) ** 2)) + 900 * np.exp(-(((days - 160) / 14) ** 2))
    first, last = enc.fit_growth(noisy(waves + 0.5, seed=1)).window
    assert (first, last) == pytest.approx((36, 70), abs=6)


def test_the_end_of_exponential_growth():
    means = 3 * np.exp(0.25 * np.minimum(T, 20))
    found = [enc.fitting.end_of_exponential(noisy(means, seed), end=39) for seed in range(12)]
    assert_mean([one.time for one in found], 20)
    assert sum(one.earliest <= 20 <= one.latest for one in found) >= 10
    assert enc.fitting.end_of_exponential(noisy(curve(1, 0.2, 3), seed=1)).time is None

    shapes = enc.fitting.rolling_shape(noisy(means, seed=1), end=39)
    assert shapes.lower[20] < 1 < shapes.upper[20]
    assert shapes.upper[39] < 0.8


def test_r0_from_a_growth_rate():
    for law, expected in [
        (4, np.exp(0.8)),
        (stats.expon(scale=4), 1.8),
        ({"mean": 4, "sd": 2}, 1.2**4),
        ([0, 0.5, 0.5], 2 / (np.exp(-0.2) + np.exp(-0.4))),
    ]:
        assert enc.fitting.r0_from_rate(0.2, law) == pytest.approx(expected)
    r0 = enc.fit_growth(noisy(curve(1, 0.2, 3), seed=1)).r0({"mean": 4, "sd": 2})
    assert r0.lower < 1.2**4 < r0.upper
    with pytest.warns(UserWarning, match="not exponential"):
        enc.fit_growth(noisy(curve(0, 9, 3), seed=1)).r0(4)


def test_rt_recovers_a_renewal_process():
    chances = stats.gamma(9, scale=1 / 3).expect
    law = [
        chances(lambda x, k=k: max(0, 1 - abs(x + 1 - k)), lb=max(k - 2, 0), ub=max(k, 1))
        for k in range(20)
    ]
    cases = [1e6]
    for day in range(1, 40):
        cases.append((1.8 if day < 20 else 0.7) * np.dot(cases[::-1][:19], law[1 : day + 1]))
    table = enc.estimate_rt(np.round(cases), {"mean": 4, "sd": 1})
    assert table["mean"][[19, 39]].tolist() == pytest.approx([1.8, 0.7], rel=1e-4)


def test_windows_that_the_data_hardly_inform_are_flagged():
    table = enc.estimate_rt([0] * 9 + [20] * 12 + [0] * 12, [0, 0.5, 0.5])
    assert table.uninformed[[8, 9, 10, 11, 26, 27]].tolist() == [
        True,
        True,
        True,
        False,
        False,
        True,
    ]
    assert (table["mean"][8], table.sd[8]) == pytest.approx((5, 5))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: enc.fit_growth([1, 2, 4]), "too short"),
        (lambda: enc.fit_growth([0] * 20), "all zero"),
        (lambda: enc.fit_growth(range(60, 0, -2)), "falling"),
        (lambda: enc.fit_growth([7] * 20), "flat or falling"),
        (lambda: enc.fit_growth([1, 2, -4, 8, 9]), "got -4.0 at position 2"),
        (lambda: enc.fit_growth(T + 0.5), "needs whole counts"),
        (lambda: enc.fit_growth(T, start=50), "start and end must enclose"),
        (lambda: enc.fit_growth(pd.Series(T, T**2)), "at even, rising times"),
        (lambda: enc.fit_growth(T).interval("a", 95), "level must be between 0 and 1"),
        (lambda: enc.fit_generations([1, 4, 9, 20, 6, 1]), "falling by the end"),
        (lambda: enc.estimate_rt(T, [0.5, 0.5]), "day 0, which must have probability 0"),
        (lambda: enc.estimate_rt(T, (4.7, 2.9)), "or a dict such as"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("counts", [[7, 6, 8, 7, 7, 8], [10, 10, 10, 10, 11], [3, 2, 2, 2, 8]])
def test_flat_or_few_counts_leave_the_doubling_time_open(counts):
    fit = enc.fit_growth(counts)
    low, high = fit.interval("doubling_time")
    assert 0 <= low <= fit.doubling_time <= high
    assert high > 100
    assert fit.interval("a")[0] < 1 < fit.interval("a")[1]
    assert fit.doubling_time > 0.4 * np.log(2) / np.log(counts[-1] / min(counts))


@given(
    st.lists(st.integers(0, 12), min_size=5, max_size=9),
    st.sampled_from(["incidence", "cumulative"]),
)
@settings(max_examples=25)
@example([1, 2, 1, 5, 1], "incidence")
@example([2, 7, 2, 9, 1, 7], "incidence")
@example([2, 7, 2, 9, 1, 7], "cumulative")
def test_any_few_counts_give_ordered_intervals_or_a_reason(counts, form):
    try:
        fit = enc.fit_growth(counts, form=form)
    except NothingToFitError:
        return
    for name in ("a", "r", "b", "doubling_time"):
        low, high = fit.interval(name)
        assert low <= getattr(fit, name) <= high
    assert str(fit)


def test_the_search_for_a_bend_finds_what_trying_all_would_with_few_trials():
    for last in (10, 149, 1000, 100_000):
        losses = ((np.arange(last + 1) - 0.37 * last) / (0.02 * last)) ** 2
        tried = []
        search = BendSearch(
            lambda i, losses=losses, tried=tried: tried.append(i) or losses[i], 3, last
        )
        plausible = np.flatnonzero(losses <= losses.min() + 4)
        assert search.best() == losses.argmin()
        assert search.outermost_within(4) == (plausible[0], plausible[-1])
        assert len(tried) < 300


def test_start_and_end_are_spelt_as_the_file_spells_its_dates(saved):
    days = pd.date_range("2020-01-25", periods=120)
    counts = np.round(5 * 1.05 ** np.arange(120) + 9 * (np.arange(120) % 2)).astype(int)

    def read(form):
        rows = "".join(f"{day:{form}},{n}\n" for day, n in zip(days, counts, strict=True))
        return enc.read_cases(saved(f"date,new cases\n{rows}", "cases.csv"))

    for form, end in [
        ("%d/%m/%Y", "03/04/2020"),
        ("%m/%d/%Y", "4/3/20"),
        ("%Y-%m-%d", "03.04.2020"),
    ]:
        assert enc.fit_growth(read(form), end=end).window[1] == pd.Timestamp("2020-04-03")
    plain = read("%Y-%m-%d")
    assert enc.fit_growth(plain, end="03/12/2020").window[1] == pd.Timestamp("2020-03-12")
    with pytest.raises(ValueError, match="could be day first or month first"):
        enc.fit_growth(plain, end="03/04/2020")
