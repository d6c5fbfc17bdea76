"""The laws of waiting times, against scipy's."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.statistics import assert_follows, assert_mean, assert_pmf
from scipy import stats

import epinetcore as enc

LONERS = enc.Graph.from_edges([], n_nodes=100_000)
HISTOGRAM = stats.rv_histogram(([1, 0, 3], [0, 1, 2, 5]), density=False)


def engine_law(law):
    return enc.SIR(1, infectious_period=law)._engine.stages.infectious


def periods(law):
    model = enc.SIR(1, infectious_period=law)
    return enc.simulate(LONERS, model, seed=1, initial_infected=LONERS.labels).recovery_times


@pytest.mark.parametrize(
    "law",
    [
        stats.gamma(0.3),
        stats.gamma(a=4.5, loc=1, scale=2),
        stats.erlang(3, 0, 0.5),
        stats.weibull_min(1.7, scale=3),
        stats.lognorm(0.8, scale=5),
        stats.expon(2, 3),
        stats.invgauss(0.5, scale=4),
        stats.uniform(1, 2),
        HISTOGRAM,
    ],
    ids=lambda law: getattr(law, "dist", law).name,
)
def test_a_frozen_scipy_law_is_drawn_as_it_is(law):
    assert_follows(periods(law), law.cdf)
    times = law.ppf(np.linspace(0.0005, 0.9995, 1000))
    assert -np.expm1(-engine_law(law).hazard_by(times)) == pytest.approx(law.cdf(times), abs=1e-8)


@given(
    family=st.sampled_from([stats.gamma, stats.weibull_min, stats.lognorm]),
    log_shape=st.floats(-0.9, 1),
    log_scale=st.floats(-20, 20),
)
def test_hazards_and_their_inverses_are_exact_in_both_tails(family, log_shape, log_scale):
    law = family(
        10 ** (log_shape * (1 + 3 * (family is stats.gamma and log_shape > 0))), scale=10**log_scale
    )
    hazards = np.geomspace(1e-13, 300, 60)
    times = engine_law(law).time_at(hazards)
    expected = np.where(hazards < 1, -np.log1p(-law.cdf(times).clip(max=0.9)), -law.logsf(times))
    assert expected == pytest.approx(hazards, rel=1e-7, abs=0)
    assert engine_law(law).hazard_by(times) == pytest.approx(hazards, rel=1e-7, abs=0)


@pytest.mark.parametrize("family", ["gamma", "weibull", "Log-Normal"])
def test_a_law_by_mean_and_sd_has_them(family):
    times = periods(f"{family}(mean=5, sd=2)")
    assert_mean(times, 5)
    assert_mean((times - 5) ** 2, 4)


@pytest.mark.parametrize(
    ("law", "pmf"),
    [
        ({1: 0.2, 3: 0.8, 2: 0}, [0, 0.2, 0, 0.8]),
        ([3, 1, 3, 3, 0], [0.2, 0.2, 0, 0.6]),
        ("table(2=1, 0=3)", [0.75, 0, 0.25]),
        (stats.rv_discrete(values=([1, 2], [0.4, 0.6]))(loc=1), [0, 0, 0.4, 0.6]),
        (pd.Series([3, 1, 3, 3]).value_counts(), [0, 0.25, 0, 0.75]),
        (pd.Series([3, 1, 3, 3]), [0, 0.25, 0, 0.75]),
        (stats.poisson(3), stats.poisson(3).pmf(range(30))),
    ],
    ids=["dict", "observations", "text", "rv_discrete", "value_counts", "column", "poisson"],
)
def test_tables(law, pmf):
    times = periods(law)
    assert (times == times.round()).all()
    assert_pmf(times.astype(int), pmf)


def test_a_gamma_time_to_transmission_races_the_period():
    pairs = enc.Graph.from_edges(np.arange(400_000).reshape(-1, 2), directed=True)
    wait = stats.gamma(2.5, scale=0.8)
    model = enc.SIR(transmission_time=wait, infectious_period=2)
    one = enc.simulate(pairs, model, seed=1, initial_infected=pairs.labels[::2])
    assert_mean(np.isfinite(one.infection_times[1::2]), wait.cdf(2))
    assert_follows(one.tree.generation_intervals, lambda t: wait.cdf(t) / wait.cdf(2))


def test_a_model_with_a_law_is_a_small_value():
    model = enc.SIR(0.5, infectious_period=stats.gamma(2, scale=3))
    assert model == enc.SIR(0.5, infectious_period=model.infectious_period)
    assert repr(model) == "SIR(tau=0.5, infectious_period='gamma(shape=2.0,scale=3.0)')"
    assert repr(enc.SI(transmission_time=range(100))) == "SI(transmission_time='table(100 points)')"


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (-1, "a time must be between 0 and"),
        (np.nan, "must be a finite number"),
        ("gamma(5,2)", "name the parameters"),
        ("gamma(mean=5)", "takes mean and sd, or shape and scale"),
        ("gamma(mean=5,sd=0)", "mean and sd must be above 0"),
        ("gamma(mean=5,sd=1e-9)", "the shape"),
        ("cauchy(mean=5,sd=1)", "expected a number, or a distribution"),
        ("cdf(0=0,1=0.5)", "from 0 to 1"),
        ({1: -0.5, 2: 1.5}, "a probability or count must be"),
        ([], "a time whose probability is above 0"),
        ([0.2, 0.5, 0.3], "like probabilities"),
        (stats.poisson(5).pmf(range(11)), "like probabilities"),
        (pd.Series({4: 30, 5: 50}), "could be either"),
        ({"mean": 5}, "must have the keys"),
        (np.timedelta64(5, "D"), "must be a number"),
        (stats.norm(5, 1), "no times below 0"),
        (stats.gamma(-1), "valid parameters"),
        (stats.gamma, "must be frozen"),
        (lambda: 1, "must be a time, text such as"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_law_is_named(law, message):
    with pytest.raises((ValueError, TypeError), match=f"latent_period.*{message}"):
        enc.SEIR(1, gamma=1, latent_period=law)


GAMMA = [
    "gamma(mean=5,sd=2)",
    "Gamma(shape=6.25, scale=0.8)",
    "5,2",
    "mean=5, sd=2",
    '{"mean": 5, "sd": 2}',
    {"mean": 5, "sd": 2},
    stats.gamma(6.25, scale=0.8),
    stats.make_distribution(stats.gamma)(a=6.25) * 0.8,
]
CASES = np.round(20 * 1.1 ** np.arange(30))


@pytest.mark.parametrize("form", GAMMA, ids=range(len(GAMMA)))
def test_every_form_serves_every_use(form):
    ring = enc.graphs.torus(30, 1)
    for make in (
        lambda given: (enc.SIR(1, infectious_period=given), None),
        lambda given: (enc.SI(0.2), enc.Isolation(1, given)),
    ):
        found, expected = (
            enc.ensemble(ring, model, 20, seed=1, interventions=measure).durations
            for model, measure in map(make, [form, GAMMA[0]])
        )
        assert found == pytest.approx(expected, rel=1e-5)
    assert enc.fitting.r0_from_rate(0.2, form) == pytest.approx(1.16**6.25, rel=1e-6)
    times = np.linspace(1, 20, 5)
    assert enc.theory.branching_incidence(times, [2], form) == pytest.approx(
        2 * stats.gamma.pdf(times, 6.25, scale=0.8), rel=1e-6
    )
    # The newer kind does not name its family, so it is not shifted as EpiEstim shifts a gamma.
    assert enc.estimate_rt(CASES, form)["mean"].to_numpy() == pytest.approx(
        enc.estimate_rt(CASES, GAMMA[0])["mean"].to_numpy(),
        rel=0.03 if hasattr(form, "icdf") else 1e-9,
    )


@pytest.mark.parametrize(
    ("form", "by_day"),
    [
        (3, [0, 0, 0, 1]),
        (2.25, [0, 0, 0.75, 0.25]),
        (0.5, [0, 1]),
        ({1: 1, 3: 3}, [0, 0.25, 0, 0.75]),
        (pd.Series([0.25, 0.75], index=[1, 3]), [0, 0.25, 0, 0.75]),
        (pd.Series([0, 1.0], index=[1, 2]), [0, 0, 1]),
        (stats.Uniform(a=1, b=3), [0, 0.25, 0.5, 0.25]),
        (stats.randint(1, 3), [0, 0.5, 0.5]),
    ],
)
def test_a_serial_interval_is_shared_between_the_days_around_it(form, by_day):
    expected = enc.estimate_rt(CASES, by_day)["mean"].to_numpy()
    assert enc.estimate_rt(CASES, form)["mean"].to_numpy() == pytest.approx(expected)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")
def test_a_discrete_distribution_of_the_newer_kind():
    assert enc.fitting.r0_from_rate(0.3, stats.Binomial(n=4, p=0.5)) == pytest.approx(
        ((1 + np.exp(-0.3)) / 2) ** -4
    )


def test_the_growth_rate_of_any_family():
    expected = 1 / stats.lognorm(0.5, scale=4).expect(lambda time: np.exp(-0.2 * time))
    text = f"lognormal(mu={np.log(4)},sigma=0.5)"
    assert enc.fitting.r0_from_rate(0.2, text) == pytest.approx(expected, rel=1e-8)
