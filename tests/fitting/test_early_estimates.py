import numpy as np
import pytest
from scipy import optimize, stats

from epinetcore import fitting

T = np.arange(1, 201) / 20


def test_reproduction_numbers_by_generation():
    sizes = [1, 4, 6, 3, 0]
    for method, expected in [
        ("instantaneous", [np.nan, 4, 1.5, 0.5, 0]),
        ("cumulative", [np.nan, 4, 10 / 5, 13 / 11, 13 / 14]),
        ("cumulative-after-index", [np.nan, np.nan, 6 / 4, 9 / 10, 9 / 13]),
    ]:
        np.testing.assert_allclose(fitting.reproduction_numbers(sizes, method), expected)


def test_the_two_readings_of_a_growth_rate():
    with pytest.warns(UserWarning, match="holds fractions"):
        fit = fitting.r0_from_incidence(5 * np.exp(0.2 * np.arange(9)), infectious_period=3)
    assert (fit.rate, fit.next_generation, fit.ode) == pytest.approx((0.2, np.exp(0.6), 1.6))


def test_the_exponential_rise_is_the_least_squares_fit_on_the_first_half():
    counts = np.random.default_rng(1).poisson(1 + 2 * np.exp(0.9 * np.minimum(T, 14 - T)))
    fit = fitting.fit_exponential_rise(T, counts, offset=1)
    assert fit.until == pytest.approx(T[counts.argmax()] / 2, abs=0.05)
    window = fit.until >= T
    best, _ = optimize.curve_fit(lambda t, a, b: 1 + a * np.exp(b * t), T[window], counts[window])
    assert (fit.a, fit.b) == pytest.approx(tuple(best), rel=1e-4)


@pytest.mark.parametrize("generation_time", [0.7, None])
def test_depth_is_recovered(generation_time):
    curve = 900 * stats.gamma(4.7, scale=0.7).pdf(T)
    fit = fitting.fit_polynomial_growth(T, curve, generation_time)
    assert (fit.depth, fit.generation_time, fit.total) == pytest.approx((4.7, 0.7, 900), rel=1e-5)
    assert fit.curve(T) == pytest.approx(curve, rel=1e-4)


def test_missing_values_are_skipped_and_keep_their_place_in_time():
    assert fitting.r0_from_incidence([None, 2, 4, np.nan, 16]).rate == pytest.approx(np.log(2))
    gaps = np.where(np.arange(len(T)) % 3, 1, np.nan)
    assert fitting.fit_exponential_rise(T, gaps * np.exp(0.8 * T)).b == pytest.approx(0.8)
    assert fitting.exponential_or_polynomial(T, gaps * T**3).degree == pytest.approx(3)
    curve = gaps * stats.gamma(4.7, scale=0.7).pdf(T)
    assert fitting.fit_polynomial_growth(T, curve).depth == pytest.approx(4.7, rel=1e-4)


def test_choosing_between_exponential_and_polynomial():
    exponential = fitting.exponential_or_polynomial(T, np.exp(0.8 * T))
    assert (exponential.verdict, exponential.rate) == ("exponential", pytest.approx(0.8))
    polynomial = fitting.exponential_or_polynomial(T, T**4 * np.exp(-T), generation_time=1)
    assert (polynomial.verdict, polynomial.degree) == ("polynomial", pytest.approx(4))
    noisy = T * np.random.default_rng(1).lognormal(0, 0.2, len(T))
    assert fitting.exponential_or_polynomial(T, noisy).verdict == "undetermined"


@pytest.mark.parametrize(
    "fit",
    [
        lambda _, counts: fitting.r0_from_incidence(counts),
        fitting.fit_exponential_rise,
        fitting.fit_polynomial_growth,
        fitting.exponential_or_polynomial,
    ],
)
@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ([], "too short"),
        ([1, 2], "too short"),
        ([0] * 9, "all zero"),
        ([9, 8, 7, 6, 5, 4, 3, 2, 1], "falling"),
        ([3] * 9, "flat"),
        ([1, 2, np.inf, 4, 5, 6, 7, 8], "must be finite"),
        ([1, *[np.nan] * 6, 8], "has 2 that are not missing"),
        ([1, 2, -3, 4, 5, 6, 7, 8], "0 or more"),
    ],
)
def test_a_hopeless_series_gets_a_message_not_a_number(fit, counts, message):
    with pytest.raises(ValueError, match=message):
        fit(range(len(counts)), counts)
