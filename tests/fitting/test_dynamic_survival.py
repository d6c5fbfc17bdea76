import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares
from scipy.stats import chi2

import epinetcore as enc
from epinetcore.fitting import dynamic_survival
from epinetcore.fitting._survival.chance import chance_of
from epinetcore.fitting._survival.curve import solve
from epinetcore.fitting._survival.future import SurvivalStates

DAYS = np.arange(100)


def plain_shares(a, b, rho, steps):
    """The published equation, for 1 - S so that small shares keep their digits."""

    def slope(_, c):
        return (1 - c) * (a * np.log1p(-c) + b * c + b * rho)

    times = np.arange(steps + 1)
    return np.diff(solve_ivp(slope, (0, steps), [0], "DOP853", times, rtol=1e-10, atol=1e-20).y[0])


def expected(n=1e5, steps=60):
    return (n * plain_shares(0.25, 0.5, 1e-3, steps)).round()


def wave(peak):
    return np.exp(-(((DAYS - peak) / 7) ** 2) / 2)


def epidemics(people, first, runs):
    """On one graph, with a = 0.25 and b = 0.5 but for the index cases."""
    graph = enc.graphs.configuration(enc.graphs.sample_degrees("poisson(10)", people, 1), seed=1)
    for run in range(runs):
        counts = enc.simulate(
            graph, enc.SIR(0.05, 0.2), n_initial=first, seed=1, run=run
        ).incidence()
        counts[0] -= first
        yield counts


@pytest.fixture(scope="module")
def fit():
    return dynamic_survival(pd.Series(expected(), pd.date_range("2024-01-01", periods=60)))


@pytest.mark.parametrize(
    "parameters", [(0.3, 0.6, 1e-3), (10, 10.1, 1e-7), (0.003, 0.3, 1e-4), (1, 3, 1e-12), (1, 2, 1)]
)
def test_the_curve_solves_the_published_equation(parameters):
    shares = solve(*np.array(parameters)[:, None], np.arange(41.0)).shares[0]
    plain = plain_shares(*parameters, 40)
    assert shares[plain > 1e-14][:15] == pytest.approx(plain[plain > 1e-14][:15], rel=1e-4)
    assert shares == pytest.approx(plain, abs=1e-5 * plain.max())


def test_exact_counts_give_their_parameters(fit):
    exact = [0.25, 0.5, 1e-3, 2, 1e5, 0.25]
    table = fit.to_frame()
    assert table.estimate.to_numpy() == pytest.approx(exact, rel=3e-3)
    assert ((table.lower < exact) & (table.upper > exact)).all()
    assert fit.fitted.to_numpy() == pytest.approx(expected(), abs=1.5)
    assert fit.cautions == []
    assert str(fit).startswith("R0 is 2 (")


def test_the_estimates_maximise_the_plain_likelihood_with_gaps():
    counts = np.random.default_rng(1).poisson(expected(2e4, 45)).astype(float)
    counts[[0, 17, 18, 30, 44]] = np.nan
    known = ~np.isnan(counts)

    def deviance_residuals(logs):
        y, shares = counts[known], plain_shares(*np.exp(logs), 45)[known]
        means = y.sum() * shares / shares.sum()
        return np.sign(y - means) * np.sqrt(2 * (y * np.log(y / means) - y + means))

    best = least_squares(deviance_residuals, np.log([0.25, 0.5, 1e-3]), diff_step=1e-5).x
    found = dynamic_survival(counts)
    assert [found.a, found.b, found.rho] == pytest.approx(np.exp(best), rel=2e-3)
    n = counts[known].sum() / plain_shares(*np.exp(best), 45)[known].sum()
    assert found.n == pytest.approx(n, rel=1e-3)


def test_ohio(data):
    cases = enc.read_cases(data / "cases/ohio/oh_040820.csv", count="daily_confirm")
    ohio = dynamic_survival(cases)
    assert [ohio.a, ohio.b] == pytest.approx([0.337, 0.584], abs=5e-4)
    assert ohio.r0 == pytest.approx(1.73, abs=5e-3)
    assert ohio.n == pytest.approx(9968, abs=3)
    assert ohio.interval("r0") == (1, np.inf)
    with pytest.warns(UserWarning, match="a fall that the counts do not show yet"):
        ohio.forecast(14)


def test_chance_matches_the_engine():
    """A complete graph has the very noise that the approximation takes."""
    people, first, runs, edges = 2000, 100, 1500, np.array([0, 4, 9, 16, 30])
    model = enc.SIR(0.5 / (people - first), 0.25)
    many = enc.ensemble(
        enc.graphs.complete(people), model, runs, n_initial=first, times=edges, seed=1
    )
    chance = chance_of(0.25, 0.5, first / (people - first), people - first, edges)
    theory = (chance.infection + chance.recovery)[:4, :4]
    scales = np.sqrt(np.outer(theory.diagonal(), theory.diagonal()))
    measured = np.cov(np.diff(many.S.astype(float)).T)
    assert (abs(measured - theory) / scales).max() < 3.5 * np.sqrt(2 / runs)


def test_intervals_match_the_spread_over_simulated_epidemics():
    people, first, runs = 200_000, 400, 8
    b = 0.5 * (1 - first / people)
    truth = {"a": 0.25, "b": b, "rho": first / (people - first), "r0": 4 * b, "n": people - first}
    fits = [dynamic_survival(counts) for counts in epidemics(people, first, runs)]
    for name, value in truth.items():
        estimates = np.array([getattr(one, name) for one in fits])
        lower, upper = np.transpose([one.interval(name) for one in fits])
        assert ((lower < value) & (value < upper)).sum() >= runs - 2  # 99% likely
        error = np.mean([np.ptp(one.interval(name, 0.6827)) / 2 for one in fits])
        assert abs(estimates.mean() - value) < 3 * error / np.sqrt(runs)
        squares = (((estimates - value) / error) ** 2).sum()
        assert chi2.ppf(0.001, runs) < squares < chi2.ppf(0.999, runs)


def test_intervals_are_nested(fit):
    for name in fit.to_frame().index:
        lows, highs = np.array([fit.interval(name, level) for level in (0.1, 0.5, 0.95, 0.99)]).T
        assert (np.diff(lows) < 0).all()
        assert (np.diff(highs) > 0).all()


def test_weekly_counts_give_rates_per_day():
    sums = expected(steps=70).reshape(-1, 7).sum(axis=1)
    weekly = dynamic_survival(pd.Series(sums, pd.date_range("2024-01-06", periods=10, freq="7D")))
    assert [weekly.a, weekly.b, weekly.n] == pytest.approx([0.25, 0.5, 1e5], rel=3e-3)
    assert weekly.forecast(1).index[0] == pd.Timestamp("2024-03-16")
    undated = dynamic_survival(sums.tolist())
    assert undated.interval("a") == pytest.approx(7 * np.array(weekly.interval("a")))
    assert "per step" in str(undated)


def test_before_the_peak_only_the_growth_rate_is_known():
    early = dynamic_survival(expected(steps=12))
    assert early.interval("r0") == (1, np.inf)
    assert early.interval("n")[1] == np.inf
    low, high = early.interval("growth_rate")
    assert 0.1 < low < 0.25 < high < 0.4
    assert str(early).startswith("These counts do not determine R0 or the effective population.")
    assert "before or near their peak" in early.cautions[0]


def test_growth_that_does_not_slow_has_no_estimate_of_r0():
    rising = dynamic_survival([10, 11, 13, 17, 24, 36, 58, 99])
    assert np.isnan([rising.a, rising.b, rising.r0]).all()
    assert (rising.rho, rising.n) == (0, np.inf)


def test_the_forecast_carries_on_the_curve():
    counts = expected(1e7, 44)
    cut = dynamic_survival(counts[:34])
    ahead = cut.forecast(10)
    assert ahead["median"].to_numpy() == pytest.approx(counts[34:], rel=0.01)
    assert ((ahead.lower < counts[34:]) & (counts[34:] < ahead.upper)).all()
    pd.testing.assert_frame_equal(cut.forecast(3), ahead.iloc[:3])


def test_continuations_have_the_mean_and_variance_of_a_branching_process():
    draws, a, b, first, days = 20_000, 0.25, 0.5, 50, 12
    values = [np.full(draws, value) for value in (a, b, first, 1e12, 1, 1, 0, 0)]
    last = SurvivalStates(*values, substeps=2).simulate(days)[-1]
    mean = first * b / (b - a) * np.diff(np.exp((b - a) * np.array([days - 1, days])))[0]
    assert abs(last.mean() - mean) < 3 * last.std() / np.sqrt(draws)
    variance = mean + mean**2 * (a + b) / (b - a) / first * -np.expm1(-(b - a) * (days - 0.5))
    assert last.var() == pytest.approx(variance, rel=4 * np.sqrt(2 / draws))


@pytest.mark.parametrize(
    "shape", [wave(25) + wave(70), 1 / (1 + np.exp(5 - DAYS / 4))], ids=["two waves", "plateau"]
)
def test_other_shapes_are_rejected(shape, ax):
    other = dynamic_survival(np.random.default_rng(1).poisson(300 * shape))
    assert not other.describes_counts
    assert str(other).startswith("The curve of a single SIR epidemic does not describe")
    assert other.interval("r0") == (1, np.inf)
    with pytest.warns(UserWarning, match="does not describe"):
        other.forecast(1)
    assert "best curve, which does not fit" in other.plot(ax).get_legend_handles_labels()[1]


def test_a_rise_that_the_curve_misses_is_not_called_flat():
    days = np.arange(250)
    means = np.where(days < 20, 4 * np.exp(0.16 * days), 40 * np.exp((20 - days) / 45))
    assert "does not describe" in str(dynamic_survival(np.random.default_rng(1).poisson(means)))


def test_doubtful_counts_get_cautions():
    counts = expected(steps=17)
    late = dynamic_survival((counts * np.append(np.ones(14), [0.8, 0.5, 0.2])).round())
    assert any("incompletely reported" in caution for caution in late.cautions)
    assert any(
        "running totals" in caution for caution in dynamic_survival(counts.cumsum()).cautions
    )
    assert any("well under way" in one for one in dynamic_survival(expected()[16:]).cautions)


@pytest.mark.parametrize(
    ("cases", "message"),
    [
        ([1, 5, 30], "too short"),
        ([0] * 9, "all zero"),
        ([1, 5, 30, -2, 9, 4], "0 or more, got -2"),
        ([1, 5, 30, 12.5, 9, 4], "whole numbers of cases, not rates or averages, got 12.5"),
        ([1, 5, 30, 1e15, 9, 4], "at most"),
        ([1, 2, 3, 2, 1, 0], "needs 20 cases spread over 4 counts, and has 9 in 5"),
        ([0, 0, 90, 9, 0, 0], "has 99 in 2"),
        ([90, 60, 40, 20, 9, 4], "flat or falling"),
        ([50, 52, 49, 55, 48, 51, 50], "flat or falling"),
        (pd.Series([1, 5, 30, 20, 9, 4], [0, 1, 2, 4, 5, 6]), "even, rising times"),
    ],
)
def test_bad_counts_are_refused(cases, message):
    with pytest.raises(ValueError, match=message):
        dynamic_survival(cases)


def test_bad_arguments_are_refused(fit):
    with pytest.raises(ValueError, match="name must be one of a, b, rho, r0, n"):
        fit.interval("R0")
    with pytest.raises(ValueError, match="level must be between 0 and 1"):
        fit.interval("r0", 95)
    with pytest.raises(ValueError, match="steps"):
        fit.forecast(0)


def test_a_saved_fit_is_not_refitted(fit, tmp_path, monkeypatch):
    fit.save(tmp_path / "fit.npz")
    monkeypatch.delattr("epinetcore.fitting._survival.likelihood.solve")
    loaded = enc.load(tmp_path / "fit.npz")
    assert str(loaded) == str(fit)
    assert loaded.interval("n", 0.8) == fit.interval("n", 0.8)
    pd.testing.assert_frame_equal(loaded.forecast(5), fit.forecast(5))


def test_the_plot_keeps_the_peak_in_view(fit, ax):
    assert fit.plot(ax, steps=2) is ax
    assert {"observed", "fitted curve", "95%"} <= set(ax.get_legend_handles_labels()[1])
    assert ax.get_ylim()[1] > expected().max()


@settings(max_examples=6)
@given(st.lists(st.integers(1, 10**6) | st.just(np.nan), max_size=8), st.integers(5, 10**6))
def test_any_counts_give_ordered_intervals_or_a_clear_refusal(tail, size):
    try:
        found, refusal = dynamic_survival([0, 1, size, 3 * size, 5 * size, 4 * size, *tail]), ""
    except ValueError as error:
        found, refusal = None, str(error)
    if found is None:
        assert "flat or falling" in refusal
        return
    table = found.to_frame()
    assert ((table.lower >= 0) & (table.lower <= table.upper)).all()
    assert np.nansum(found.fitted[found._observed.known]) == pytest.approx(found._region.n_cases)
    assert np.isfinite(found._states.simulate(3)).all()
