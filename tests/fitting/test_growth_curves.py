import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import fitting

import epinetcore as enc
from epinetcore.fitting import fit_growth_curves


@given(st.floats(-2, 0.99), st.floats(0.2, 4), st.floats(0.5, 5), st.integers(4, 300))
def test_exact_curves_are_recovered(a, r, b, generations):
    fit = fit_growth_curves([np.exp(fitting.log_curve(np.arange(generations + 1), a, r, b))])
    assert (fit.a[0], fit.r[0], fit.b[0]) == pytest.approx((a, r, b), rel=1e-4, abs=1e-5)
    assert fit.adjusted_r2[0] == pytest.approx(1)


@pytest.mark.parametrize("a", [1 - 1e-3, 1 - 1e-7, 1, 1 + 1e-7, 1 + 1e-3, 1.1])
def test_the_fit_is_smooth_through_exponential_growth(a):
    fit = fit_growth_curves([np.exp(fitting.log_curve(np.arange(11), a, 0.6, 2))])
    assert (fit.a[0], fit.r[0], fit.b[0]) == pytest.approx((a, 0.6, 2), abs=1e-7)


def test_the_square_lattice_lies_on_the_boundary():
    fit = fit_growth_curves([[1, *range(4, 284, 4)]])
    assert (fit.a[0], fit.r[0], fit.b[0]) == pytest.approx((0, 4, 0), abs=1e-6)


@pytest.mark.parametrize(
    "spec", ["torus:side=100,dim=2", "configuration:n=2e4,degree=geometric(4)"]
)
def test_no_optimiser_does_better_on_simulated_epidemics(spec):
    study = enc.growth_study(enc.graphs.from_spec(spec, seed=1), runs=25, seed=1, twin=False)
    estimates = zip(study.a, study.r, study.b, strict=True)
    for sizes, ours, r2 in zip(study.generation_sizes, estimates, study.adjusted_r2, strict=True):
        theirs = fitting.fit(sizes)
        loss, their_loss = (np.sum(fitting.residuals(p, sizes) ** 2) for p in (ours, theirs))
        assert loss <= their_loss + 1e-10
        assert loss < their_loss - 1e-6 or ours[0] == pytest.approx(theirs[0], abs=1e-3)
        assert r2 == pytest.approx(1 - loss / (len(sizes) - 4) / np.log(sizes[1:]).var(ddof=1))


def test_an_epidemic_is_fitted_alike_alone_and_among_others():
    rng = np.random.default_rng(1)
    epidemics = [np.cumsum(rng.integers(1, 9, n)) for n in (5, 40, 7, 33, 6, 200)]
    alone = [fit_growth_curves([sizes]).a[0] for sizes in epidemics]
    assert fit_growth_curves(epidemics).a == pytest.approx(alone, abs=1e-6)


def test_flat_and_falling_epidemics_among_others_get_no_numbers():
    fit = fit_growth_curves([[1, 3, 3, 3, 3, 3], [1, 2, 4, 8, 16], [1, 9, 7, 4, 2]])
    assert np.isnan(fit.a).tolist() == np.isnan(fit.r).tolist() == [True, False, True]


def test_the_polynomial_form():
    fit = fit_growth_curves([3 * (np.arange(30) + 1.5) ** 2, np.exp(1.1 ** np.arange(30))])
    assert np.array(fit.polynomial())[:, 0] == pytest.approx([3, 1.5, 2], rel=1e-6)
    assert np.isnan(fit.polynomial().gamma[1])


@pytest.mark.parametrize(
    ("epidemics", "message"),
    [
        ([[1, 2, 4, 8]], "at least 4 more, but epidemic 0 has 4"),
        ([[1, 2, 0, 4, 8]], "above 0, got 0"),
        ([[1, 9, 7, 4, 2]], "flat or falling"),
        ([1, 2, 4, 8, 16], "each epidemic must be a sequence"),
    ],
)
def test_bad_series(epidemics, message):
    with pytest.raises(ValueError, match=message):
        fit_growth_curves(epidemics)
