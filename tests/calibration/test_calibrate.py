"""Priors, mistakes, resuming and saving."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epinetcore as enc
from epinetcore.calibration._parameters import Parameters

pytestmark = pytest.mark.xdist_group("calibrate")

TOWN = enc.graphs.erdos_renyi(400, 6, seed=1)
COUNTS = pd.Series(
    [7, 6, 12, np.nan, 22, 30, 24, 20, 11, 9, 4, 2], pd.date_range("2021-03-01", periods=12)
)
PRIORS = {"r0": "uniform(1,4)", "gamma": 0.5, "reporting": "uniform(0.3,0.9)"}
CALL = {"cases": COUNTS, "graph": TOWN, "model": "sir", "parameters": PRIORS, "simulations": 500}


def calibrate(**changes):
    return enc.calibrate(**CALL | {"n_initial": 5, "seed": 1} | changes)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("study")


@pytest.fixture(scope="module")
def fit(folder):
    return calibrate(folder=folder, threads=2)


@pytest.mark.parametrize(
    ("given", "law"),
    [
        ("uniform(1, 3)", stats.uniform(1, 2)),
        ("Uniform(high=3, low=1)", stats.uniform(1, 2)),
        ("log-uniform(1e-3,10)", stats.loguniform(1e-3, 10)),
        ("normal(1,2)", stats.truncnorm(-0.5, np.inf, 1, 2)),
        ("beta(2,5)", stats.beta(2, 5)),
        ("gamma(mean=2,sd=1)", stats.gamma(4, scale=0.5)),
        ("lognormal(mu=0,sigma=2)", stats.lognorm(2)),
        (stats.triang(0.3, 1, 2), stats.triang(0.3, 1, 2)),
        (stats.Uniform(a=1, b=3), stats.uniform(1, 2)),
    ],
)
def test_a_prior_has_the_quantiles_of_its_distribution(given, law):
    ranks = np.linspace(0.01, 0.99, 30)
    prior = Parameters.of({"r0": given}, None).priors["r0"]
    assert prior.values(ranks) == pytest.approx(law.ppf(ranks), rel=1e-3)


def test_whole_numbers_are_equally_likely():
    prior = Parameters.of({"n_initial": "uniform(1,4)"}, None).priors["n_initial"]
    values = prior.values((np.arange(4000) + 0.5) / 4000).astype(int)
    assert np.bincount(values) == pytest.approx([0, 1000, 1000, 1000, 1000], abs=2)


def test_a_distribution_of_times_is_fixed_unless_it_holds_a_prior():
    given = {
        "infectious_period": "gamma(mean=5,sd=2)",
        "latent_period": "gamma(mean=uniform(2,4),sd=loguniform(1,4))",
        "degree": "poisson(uniform(5,6))",
    }
    parameters = Parameters.of(given, None)
    assert list(parameters.priors) == ["latent_period.mean", "latent_period.sd", "degree"]
    assert parameters.values(parameters.extremes()[0]) == given | {
        "latent_period": "gamma(mean=3.0,sd=2.0)",
        "degree": "poisson(5.5)",
    }


def having(**parameters):
    return {"parameters": PRIORS | {k.replace("__", "."): v for k, v in parameters.items()}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters": {"r0": 2}}, "nothing is to be fitted"),
        ({"parameters": ["r0"]}, "must be a dict"),
        (having(r0=[1, 2]), "one fixed value, or a prior"),
        (having(r0="uniform(4,1)"), "low end below its high end"),
        (having(r0="uniform(1)"), r"uniform\(low,high\) with two numbers"),
        (having(r0="uniform(1,x)"), "with two numbers"),
        (having(r0="uniform(1,inf)"), "prior of r0 needs"),
        (having(r0="loguniform(0,1)"), "low end above 0"),
        (having(r0="normal(2,0)"), "sd above 0"),
        (having(r0="unifrom(1,2)"), "prior of r0"),
        (having(r0="uniform(1,9)"), "priors allow r0 = 9, but"),
        (having(reporting="uniform(20,80)"), "between 0 and 1, but"),
        (having(noise=-1), "between 0 and 10"),
        (having(noise__deaths=0.1), "must be a column of the counts, cases"),
        (having(beta=0.3), "beta is no parameter of SIR.*reporting_delay"),
        (having(rewire="uniform(0,2)"), "rewire must be between 0 and 1"),
        (having(start="uniform(0,20)"), "must start before the counts end"),
        (having(start="2021-02-31"), "start must be a date"),
        (having(start=0) | {"start": 1}, "not both"),
        (having(n_initial="uniform(1,9)"), "n_initial as a keyword or among the parameters"),
        (having(start="2021-02-20") | {"cases": [1, 2]}, "the counts have no dates"),
        (having(reporting_delay=2) | {"observed": "current I"}, "is for new counts"),
        (having(rewire="uniform(0,1)") | {"graphs": 10}, "graphs must be 100 or more"),
        ({"graphs": 10}, "needs a spec"),
        ({"observed": "I"}, "new or current with a state"),
        ({"observed": "new H"}, "must be one of I, R, got 'H'"),
        ({"cases": pd.DataFrame({"S": [5], "I": [1]})}, "say which to fit"),
        ({"cases": COUNTS.to_frame("a"), "observed": {"b": "new R"}}, "has the columns a"),
        ({"cases": "counts.csv"}, "read a file with read_cases"),
        ({"cases": []}, "must hold 1 to 2,000 counts"),
        ({"cases": np.ones(10**6)}, "add them up by week"),
        ({"cases": [0, 0]}, "all zero"),
        ({"cases": [3, -1]}, "0 or more, got -1 at position 1"),
        ({"cases": COUNTS[::-1]}, "2021-03-11 is out of order"),
        ({"cases": pd.Series([1, 2], ["a", "b"])}, "must hold dates"),
        ({"cases": COUNTS.cumsum()}, "network has only 400.*running totals"),
        ({"simulations": 100}, "500 or more"),
        ({"min_size": 2}, "is for final sizes"),
        ({"cases": [1, 9], "observed": "final size", "min_size": 2}, "below min_size"),
        ({"t_max": 5}, "would cut off"),
        ({"runs": 5}, "calibrate has no keyword runs"),
    ],
)
def test_a_mistake_is_named_before_anything_is_simulated(changes, message, monkeypatch):
    monkeypatch.delattr(enc._core, "ensemble")
    with pytest.raises((ValueError, TypeError), match=message):
        calibrate(**changes)


def test_a_fit_refuses_what_its_simulations_cannot_answer(fit):
    for call, message in [
        (lambda: fit.for_cases([1] * 13), "end at time 12, and these counts at 13"),
        (lambda: fit.for_cases(pd.Series([1, 1], [0, 0.5])), "not counted at time 0.5"),
        (lambda: fit.interval("gamma"), "one of r0, reporting"),
        (lambda: fit.interval("r0", 90), "between 0 and 1"),
        (lambda: fit.forecast(0), "steps must be 1 or more"),
        (lambda: fit.forecast(1, "deaths"), "column must be one of cases"),
        (lambda: fit.cases_averted(), "no interventions of its own"),
        (lambda: fit.cases_averted(enc.Vaccination(0.1), state="D"), "one of I, R"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_a_folder_resumes_and_serves_other_priors_of_reporting(fit, folder, monkeypatch):
    min((folder / "pieces").iterdir()).unlink()
    assert calibrate(folder=folder, seed=None, threads=1).samples.equals(fit.samples)
    monkeypatch.delattr(enc._core, "ensemble")
    assert list(calibrate(folder=folder, **having(reporting=0.5)).samples) == ["r0"]
    with pytest.raises(ValueError, match="differs in its parameters"):
        calibrate(folder=folder, **having(r0="uniform(1,3)"))


def test_the_folder_and_the_fit_of_an_earlier_release_go_on_working(fit, tmp_path):
    kept = Path(__file__).parents[1] / "saved/format-2"
    shutil.copytree(kept / "calibration-study", tmp_path / "study")
    (piece,) = (tmp_path / "study/pieces").iterdir()
    before = piece.stat().st_ino
    assert calibrate(folder=tmp_path / "study").samples.equals(fit.samples)
    assert piece.stat().st_ino == before

    ahead = enc.load(kept / "calibration.npz").forecast(2)
    expected = enc.load(kept / "calibrated_forecast.npz").samples
    assert ahead.samples.to_dict("split") == expected.to_dict("split")


def test_a_saved_fit_goes_on_working(fit, tmp_path):
    fit.save(tmp_path / "fit.npz")
    loaded = enc.load(tmp_path / "fit.npz")
    assert str(loaded) == str(fit)
    assert loaded.for_cases(COUNTS).samples.equals(fit.samples)
    assert loaded.forecast(3).samples.equals(fit.forecast(3).samples)


def test_a_missing_count_is_not_a_zero_and_weeks_add_up(fit):
    assert "11 counts" in " ".join(str(fit).split())
    with pytest.warns(UserWarning, match="No simulation resembles"):
        fit.for_cases(COUNTS.mask(COUNTS == 30, 0).fillna(0))
    sums = fit.for_cases(COUNTS.fillna(17).resample("3D").sum())
    low, high = sums.interval("r0")
    assert low < fit.samples.r0.median() < high
    assert sums.forecast(1).to_frame().index[0] == pd.Timestamp("2021-03-13")


def test_a_fit_that_is_tied_to_dates_keeps_to_them():
    change = {"change.time": "uniform(2021-03-04,2021-03-10)", "change.factor": 0.9}
    tied = calibrate(parameters=PRIORS | change | {"start": "uniform(2021-02-25,2021-03-04)"})
    assert tied.samples.start.max() <= 1  # the first count has cases
    assert re.search(r"start of the outbreak at 2021-0[23]-\d\d", " ".join(str(tied).split()))
    assert tied.samples["change.time"].between(3, 9).all()
    with pytest.raises(ValueError, match="must begin on 2021-03-01"):
        tied.for_cases(COUNTS.iloc[1:])
    assert tied.cases_averted(runs=4, until="2021-03-04").mean == 0
    assert tied.cases_averted(runs=4).mean > 0


def test_everything_draws(fit, ax):
    assert fit.plot(ax).get_ylabel() == "new cases"
    assert fit.plot(name="r0").get_xlabel() == "r0"
    assert fit.cases_averted(enc.Vaccination(0.2), 1).plot().get_xlabel() == "cases averted"
