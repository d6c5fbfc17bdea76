"""How outbreaks are counted: the clock, the states, and reporting with its delay and noise."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.timed import contacts_of, random_records
from scipy import stats

import epinetcore as enc
from epinetcore.calibration._data import CaseData
from epinetcore.calibration._parameters import Parameters
from epinetcore.calibration._reporting import Reporting

ROWS = 20_000
TOWN = enc.graphs.erdos_renyi(200, 6, seed=1)


@pytest.fixture
def library(monkeypatch):
    """Calibrates as far as the simulations, and gives those."""
    monkeypatch.setattr(enc.Calibration, "_of", lambda library, data: library)
    return lambda *given, **options: enc.calibrate(*given, 500, seed=1, **options)


def draws_of(library, count=12):
    for row in range(0, 40 * count, 40):
        ranks = library.setup.parameters.ranks_by_name(library.draws.ranks[row])
        seeds = [enc._core.derive_seed(1, int(number)) for number in library.draws.networks[row]]
        yield row, library.setup.parameters.values(ranks), seeds


def test_counts_are_those_of_simulate_on_the_clock_of_the_data(library):
    table = pd.DataFrame(1, pd.date_range("2021-03-01", periods=9), ["onset", "well", "ill"])
    found = library(
        table,
        "lattice-like:n=300,degree=6",
        "seir",
        {
            "tau": "loguniform(0.3,2)",
            "latent_period": "weibull(shape=2,scale=uniform(1,2))",
            "rewire": "uniform(0,1)",
            "n_initial": "uniform(2,5)",
            "start": "uniform(2021-02-26,2021-03-04)",
            "change.time": "2021-03-03",
            "change.rewire": 0.01,
            "change.factor": "beta(4,2)",
        },
        observed={"onset": "new I", "well": "current S", "ill": "current E + I"},
    )
    assert found.grid.tolist() == list(range(10))
    for row, value, (seed, rewiring) in draws_of(found):
        local = enc.graphs.from_spec("lattice-like:n=300,degree=6", seed)
        change = enc.Change(
            time=max(2 - value["start"], 0),
            factor=value["change.factor"],
            graph=enc.graphs.rewire(local, 0.01, rewiring),
        )
        cases = enc.simulate(
            enc.graphs.rewire(local, value["rewire"], rewiring),
            enc.SEIR(tau=value["tau"], latent_period=value["latent_period"], gamma=1),
            seed=seed,
            run=row,
            n_initial=value["n_initial"],
            interventions=change,
        ).line_list()
        infected, ill, over = (
            (cases[name].to_numpy()[:, None] + value["start"] <= found.grid).sum(axis=0)
            for name in ("infection_time", "onset_time", "recovery_time")
        )
        assert (
            found.counts[row].tolist() == np.array([ill, 300 - infected, infected - over]).tolist()
        )
    assert {value["n_initial"] for _, value, _ in draws_of(found)} == {2, 3, 4, 5}


@pytest.mark.parametrize("model", ["sir", "reed-frost"])
def test_the_first_count_is_that_of_incidence(library, model):
    name = "tau" if model == "sir" else "p"
    found = library([1] * 6, TOWN, model, {name: "uniform(0.3,0.6)"}, n_initial=3)
    for row, value, (seed, _) in draws_of(found):
        disease = enc.SIR(gamma=1, **value) if model == "sir" else enc.ReedFrost(**value)
        daily = enc.simulate(TOWN, disease, seed=seed, run=row, n_initial=3).incidence(dt=1)
        assert np.diff(found.counts[row, 0]).tolist() == np.pad(daily, (0, 6))[:6].tolist()


def test_on_timed_contacts_the_start_moves_along_the_record(library):
    ward = contacts_of(random_records(40, 600, 30, seed=2))
    parameters = {"tau": "uniform(1,3)", "gamma": 0.1, "start": "uniform(-2,4)"}
    found = library([1] * 15, ward, "sir", parameters, start=5)
    for row, value, (seed, _) in draws_of(found):
        model = enc.SIR(value["tau"], 0.1)
        cases = enc.simulate(ward, model, seed=seed, run=row, start=5 + value["start"]).line_list()
        times = cases.infection_time.to_numpy()[:, None] + value["start"]
        assert found.counts[row, 0].tolist() == (times < found.grid).sum(axis=0).tolist()
    assert found.counts.max() > 10


def test_counts_that_do_not_match_the_record_of_contacts_are_pointed_out(library):
    ward = contacts_of(random_records(40, 600, 30, seed=2))
    with pytest.warns(UserWarning, match="record of contacts ends at time"):
        library([0, 1] * 20, ward, "sir", {"tau": "uniform(1,3)"})
    with pytest.warns(UserWarning, match="must be in that unit"):
        library(pd.Series([1, 1], [0, 0.001]), ward, "sir", {"tau": "uniform(1,3)"})


def test_a_disease_is_counted_by_its_own_states(library):
    states = {"I": enc.State(2, to={"R": 0.7, "D": 0.3}, infectiousness=1)}
    flu = enc.Disease(0.4, states)
    found = library([1] * 9, TOWN, flu, {"I.to.D": "uniform(0.1,0.5)"}, observed="new D")
    for row, value, (seed, _) in draws_of(found):
        disease, times = flu._with("I.to.D", value["I.to.D"]), np.arange(1, 10) - 1e-9
        many = enc.ensemble(TOWN, disease, row + 1, seed=seed, times=times)
        assert found.counts[row, 0, 1:].tolist() == many.counts["D"][row].tolist()


def days(*dates):
    return pd.to_datetime(list(dates))


@pytest.mark.parametrize(
    ("index", "observed", "edges"),
    [
        (range(3), "new cases", [0, 1, 2, 3]),
        (range(101, 104), "new cases", [0, 1, 2, 3]),
        (pd.RangeIndex(40, 43, name="week"), "new cases", [0, 7, 14, 21]),
        ([2, 5, 11], "new cases", [0, 2, 5, 11]),
        ([0, 0.5, 2], "current I", [0, 0, 0.5, 2]),
        (days("2020-03-01", "2020-03-08", "2020-03-15"), "new cases", [0, 7, 14, 21]),
        (days("2020-03-01", "2020-03-08", "2020-03-15"), "current I", [0, 1, 8, 15]),
        (days("2020-03-01", "2020-03-02", "2020-03-05"), "new cases", [0, 1, 2, 5]),
        (days("2020-01-01", "2020-02-01", "2020-03-01"), "new cases", [0, 31, 60, 91]),
        (pd.date_range("2021-03-27", periods=3, tz="Europe/Berlin"), "new cases", [0, 1, 2, 3]),
        (["2020-03-01", "2020-03-02", "2020-03-03"], "new cases", [0, 1, 2, 3]),
    ],
)
def test_the_index_gives_the_times(index, observed, edges):
    data = CaseData.of(pd.Series([1, 2, 3], index), observed)
    assert data.clock.edges.tolist() == edges
    longer = data.extended(2).clock
    assert longer.edges[:4].tolist() == edges
    assert len(longer.index) == 5


def reported(daily, given, index=None, first=0):
    """Of one outbreak with these true counts from day `first`, many times over."""
    index = range(len(daily) + first) if index is None else index
    data = CaseData.of(pd.Series(1, index), None)
    parameters = Parameters.of(given | {"r0": "uniform(1,2)"}, data.time_of).part(of_reports=True)
    reporting, random = Reporting(parameters, data), np.random.RandomState(1)
    grid = reporting.grid(first)
    totals = np.interp(grid, first + np.arange(len(daily) + 1), np.cumsum([0, *daily]))
    ranks = parameters.ranks_by_name(random.random_sample((ROWS, len(parameters.priors))))
    return reporting.report(np.tile(totals, (ROWS, 1, 1)), grid, ranks, random)[:, 0], ranks


def assert_moments(counts, mean, variance):
    assert (np.abs(counts.mean(axis=0) - mean) <= 4.5 * np.sqrt(variance / len(counts))).all()
    squares = (counts - mean) ** 2
    assert (np.abs(squares.mean(0) - variance) <= 4.5 * squares.std(0) / len(counts) ** 0.5).all()


def test_reporting_is_binomial_and_noise_makes_it_negative_binomial():
    true = np.array([0, 5, 400])
    assert_moments(reported(true, {"reporting": 0.3})[0], 0.3 * true, 0.21 * true)
    noisy = reported(true, {"reporting": 0.3, "reporting.cases": 0.5, "noise": 0.2})[0]
    assert_moments(noisy, true / 2, true / 2 + (0.1 * true) ** 2)


@pytest.mark.parametrize("step", [1, 7])
def test_each_case_is_delayed_by_itself(step):
    true = np.array([50, 0, 0, 300, 20] + [40] * 12)
    given = {"reporting": 0.8, "reporting_delay": "gamma(shape=2,scale=1.5)"}
    counts, _ = reported(true, given, range(0, 14, step), first=-3)
    ages = np.arange(0, 15, step)[:, None] - (np.arange(-3, 14) + 0.5)
    chances = 0.8 * np.diff(stats.gamma(2, scale=1.5).cdf(ages), axis=0)
    assert_moments(counts, chances @ true, chances * (1 - chances) @ true)


def test_a_fitted_delay_follows_its_draw():
    counts, ranks = reported(
        [100] + [0] * 39, {"reporting_delay": "exponential(mean=uniform(1,3))"}
    )
    means = 1 + 2 * ranks["reporting_delay.mean"]
    rounded_means = 0.5 / np.sinh(0.5 / means)
    gaps = counts @ np.arange(40) / 100 - rounded_means
    assert abs(gaps.mean()) < 4 * gaps.std() / ROWS**0.5
    assert gaps.std() == pytest.approx(np.sqrt(np.mean(means**2) / 100), rel=0.05)


@given(st.lists(st.integers(0, 50), min_size=2, max_size=5), st.integers(0, 3))
def test_a_fixed_delay_shifts_the_counts_and_loses_nobody(daily, delay):
    counts, _ = reported(daily + [0] * delay, {"reporting_delay": delay})
    assert (counts == [0] * delay + daily).all()
