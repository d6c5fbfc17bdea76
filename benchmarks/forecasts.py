"""Forecasts of real counts, scored against what came. They need EPINETCORE_TEST_DATA.

The method's constants were chosen on every other place, by sorted name, starting with the first.
The rest were held back, and are the only ones scored here, except in the Hub's first rows.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

import epinetcore as enc
from benchmarks import harness
from epinetcore.fitting._forecast.backtest import LEVELS, same_as_last_time
from epinetcore.fitting._forecast.backtest import weighted_interval_score as score

QUANTILES = ["q025", "q25", "q50", "q75", "q975"]
WEEKS, DAYS = 4, 14


class Task(NamedTuple):
    place: str
    known: pd.Series
    outcomes: np.ndarray


def _ours(cases: pd.Series | enc.fitting.Nowcast, steps: int) -> np.ndarray:
    return enc.forecast(cases, steps).quantiles(LEVELS).to_numpy()


def _simple_reference(counts: np.ndarray, steps: int) -> np.ndarray:
    """Damped trends on fourth roots, with intervals from the last 52 errors and nothing else."""
    counts = np.maximum(counts, 0).astype(float)
    for t in range(1, len(counts)):
        counts[t] = counts[t - 1] if counts[t] == 0 and counts[t - 1] >= 20 else counts[t]
    roots = counts**0.25
    alpha, beta = np.reshape(np.meshgrid([0.3, 0.55, 0.8, 1], [0, 0.15, 0.35, 0.7]), (2, -1))
    level, trend, loss = np.full(16, roots[0]), np.zeros(16), np.full(16, 1e-6)
    reach, paths = np.cumsum(0.75 ** np.arange(1, steps + 1)), []
    for root in roots:
        error = root - level - 0.75 * trend
        level, trend = root - (1 - alpha) * error, 0.75 * trend + alpha * beta * error
        loss = 0.95 * loss + np.abs(error)
        weights = (loss.min() / loss) ** 8
        paths.append((weights @ level + weights @ trend * reach) / weights.sum())
    rows, widths = [], np.zeros(5)
    for h in range(1, steps + 1):
        if len(errors := (roots[h:] - np.array(paths)[:-h, h - 1])[-52:]):
            widths = np.quantile([errors, -errors], LEVELS)
        rows.append(np.maximum(paths[-1][h - 1] + widths, 0) ** 4)
    return np.array(rows)


def _held(quantiles: np.ndarray, outcomes: np.ndarray, outer: int = 0) -> np.ndarray:
    return (quantiles[..., outer] <= outcomes) & (outcomes <= quantiles[..., -1 - outer])


def _log_score(quantiles: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    return score(np.log1p(quantiles), np.log1p(np.maximum(outcomes, 0)))


def hub() -> None:
    known, final, theirs = (
        pd.read_csv(harness.data() / f"forecasts/hub_{name}.csv.gz", dtype={"location": str})
        for name in ("as_of", "final", "forecasts")
    )
    theirs = theirs[theirs.location != "US"].merge(final)
    theirs = theirs.sort_values(["as_of", "location", "horizon"])
    ensemble, baseline = (part for _, part in theirs.groupby("model"))
    known = known.set_index(pd.to_datetime(known.week_ending)).query("location != 'US'")
    series = [counts for _, counts in known.groupby(["as_of", "location"]).cases]

    _ours(series[0], WEEKS)  # the imports
    started = time.process_time()
    ours = np.concatenate([_ours(counts, WEEKS) for counts in series])
    cost = (time.process_time() - started) / len(series)
    reference = np.concatenate([_simple_reference(one.to_numpy(), WEEKS) for one in series])

    outcomes, base = baseline.cases.to_numpy(), baseline[QUANTILES].to_numpy()
    places = np.unique(baseline.location, return_inverse=True)[1]
    parts = {
        "All": outcomes >= 0,
        "Places held back": places % 2 == 1,
        **{f"Week {h}": baseline.horizon == h for h in range(1, WEEKS + 1)},
        "Made in December 2021 (Omicron)": baseline.as_of >= "2021-12",
    }
    models = {"`enc.forecast`": ours, "Hub ensemble": ensemble[QUANTILES].to_numpy()}
    columns = "Relative score", "On the log scale", "95% coverage", "50% coverage"
    harness.table("Weekly cases in US states, as known at the time", "Forecasts", "Model", *columns)
    for part, chosen in parts.items():
        used = np.asarray(chosen) & (outcomes >= 0)
        others = {"Simple damped trend": reference, "Hub baseline": base} if part == "All" else {}
        for model, quantiles in (models | others).items():
            q, y = quantiles[used], outcomes[used]
            ratios = (rule(q, y).sum() / rule(base[used], y).sum() for rule in (score, _log_score))
            shares = (f"{_held(q, y, outer).mean():.1%}" for outer in (0, 1))
            harness.row(part, model, *(f"{ratio:.3f}" for ratio in ratios), *shares)
    print(f"\n{harness.duration(cost)} of CPU time a forecast, with its quantiles")


def _dated(counts: np.ndarray, days: int) -> pd.Series:
    return pd.Series(counts, pd.date_range("2020-01-04", periods=len(counts), freq=f"{days}D"))


def _weekly(daily: np.ndarray) -> np.ndarray:
    return daily[: len(daily) // 7 * 7].reshape(-1, 7).sum(axis=1)


def _tasks(places: dict[str, np.ndarray], days: int, lengths: range) -> Iterator[Task]:
    """Lengths count from the first case, and are staggered so that places differ in their dates."""
    steps = DAYS if days == 1 else WEEKS
    for k, (place, counts) in enumerate(places.items()):
        counts = counts[(counts > 0).argmax() :]
        series = _dated(counts, days)
        for n in range(lengths.start + k % lengths.step, lengths.stop, lengths.step):
            if n + steps <= len(counts):
                yield Task(place, series.iloc[:n], counts[n : n + steps])


def _held_back(totals: dict[str, pd.Series]) -> dict[str, np.ndarray]:
    daily = {place: np.diff(totals[place], prepend=0) for place in sorted(totals)[1::2]}
    return {place: counts for place, counts in daily.items() if counts.sum() >= 200}


def _real_series() -> dict[str, dict[str, np.ndarray]]:
    def read(name: str, **options: object) -> np.ndarray:
        with warnings.catch_warnings(action="ignore", category=enc.CaseDataWarning):
            return enc.read_cases(harness.data() / "cases" / name, **options).to_numpy()

    states = pd.read_csv(harness.data() / "cases/ohio/us-states.excel-resaved.csv").groupby("state")
    world = pd.read_csv(harness.data() / "cases/jhu/time_series_covid19_confirmed_global.csv")
    world = world.groupby("Country/Region")[list(world.columns[4:])].sum()
    hospital = _hospital_reports().groupby("reference_date")["count"].sum().to_numpy()[:450]
    return {
        "cases": _held_back(dict(list(states.cases))),
        "deaths": _held_back(dict(list(states.deaths))),
        "world": _held_back(dict(world.iterrows())),
        "hospital": {"Germany": hospital},
        "uk": {"UK": read("converted/UKCovid_weekly_incidence.csv")},
        "influenza": {
            "Baltimore": read("converted/Flu1918_incidence.csv"),
            "Germany": read("converted/Germany1918_incidence.csv"),
        },
        "ebola": {"Yambuku": read("growth/1976_Ebola_Zaire_2.csv")},
        "mers": {"MERS": read("converted/MERS2014_incidence.csv", count=["local", "imported"])},
    }


def _hospital_reports() -> pd.DataFrame:
    return enc.read_reports(harness.data() / "cases/delays/germany_covid19_hosp.csv.gz")


def _compare(tasks: list[Task], forecaster: Callable, period: int) -> tuple[str, str, np.ndarray]:
    """Scores relative to the baseline's, and whether each 95% interval held, or NaN if unknown.

    On the plain scale it is the geometric mean over places, or the largest would decide.
    """
    outcomes = np.array([task.outcomes for task in tasks], float)
    steps, used = outcomes.shape[1], outcomes >= 0
    made = np.array([forecaster(task.known, steps) for task in tasks])
    base = np.array([same_as_last_time(t.known.to_numpy(float), period, steps) for t in tasks])
    places = np.unique([task.place for task in tasks], return_inverse=True)[1]
    own, theirs = (np.bincount(places, (score(q, outcomes) * used).sum(1)) for q in (made, base))
    on_logs = _log_score(made, outcomes)[used].sum() / _log_score(base, outcomes)[used].sum()
    relative = np.exp(np.log((own + 1) / (theirs + 1)).mean())
    return f"{relative:.2f}", f"{on_logs:.2f}", np.where(used, _held(made, outcomes), np.nan)


def weekly() -> None:
    real = _real_series()
    weeks = {name: {p: _weekly(c) for p, c in places.items()} for name, places in real.items()}
    columns = "Forecasts", "Relative score", "On the log scale", "95% coverage"
    harness.table("Other weekly series", "Counts", *columns, "Simple damped trend")
    for name, places, lengths in [
        ("COVID-19 deaths, US states, 2020 to 2023", weeks["deaths"], range(8, 999, 3)),
        ("COVID-19 cases, US states, 2022 to 2023", weeks["cases"], range(100, 999, 2)),
        ("COVID-19 cases, countries", weeks["world"], range(8, 999, 6)),
        ("The same, from only 2 to 7 weeks", weeks["world"], range(2, 8)),
        ("COVID-19 cases, UK", real["uk"], range(8, 999)),
        ("COVID-19 hospital admissions, Germany", weeks["hospital"], range(8, 999)),
        ("Influenza, Baltimore and Germany, 1918", weeks["influenza"], range(3, 999)),
        ("MERS, Saudi Arabia (not held back)", weeks["mers"], range(8, 999)),
    ]:
        tasks = list(_tasks(places, 7, lengths))
        *ratios, held = _compare(tasks, _ours, 1)
        *simple, theirs = _compare(tasks, lambda y, n: _simple_reference(y.to_numpy(), n), 1)
        other = f"{', '.join(simple)}, {np.nanmean(theirs):.0%}"
        harness.row(name, f"{len(tasks):,}", *ratios, f"{np.nanmean(held):.0%}", other)


def daily() -> None:
    real = _real_series()
    columns = "Forecasts", "Relative score", "On the log scale"
    harness.table("Daily series", "Counts", *columns, "95% coverage, day 7", "Day 14")

    def report(name: str, tasks: list[Task], forecaster: Callable, period: int) -> None:
        *ratios, held = _compare(tasks, forecaster, period)
        shares = (f"{np.nanmean(held[:, day - 1]):.0%}" for day in (7, 14))
        harness.row(name, f"{len(tasks):,}", *ratios, *shares)

    for name, places, lengths, period in [
        ("COVID-19 cases, US states", real["cases"], range(30, 9999, 101), 7),
        ("COVID-19 deaths, US states", real["deaths"], range(30, 9999, 101), 7),
        ("COVID-19 cases, countries", real["world"], range(30, 9999, 151), 7),
        ("The same, from only 4 to 29 days", real["world"], range(4, 30, 8), 1),
        ("COVID-19 hospital admissions, Germany", real["hospital"], range(30, 999, 3), 7),
        ("Influenza, Baltimore and Germany, 1918", real["influenza"], range(7, 999), 1),
        ("Ebola, Yambuku, 1976", real["ebola"], range(7, 999), 1),
        ("MERS, Saudi Arabia (not held back)", real["mers"], range(14, 999, 4), 1),
    ]:
        report(name, list(_tasks(places, 1, lengths)), _ours, period)

    tasks = list(_tasks(real["world"], 1, range(30, 9999, 151)))
    started = time.process_time()
    for task in tasks:
        _ours(task.known, DAYS)
    cost = (time.process_time() - started) / len(tasks)

    reports = _hospital_reports()
    final, tasks = reports.groupby("reference_date")["count"].sum(), []
    for n in range(55, 435, 11):
        so_far = reports[reports.report_date <= final.index[n - 1]]
        known = so_far.groupby("reference_date")["count"].sum()
        tasks.append(Task("Germany", known, final.to_numpy()[n : n + DAYS]))
    name = "German admissions as known at the time (not held back)"
    report(name, tasks, _ours, 7)
    report(
        "The same, from a nowcast",
        tasks,
        lambda known, steps: _ours(enc.nowcast(reports, as_of=known.index[-1]), steps),
        7,
    )
    print(f"\n{harness.duration(cost)} of CPU time a daily forecast of a country")


def forecasts() -> None:
    hub()
    weekly()
    daily()


if __name__ == "__main__":
    forecasts()
