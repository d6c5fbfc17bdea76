"""Posteriors, forecasts and effects, against exact ones and against fresh outbreaks."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import epinetcore as enc
from epinetcore.calibration._prior import shortest_interval

pytestmark = pytest.mark.xdist_group("posteriors")

PEOPLE = 300
ALONE = enc.Graph.from_edges([], n_nodes=PEOPLE)
RATES = np.linspace(0.05, 0.5, 2001)
STILL_ILL = [300, 243, 201, 160, 133]


def moments(values, weights):
    mean = np.average(values, weights=weights)
    return mean, np.sqrt(np.average((values - mean) ** 2, weights=weights))


def assert_matches(draws, mean, sd):
    """The mean is fitted to 2.5 times as many simulations as there are draws."""
    assert abs(draws.mean() - mean) < 4 * sd / np.sqrt(len(draws))
    assert draws.std() / sd == pytest.approx(1, abs=4 / np.sqrt(2 * len(draws)))


def recovery_likelihood(still_ill):
    ill = np.array(still_ill)[:, None]
    return stats.binom.pmf(ill[1:], ill[:-1], np.exp(-RATES)).prod(axis=0)


@pytest.fixture(scope="module")
def recoveries():
    """Nobody is infected, so each count is binomial given the one before."""
    parameters = {"tau": 0, "gamma": "uniform(0.05,0.5)"}
    return enc.calibrate(
        STILL_ILL, ALONE, "sir", parameters, 6000, observed="current I", n_initial=PEOPLE, seed=1
    )


def test_a_rate_of_recovery_has_its_exact_posterior(recoveries):
    assert_matches(recoveries.samples.gamma, *moments(RATES, recovery_likelihood(STILL_ILL)))
    assert recoveries.model.gamma == pytest.approx(recoveries.samples.gamma.median(), rel=1e-6)
    assert recoveries.check.cautions == []


@pytest.mark.parametrize("counts", [[300, 270, 248, 221, 205], [300, 215, 150]])
def test_other_counts_have_theirs_with_no_new_simulation(recoveries, counts, monkeypatch):
    monkeypatch.delattr(enc._core, "ensemble")
    other = recoveries.for_cases(counts)
    assert_matches(other.samples.gamma, *moments(RATES, recovery_likelihood(counts)))


def test_a_forecast_carries_on_from_the_last_count(recoveries):
    ahead, weights = recoveries.forecast(3), recovery_likelihood(STILL_ILL)
    assert ahead.samples.index.tolist() == [5, 6, 7]
    sizes = np.arange(STILL_ILL[-1] + 1)
    for steps in 1, 3:
        chances = stats.binom.pmf(sizes[:, None], STILL_ILL[-1], np.exp(-steps * RATES)) @ weights
        assert_matches(ahead.samples.iloc[steps - 1], *moments(sizes, chances))


def test_a_new_outbreak_holds_both_chance_and_the_posterior(recoveries):
    sizes, rates = np.arange(PEOPLE + 1), recoveries.samples.gamma.to_numpy()[:250]
    chances = stats.binom.pmf(sizes[:, None], PEOPLE, np.exp(-4 * rates)).sum(axis=1)
    assert_matches(recoveries.predict().samples.loc[4], *moments(sizes, chances))


def final_size_chances(n, tau):
    """Of Markov SIR with gamma = 1 and one first case, by stepping through its events."""
    states, chances = {(n - 1, 1): np.ones_like(tau)}, np.zeros((n + 1, len(tau)))
    while states:
        following = {}
        for (s, i), chance in states.items():
            if i == 0:
                chances[n - s] += chance
                continue
            infection = tau * s / (tau * s + 1)
            for state, step in ((s - 1, i + 1), infection), ((s, i - 1), 1 - infection):
                if state[0] >= 0:
                    following[state] = following.get(state, 0) + chance * step
        states = following
    return chances


@pytest.mark.parametrize("least", [1, 2])
def test_final_sizes_alone_give_the_exact_posterior(least):
    sizes = [size for size in [1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 7, 7, 8] if size >= least]
    fit = enc.calibrate(
        sizes,
        enc.graphs.complete(8),
        "sir",
        {"tau": "uniform(0.08,0.6)"},
        4000,
        observed="final size",
        min_size=least,
        seed=1,
    )
    tau = np.linspace(0.08, 0.6, 500)
    chances = final_size_chances(8, tau)
    assert_matches(
        fit.samples.tau, *moments(tau, (chances / chances[least:].sum(0))[sizes].prod(0))
    )
    assert fit.predict().samples.min().min() == least


def test_eyam_has_the_posterior_of_its_exact_likelihood(data):
    fit = enc.calibrate(
        pd.read_csv(data / "cases/small/eyam_1666.csv"),
        enc.graphs.complete(261),
        enc.SIR,
        {"tau": "loguniform(0.005,0.1)", "gamma": "loguniform(1,10)"},
        observed={"S": "current S", "I": "current I"},
        n_initial=7,
        seed=1,
    )
    for name, mean, low, high in ("gamma", 3.218, 2.682, 3.827), ("tau", 0.01969, 0.01638, 0.02345):
        assert fit.samples[name].mean() == pytest.approx(mean, rel=0.05)
        assert 0.85 < np.ptp(fit.interval(name, 0.95)) / (high - low) < 1.3
    assert fit.check.resembles


TOWN = enc.graphs.erdos_renyi(1500, 8, seed=1)
PRIORS = {"r0": "uniform(1.3,3.5)", "reporting": "uniform(0.2,0.8)", "gamma": 0.25}


def town_outbreak(r0, reporting, seed, **options):
    model = enc.SIR.from_r0(r0, TOWN, gamma=0.25)
    daily = enc.simulate(TOWN, model, seed=seed, n_initial=8, **options).incidence(dt=1)
    return np.random.default_rng(seed).binomial(np.pad(daily, (0, 40))[:40], reporting)


@pytest.fixture(scope="module")
def town():
    # Isolation of nobody has a delay that no counts can tell.
    idle = {"isolation.share": 0, "isolation.delay": "uniform(1,3)"}
    counts = town_outbreak(2, 0.5, 1)
    return enc.calibrate(counts, TOWN, enc.SIR, PRIORS | idle, 2500, n_initial=8, seed=1)


@pytest.mark.filterwarnings("ignore:No simulation resembles")
def test_intervals_cover_in_fresh_outbreaks_as_the_check_says(town):
    truths = np.random.default_rng(2).uniform([1.3, 0.2], [3.5, 0.8], (300, 2))
    fits = [town.for_cases(town_outbreak(*truth, seed)) for seed, truth in enumerate(truths, 9)]
    for name, truth, widest in zip(PRIORS, truths.T, (0.8, 0.15), strict=False):
        for level in 0.5, 0.9:
            low, high = np.transpose([fit.interval(name, level) for fit in fits])
            error = np.sqrt(level * (1 - level) / len(fits))
            assert abs(np.mean((low <= truth) & (truth <= high)) - level) < 3.5 * error
        assert np.median(high - low) < widest
        assert abs(town.check.coverage[name] - 0.9) < 3.5 * np.sqrt(0.09 / town.check.n_held_out)
    assert np.mean([fit.check.resemblance for fit in fits]) == pytest.approx(0.5, abs=0.08)
    assert sum(not fit.check.resembles for fit in fits) <= 4


def test_the_check_names_what_the_counts_did_not_inform(town):
    assert town.check.uninformed == ["isolation.delay"]
    assert town.to_frame().informed.to_dict() == {
        "r0": True,
        "isolation.delay": False,
        "reporting": True,
    }
    assert "isolation.delay" not in str(town).partition("Caution")[0]
    assert town.check.at_edge == []


@pytest.mark.filterwarnings("ignore:No simulation resembles")
def test_the_check_sees_a_posterior_press_on_its_prior(town):
    check = town.for_cases(town_outbreak(2.5, 0.83, 3)).check
    assert check.at_edge == ["reporting"]
    assert any("upper end of its prior, 0.8" in caution for caution in check.cautions)


def test_counts_that_the_model_cannot_make_get_no_estimate(town):
    two_waves = town_outbreak(3, 0.4, 1)
    two_waves[20:] += two_waves[:20]
    with pytest.warns(UserWarning, match="No simulation resembles.*differ most in the sum of"):
        fit = town.for_cases(two_waves)
    assert not fit.check.resembles
    assert "R0 at" not in str(fit)
    assert "No simulation resembles" in str(fit.forecast(2))


@pytest.mark.filterwarnings("ignore:No simulation resembles")
def test_the_check_sees_counts_that_scatter_too_much(town):
    counts = town_outbreak(2, 0.5, 1).reshape(-1, 2).sum(axis=1)
    check = town.for_cases(np.column_stack([0 * counts, counts]).ravel()).check
    assert any("jump about" in caution and "Fit noise" in caution for caution in check.cautions)


def test_cases_averted_carry_the_uncertainty_of_the_posterior(town):
    distancing = enc.Change(time=5, factor=0.6)
    effect = town.cases_averted(distancing, 30)
    r0 = town.samples.r0.to_numpy()[: len(effect.averted)]

    def at(value):
        model = enc.SIR.from_r0(value, TOWN, gamma=0.25)
        runs = enc.cases_averted(TOWN, model, distancing, 1000, n_initial=8, seed=2).to_frame()
        return runs[runs.baseline > 200].mean()

    grid = np.linspace(r0.min(), r0.max(), 5)
    known = pd.DataFrame([at(value) for value in grid])
    for found, name in (effect.baseline, "baseline"), (effect.averted, "averted"):
        gaps = found - np.interp(r0, grid, known[name])
        assert abs(gaps.mean()) < 4 * gaps.std() * np.sqrt(1 / len(gaps) + 30 / 3000) + 3
    assert np.corrcoef(r0, effect.baseline)[0, 1] > 0.95
    assert effect.share_interval()[0] < effect.share < effect.share_interval()[1]
    assert town.cases_averted(distancing, 1, until=5).interval() == (0, 0)
    assert town.cases_averted(runs=1).interval() == (0, 0)  # its own isolation reaches nobody


@given(st.integers(0, 1000), st.sampled_from([0.5, 0.8, 0.9, 0.99]), st.integers(100, 500))
def test_an_interval_spans_enough_draws_to_cover_a_new_one(seed, level, count):
    draws = np.random.default_rng(seed).gamma(1 + seed % 5, size=count)
    low, high = shortest_interval(draws, level)
    gaps_inside = ((low <= draws) & (draws <= high)).sum() - 1
    assert 0 <= gaps_inside - min(level * (count + 1), count - 1) < 1 + 1e-6


def test_an_interval_reaches_the_end_that_the_draws_favour_and_is_central_otherwise():
    even = (np.arange(999) + 1) / 1000
    assert shortest_interval(even, 0.9) == pytest.approx([0.05, 0.95])
    assert shortest_interval(-np.log(even), 0.9) == pytest.approx([0, np.log(10)], abs=0.02)
