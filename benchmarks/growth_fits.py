"""Growth fits on simulated epidemics and real counts: coverage, bends and windows."""

import os
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import epinetcore as enc
from benchmarks import harness

EPIDEMICS = 100
SERIES = 20
DAYS = np.arange(40)
# R0, days latent, days infectious, index cases, cases at the end, share reported, days to a count
SEIR = [
    (2, 3, 4, 1, 3000, 1, 1),
    (1.5, 3, 4, 5, 1000, 1, 1),
    (3, 2, 3, 1, 5000, 1, 1),
    (2, 3, 4, 1, 300, 1, 1),
    (2, 3, 4, 10, 5000, 0.2, 1),
    (2, 3, 4, 3, 10_000, 1, 7),
]


def _epidemics(
    graph: enc.Graph, model: enc.Model, count: int, least: int, dt: float = 1, **options: Any
) -> Iterator:
    """The counts of those that take off, without the last one, which is cut short."""
    outbreaks = (enc.simulate(graph, model, seed=14, run=run, **options) for run in range(10**6))
    large = (one.incidence(dt)[:-1] for one in outbreaks if one.final_size >= least)
    return (next(large) for _ in range(count))


def _noisy(means: np.ndarray, count: int, size: float = 15) -> np.ndarray:
    return np.random.default_rng(14).negative_binomial(
        size, size / (size + means), (count, len(means))
    )


def _interval_row(name: str, series: Iterator, rate: float | None) -> None:
    rows = []
    for counts in series:
        fits = [enc.fit_growth(counts, end=len(counts) - 1, correlated=c) for c in (False, True)]
        shapes = [fit.interval("a") for fit in fits]
        # The rate over the whole window, without the search for phases.
        rates = [fit._whole.rate(0.95)[1:] for fit in fits if rate]
        rows.append(shapes + rates)
    low, high = np.array(rows).T
    truths = np.array([1, 1, rate, rate][: len(low)])[:, None]
    held = [f"{share:.0%}" for share in ((low <= truths) & (truths <= high)).mean(axis=1)]
    widths = np.median(high - low, axis=1)
    harness.row(name, *(f"{held[i]} ({widths[i]:.2f})" for i in (0, 1)), *held[2:] or ["", ""])


def intervals() -> None:
    harness.table(
        f"Share of 95% intervals that hold a = 1 or the true rate, in {EPIDEMICS} series each",
        *("Counts", "a (median width)", "a, correlated", "Rate", "Rate, correlated"),
    )
    graph = enc.graphs.from_spec("configuration:n=1e6,degree=poisson(10)", seed=1)
    for r0, latent, infectious, n_initial, cases, share, dt in SEIR:
        model = enc.SEIR.from_r0(r0, graph, sigma=1 / latent, gamma=1 / infectious)
        runs = _epidemics(graph, model, EPIDEMICS, cases, dt, n_initial=n_initial, max_cases=cases)
        name = f"SEIR, R0 = {r0}, from {n_initial} to {cases:,} cases"
        name += f", {share:.0%} reported" * (share < 1) + ", weekly" * (dt == 7)
        rate = enc.theory.malthusian_rate(graph, model) * dt
        rng = np.random.default_rng(14)
        _interval_row(name, (rng.binomial(counts, share) for counts in runs), rate)
    _interval_row("Quadratic growth, 30 days", _noisy(0.3 * (DAYS[:30] + 3) ** 2, EPIDEMICS), None)
    _interval_row("Linear growth, 30 days", _noisy(3.0 * (DAYS[:30] + 1), EPIDEMICS), None)


def bends() -> None:
    findings = ["slowed", "no-slowing", "never-exponential", "late-reports"]
    title = f"Findings of end_of_exponential, in {SERIES} series each"
    harness.table(title, "Counts", *findings, "Interval holds the true day")
    graph, lattice = enc.graphs.erdos_renyi(500_000, 10, seed=1), enc.graphs.torus(200)
    seir = enc.SEIR.from_r0(2.5, graph, sigma=1 / 3, gamma=1 / 4)
    growing = [*_epidemics(graph, seir, SERIES, 3000, n_initial=3, max_cases=3000)]
    rng, reported = np.random.default_rng(14), stats.gamma(2, scale=2.5).cdf(np.arange(1, 999))
    measures = {"interventions": enc.Change(time=28, factor=0.35), "t_max": 50, "n_initial": 10}
    for name, series, day in [
        ("SEIR, still growing", growing, None),
        (
            "The same, reported 5 days late on average",
            [rng.binomial(counts, reported[: len(counts)][::-1]) for counts in growing],
            None,
        ),
        (
            "SIR on a square lattice",
            _epidemics(lattice, enc.SIR(1, 0.3), SERIES, 6000, max_cases=6000),
            None,
        ),
        (
            "The same, to the end of the epidemic",
            _epidemics(enc.graphs.torus(100), enc.SIR(1, 0.3), SERIES, 5000),
            None,
        ),
        ("Linear growth", _noisy(4.0 * (DAYS + 1), SERIES), None),
        ("Quadratic growth", _noisy(0.5 * (DAYS + 1) ** 2, SERIES), None),
        (
            "Growth that fades by degrees to a peak",
            _noisy(3 * np.exp(0.32 * DAYS - 0.0055 * DAYS**2), SERIES),
            None,
        ),
        (
            "Growth of 0.25 a day, then 0.06",
            _noisy(3 * np.exp(0.06 * DAYS + 0.19 * np.minimum(DAYS, 18)), SERIES),
            18,
        ),
        (
            "SEIR, with transmission cut by 65%",
            _epidemics(graph, seir, SERIES, 500, **measures),
            27,
        ),
    ]:
        found = [enc.fitting.end_of_exponential(counts) for counts in series]
        tally = Counter(one.finding for one in found)
        held = day and sum(one.earliest <= day <= one.latest for one in found if one.time)
        harness.row(name, *(tally[finding] for finding in findings), held or "")


def _real_series(folder: Path) -> Iterator[pd.Series]:
    """The US states, and every fourth country with over 50,000 cases."""
    states = pd.read_csv(folder / "ohio/us-states.excel-resaved.csv")
    for _, rows in states.groupby("state"):
        yield enc.read_cases(rows[["date", "cases"]], cumulative=True)
    world = pd.read_csv(folder / "jhu/time_series_covid19_confirmed_global.csv")
    totals = world.groupby("Country/Region").sum(numeric_only=True).iloc[:, 2:]
    for _, row in totals[totals.iloc[:, -1] > 50_000].iloc[1::4].iterrows():
        yield enc.read_cases(row.rename_axis("date").rename("cases").reset_index(), cumulative=True)


def windows(folder: Path) -> None:
    title = "Default windows on real series, cut 20 to 400 days after their first case"
    harness.table(title, "Series", "Refused", "Ends over 4 days after a peak")
    tally: Counter[str] = Counter()
    with warnings.catch_warnings(action="ignore", category=enc.io.CaseDataWarning):
        series = [*_real_series(folder)]
    for cases in series:
        for days in (20, 35, 50, 80, 120, 400):
            tally["all"] += 1
            try:
                first, last = enc.fit_growth(cases[: (cases > 0).argmax() + days]).window
            except ValueError:
                tally["refused"] += 1
                continue
            # A peak is a 7-day mean of 10 or more from which the window's last falls by a quarter.
            means = cases[first:last].rolling(7).mean().dropna().to_numpy()
            if len(means) and means.max() >= 10 and means[-1] < 0.75 * means.max():
                tally["past"] += len(means) - 1 - means.argmax() > 4
    harness.row(tally["all"], tally["refused"], tally["past"])


def growth_fits() -> None:
    intervals()
    bends()
    if folder := os.environ.get("EPINETCORE_TEST_DATA"):
        windows(Path(folder) / "cases")
