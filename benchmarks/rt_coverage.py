"""How often the 95% intervals of R_t hold the truth, and how often its flags are right.

This one measures no time. The real data are found through EPINETCORE_TEST_DATA.
"""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import epinetcore as enc
from benchmarks import harness
from epinetcore.fitting._late_reports import incomplete_tail
from epinetcore.fitting._observed import Observed
from tests.reference.renewal import SERIAL, epidemics, reported_so_far, with_weekend_on_monday

RUNS, FLAG_RUNS = 200, 50
WEEKDAYS = np.array([1.3, 1.2, 1.1, 1.1, 1.1, 0.7, 0.5])


def _geometric(mean: float) -> Any:
    return stats.geom(1 / (mean + 1), loc=-1)


def _last_rows(series: Iterable[Any], **options: Any) -> pd.DataFrame:
    return pd.DataFrame([enc.estimate_rt(one, SERIAL, **options).iloc[-1] for one in series])


def _holds(last: pd.DataFrame, truth: Any) -> np.ndarray:
    return (last.lower.to_numpy() <= truth) & (truth <= last.upper.to_numpy())


def _score(last: pd.DataFrame, truth: float) -> str:
    held = _holds(last, truth).mean()
    return f"{held:.0%}, {last['mean'].median():.2f} ± {(last.upper - last.lower).median() / 2:.2f}"


def late_reports() -> None:
    harness.table("Late reports", "Epidemic and delay", "With `reporting_delay`", "Flagged")
    rng = np.random.default_rng(1)
    poisson, geometric = stats.poisson(5), _geometric(5)
    uncorrected = reported_so_far(epidemics(2, 30, 5, RUNS, rng), poisson, rng)
    last = _last_rows(uncorrected)
    harness.row("R = 2, uncorrected", _score(last, 2), f"{last.incomplete.mean():.0%}")
    never_at_once = stats.nbinom(3, 0.5, loc=2)
    for name, r, days, start, true, given in [
        ("R = 2, Poisson delay", 2, 30, 5, poisson, poisson),
        ("R = 2, geometric delay", 2, 30, 5, geometric, geometric),
        ("R = 2, no reports in the first two days", 2, 30, 5, never_at_once, never_at_once),
        ("R = 2, Poisson delay, 30,000 cases a day", 2, 40, 50, poisson, poisson),
        ("R = 0.8, geometric delay", 0.8, 40, 400, geometric, geometric),
        ("R = 1.1, 10 cases a day, Poisson delay", 1.1, 40, 4, poisson, poisson),
        ("R = 2, Poisson delay given as 4.5 days", 2, 30, 5, poisson, stats.poisson(4.5)),
        ("R = 2, Poisson delay given as 4 days", 2, 30, 5, poisson, stats.poisson(4)),
        ("The same, with `delay_error=0.2`", 2, 30, 5, poisson, stats.poisson(4)),
        ("R = 2, Poisson delay given as 6 days", 2, 30, 5, poisson, stats.poisson(6)),
        ("R = 2, Poisson delay given as geometric", 2, 30, 5, poisson, geometric),
    ]:
        counts = reported_so_far(epidemics(r, days, start, RUNS, rng), true, rng)
        chances, error = given.pmf(np.arange(100)), 0.2 if "delay_error" in name else 0.1
        last = _last_rows(counts, reporting_delay=chances, delay_error=error)
        harness.row(name, _score(last, r), f"{(last.incomplete | last.uninformed).mean():.0%}")


def noise() -> None:
    harness.table("Other counts, R = 1.2", "Counts", "`poisson`", "`auto`")
    rng = np.random.default_rng(2)

    def plain(days: int = 60, dispersion: float = 1, start: float = 30) -> np.ndarray:
        return epidemics(1.2, days, start, RUNS, rng, dispersion)

    def scattered(means: np.ndarray) -> np.ndarray:
        return rng.negative_binomial(10, 10 / (10 + means))

    def any_weekday(counts: np.ndarray) -> list[np.ndarray]:
        return [one[: len(one) - run % 7] for run, one in enumerate(counts)]

    def weeks(counts: np.ndarray) -> np.ndarray:
        return counts.reshape(RUNS, -1, 7).sum(axis=2)

    by_weekday = np.resize(WEEKDAYS, 60)
    for name, counts, options in [
        ("Poisson", plain(), {}),
        (
            "A fifth of the days missing",
            np.where(rng.random((RUNS, 60)) < 0.2, np.nan, plain()),
            {},
        ),
        ("Weekends missing", any_weekday(np.where(by_weekday < 1, np.nan, plain())), {}),
        ("Weekly totals", weeks(plain(70)), {"weekly": True}),
        ("Weekly totals, with superspreading", weeks(plain(70, 5)), {"weekly": True}),
        ("Superspreading, 5 times the Poisson variance", plain(dispersion=5), {}),
        ("The same, about 20 cases a day", plain(40, 5, 6), {}),
        ("Negative binomial reports of size 10", scattered(plain()), {}),
        ("The same, 21 days", scattered(plain(21, start=100)), {}),
        ("The same, with weekend dips", any_weekday(scattered(plain() * by_weekday)), {}),
        (
            "Weekend dips, window of 4 days",
            any_weekday(rng.binomial(plain(), by_weekday / 1.3)),
            {"window": 4},
        ),
        ("Weekends reported on Monday", any_weekday(with_weekend_on_monday(plain())), {}),
        (
            "The same, window of 10 days",
            any_weekday(with_weekend_on_monday(plain())),
            {"window": 10},
        ),
    ]:
        counts = [one for one in counts if np.nansum(one[-7:])]
        rules = (_last_rows(counts, noise=rule, **options) for rule in ("poisson", "auto"))
        harness.row(name, *(_score(last, 1.2) for last in rules))


def _flagged(series: Iterable[Any]) -> str:
    return f"{np.mean([incomplete_tail(Observed.of('cases', one, 2)) > 0 for one in series]):.0%}"


def flags() -> None:
    means = 2, 5, 10
    title = f"Tails flagged in {FLAG_RUNS} epidemics each: Poisson / geometric delay"
    delays = [f"Mean delay {mean}" for mean in means]
    harness.table(title, "Epidemic", "Complete", *delays)
    rng = np.random.default_rng(3)
    for r, days, start in (2, 30, 5), (1.2, 50, 20), (0.8, 40, 1000), (1, 50, 30):
        counts = epidemics(r, days, start, FLAG_RUNS, rng)
        cells = [
            " / ".join(
                _flagged(reported_so_far(counts, delay, rng))
                for delay in (stats.poisson(mean), _geometric(mean))
            )
            for mean in means
        ]
        harness.row(f"R = {r}, {counts[:, -1].mean():.0f} cases a day", _flagged(counts), *cells)

    harness.table("Tails flagged in complete counts", "Counts", "Flagged")
    counts = epidemics(1.1, 56, 100, RUNS, rng)
    dips = counts * np.resize(WEEKDAYS, 56)
    turning = epidemics(np.interp(range(60), [25, 45], [2, 0.6]), 60, 5, RUNS, rng)
    for name, rows, choices in [
        ("Weekend dips", rng.poisson(dips), 7),
        ("Weekend dips, negative binomial", rng.negative_binomial(10, 10 / (10 + dips)), 7),
        ("Weekends reported on Monday", with_weekend_on_monday(counts), 7),
        ("Around a peak", turning, 30),
    ]:
        harness.row(name, _flagged(one[: len(one) - i % choices] for i, one in enumerate(rows)))


def _known_on(reports: pd.DataFrame, day: pd.Timestamp, as_of: pd.Timestamp) -> pd.Series:
    counts = reports[reports.report_date <= as_of].groupby("reference_date")["count"].sum()
    return counts.reindex(pd.date_range(reports.reference_date.min(), day), fill_value=0)


def real_data() -> None:
    if not (folder := os.environ.get("EPINETCORE_TEST_DATA")):
        print("\nSet EPINETCORE_TEST_DATA for the tables on real data.")
        return
    cases = Path(folder) / "cases"
    for title, file, days in [
        (
            "German COVID-19 hospital admissions",
            "germany_covid19_hosp.csv.gz",
            pd.date_range("2021-07-01", "2022-06-29", freq="3D"),
        ),
        ("HUS in Germany, 2011", "hus_o104_2011.csv", pd.date_range("2011-05-25", "2011-06-10")),
    ]:
        reports = enc.read_reports(cases / "delays" / file)
        early = [_known_on(reports, day, day) for day in days]
        final = [_known_on(reports, day, reports.report_date.max()) for day in days]
        truth = _last_rows(final, noise="auto")["mean"].to_numpy()
        nowcasts = [enc.nowcast(reports, day) for day in days]
        with_delay = [
            _last_rows([counts], reporting_delay=now.reporting_delay, noise="auto")
            for counts, now in zip(early, nowcasts, strict=True)
        ]
        columns = (
            "Estimate",
            "Holds the final R_t",
            "Mean error",
            "Half-width",
            "Flagged",
            "Wrong and unflagged",
        )
        harness.table(f"{title}, on {len(days)} dates", *columns)
        for name, last in [
            ("Counts as known, `poisson`", _last_rows(early)),
            ("With the nowcast's `reporting_delay`, `auto`", pd.concat(with_delay)),
            ("From the nowcast, `auto`", _last_rows(nowcasts, noise="auto")),
        ]:
            is_held, is_flagged = _holds(last, truth), last.incomplete | last.uninformed
            harness.row(
                name,
                f"{is_held.mean():.0%}",
                f"{np.abs(last['mean'] - truth).mean():.2f}",
                f"{(last.upper - last.lower).median() / 2:.2f}",
                f"{is_flagged.mean():.0%}",
                f"{(~is_held & ~is_flagged).mean():.0%}",
            )
        print(f"\nFlagged as incomplete: {_flagged(early)} as known, {_flagged(final)} when final.")
    _reported_series(cases)


def _reported_series(cases: Path) -> None:
    """The truth is unknown, but two windows that share no day should agree with the one between."""
    columns = "Series", "`poisson`", "`auto`", "Tails flagged"
    harness.table("Weeks whose R_t agrees with the mean of the weeks on either side", *columns)
    states = cases / "ohio/us-states.excel-resaved.csv"
    with warnings.catch_warnings(action="ignore", category=enc.io.CaseDataWarning):
        series = {
            f"{state}, COVID-19 by date of report": enc.read_cases(
                states, count="cases", where={"state": state}, cumulative=True
            )[:700]
            for state in ("Ohio", "California", "Georgia")
        }
        series["Baltimore, influenza 1918"] = enc.read_cases(
            cases / "converted/Flu1918_incidence.csv"
        )
    for name, counts in series.items():
        cells = []
        for rule in "poisson", "auto":
            table = enc.estimate_rt(counts, SERIAL, noise=rule)
            table = table.where(~table.uninformed)[["mean", "sd"]]
            before, after = table.shift(7), table.shift(-7)
            gap = table["mean"] - (before["mean"] + after["mean"]) / 2
            z = (gap / np.sqrt(table.sd**2 + (before.sd**2 + after.sd**2) / 4)).dropna()
            cells.append(f"{(z.abs() < 1.96).mean():.0%}")
        harness.row(name, *cells, _flagged(counts[:end] for end in range(21, len(counts), 3)))


def coverage() -> None:
    print(f"\nA cell gives the coverage, and the median interval, over {RUNS} epidemics.")
    late_reports()
    noise()
    flags()
    real_data()


if __name__ == "__main__":
    coverage()
