"""Whether `calibrate` covers, how narrow and quick it is, and what it makes of real outbreaks."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import epinetcore as enc
from benchmarks import harness

SPEC = "lattice-like:n=20000,degree=poisson(10)"
EXACT_EYAM = {"tau": (0.01969, 0.01638, 0.02345), "gamma": (3.218, 2.682, 3.827)}
Outbreak = tuple[dict[str, float], Any]
"""The true parameters, and the counts."""


def _lattice_outbreak(seed: int) -> Outbreak:
    """Made with `simulate` alone, on a network of its own."""
    random = np.random.default_rng(seed)
    truth = {"r0": random.uniform(1.3, 3.5), "rewire": 10 ** random.uniform(-3, 0)}
    truth["reporting"] = random.uniform(0.2, 0.8)
    graph = enc.graphs.rewire(enc.graphs.from_spec(SPEC, seed), truth["rewire"], seed)
    model = enc.SIR.from_r0(truth["r0"], graph, gamma=0.2)
    daily = enc.simulate(graph, model, seed=seed, n_initial=10).incidence(dt=1)
    return truth, random.binomial(np.pad(daily, (0, 120))[:120], truth["reporting"])


def _coverage_rows(title: str, fit: enc.Calibration, outbreaks: list[Outbreak]) -> None:
    with warnings.catch_warnings(action="ignore"):
        fit.for_cases(outbreaks[0][1])
        started = time.perf_counter()
        fits = [fit.for_cases(counts) for _, counts in outbreaks]
    each = harness.duration((time.perf_counter() - started) / len(fits))
    alarms = np.mean([not one.check.resembles for one in fits])
    for name in outbreaks[0][0]:
        truths = np.array([truth[name] for truth, _ in outbreaks])
        low, high = np.array([one.interval(name) for one in fits]).T
        width = f"{np.median(high - low):.2f}"
        if name == "rewire":
            width = f"{np.median(np.log10(high / low)):.2f} decades"
        covered = np.mean((low <= truths) & (truths <= high))
        harness.row(title, f"`{name}`", f"{covered:.1%}", width, f"{alarms:.1%}", each)


def _coverage_table(title: str) -> None:
    columns = "Counts", "Parameter", "Held", "Median width", "False alarms", "`for_cases`"
    harness.table(title, *columns)


def lattice() -> None:
    outbreaks = [_lattice_outbreak(seed) for seed in range(10_000, 11_000)]
    priors = {"r0": "uniform(1.3,3.5)", "rewire": "loguniform(0.001,1)"}
    priors |= {"reporting": "uniform(0.2,0.8)", "gamma": 0.2}
    started = time.perf_counter()
    fit = enc.calibrate(outbreaks[0][1], SPEC, enc.SIR, priors, n_initial=10, seed=1, threads=2)
    taken = harness.duration(time.perf_counter() - started)
    _coverage_table(f"90% intervals in {len(outbreaks):,} fresh outbreaks; the fit took {taken}")
    _coverage_rows("120 days", fit, outbreaks)
    _coverage_rows("The first 40 days", fit, [(truth, c[:40]) for truth, c in outbreaks])


def _late_and_noisy(graph: enc.Graph, seed: int) -> Outbreak:
    """Each case is delayed by itself, which is not how `calibrate` does it."""
    random = np.random.default_rng(seed)
    ranges = {"r0": (1.3, 3), "start": (-15, 0), "change.time": (15, 35), "noise": (0, 0.4)}
    ranges |= {"change.factor": (0.3, 1), "reporting": (0.2, 0.8)}
    truth = {name: random.uniform(*ends) for name, ends in ranges.items()}
    change = enc.Change(time=truth["change.time"] - truth["start"], factor=truth["change.factor"])
    model = enc.SEIR.from_r0(truth["r0"], graph, sigma=0.5, gamma=0.3)
    outbreak = enc.simulate(graph, model, seed=seed, n_initial=10, interventions=change)
    times = outbreak.line_list().infection_time.to_numpy() + truth["start"]
    daily = np.histogram(times + random.gamma(4, 1, len(times)), np.arange(85))[0]
    factors = random.gamma(truth["noise"] ** -2, truth["noise"] ** 2, len(daily))
    counts = random.poisson(truth["reporting"] * daily * factors).astype(float)
    counts[[12, 13, 30]] = np.nan
    return truth, counts


def reports() -> None:
    graph = enc.graphs.from_spec("configuration:n=5000,degree=poisson(8)", 1)
    outbreaks = [_late_and_noisy(graph, seed) for seed in range(10_000, 10_600)]
    priors = {"r0": "uniform(1.3,3)", "start": "uniform(-15,0)", "change.time": "uniform(15,35)"}
    priors |= {"change.factor": "uniform(0.3,1)", "reporting": "uniform(0.2,0.8)"}
    priors |= {"noise": "uniform(0,0.4)", "reporting_delay": "gamma(mean=4,sd=2)"}
    priors |= {"sigma": 0.5, "gamma": 0.3}
    fit = enc.calibrate(outbreaks[0][1], graph, enc.SEIR, priors, n_initial=10, seed=1)
    _coverage_table(f"90% intervals in {len(outbreaks)} outbreaks with late and noisy counts")
    _coverage_rows("84 days", fit, outbreaks)

    columns = "Days seen", "Days ahead", "95% held", "50% held", "Error against `forecast`"
    harness.table("Forecasts of 150 of those outbreaks", *columns)
    for seen in 21, 42:
        _forecast_rows(fit, [counts for _, counts in outbreaks[:150]], seen)


def _forecast_rows(fit: enc.Calibration, series: list[np.ndarray], seen: int) -> None:
    levels = np.array([0.025, 0.25, 0.5, 0.75, 0.975])
    later = np.array([counts[seen : seen + 14] for counts in series])[:, :, None]

    def misses(forecaster: Callable[[np.ndarray], Any]) -> np.ndarray:
        with warnings.catch_warnings(action="ignore"):
            return later - [forecaster(c[:seen]).quantiles(levels).to_numpy() for c in series]

    ours = misses(lambda counts: fit.for_cases(counts).forecast(14))
    trend = misses(lambda counts: enc.forecast(counts, 14))
    for ahead in 1, 7, 14:
        own, other = ours[:, ahead - 1], trend[:, ahead - 1]
        held = [np.mean((own[:, k] >= 0) & (own[:, 4 - k] <= 0)) for k in (0, 1)]
        scores = [np.maximum(levels * one, (levels - 1) * one).mean() for one in (own, other)]
        harness.row(seen, ahead, *(f"{share:.0%}" for share in held), f"{np.divide(*scores):.2f}")


def _estimates(title: str, fit: enc.Calibration) -> None:
    for name, row in fit.to_frame(0.95).iterrows():
        interval = f"{row['mean']:.3g} ({row.lower:.3g} to {row.upper:.3g})"
        harness.row(title, f"`{name}`", interval, f"{fit.check.resemblance:.2f}")


def _school_in_stages(path: Any) -> None:
    """Boys infect before they take to bed, and some never do."""
    states = {
        "E": enc.State(1, to="I"),
        "I": enc.State(1, to={"B": 0.7, "R": 0.3}, infectiousness=1),
        "B": enc.State(3, to="C"),
        "C": enc.State(2, to="R"),
    }
    priors = {"r0": "uniform(1.5,30)", "start": "uniform(-6,1)", "noise": "uniform(0,0.3)"}
    priors |= {"E.duration": "weibull(shape=2,scale=uniform(0.5,3))", "I.to.B": "uniform(0.5,1)"}
    priors |= {"I.duration": "exponential(mean=uniform(0.5,3))"}
    priors |= {"B.duration": "weibull(shape=3,scale=uniform(1.5,5))"}
    priors |= {"C.duration": "weibull(shape=2,scale=uniform(1,4))"}
    seen = {"in_bed": "current B", "convalescent": "current C"}
    school, flu = enc.graphs.complete(763), enc.Disease(1, states)
    _estimates(
        "In stages", enc.calibrate(pd.read_csv(path), school, flu, priors, observed=seen, seed=1)
    )


def classics() -> None:
    folder = harness.data() / "cases"
    eyam, states = pd.read_csv(folder / "small/eyam_1666.csv"), {"S": "current S", "I": "current I"}
    priors = {"tau": "loguniform(0.005,0.1)", "gamma": "loguniform(1,10)"}
    harness.table(
        "Eyam, as ratios to the exact posterior", "Seed", "Parameter", "Mean", "95% width"
    )
    for seed in range(1, 6):
        village = enc.graphs.complete(261)
        fit = enc.calibrate(eyam, village, enc.SIR, priors, observed=states, n_initial=7, seed=seed)
        for name, (mean, low, high) in EXACT_EYAM.items():
            width = np.ptp(fit.interval(name, 0.95)) / (high - low)
            harness.row(seed, f"`{name}`", f"{fit.samples[name].mean() / mean:.3f}", f"{width:.2f}")

    with warnings.catch_warnings(action="ignore", category=enc.CaseDataWarning):
        in_bed = enc.read_cases(folder / "school/influenza_england_1978_school.csv", count="in_bed")
        removals = enc.read_cases(folder / "small/abakaliki_removals.csv")
    harness.table("Other outbreaks", "Outbreak", "Parameter", "Mean (95%)", "Resemblance")
    priors = {"r0": "uniform(1,8)", "gamma": "uniform(0.2,1)"}
    looser = priors | {"start": "uniform(-4,2)", "noise": "uniform(0,0.5)"}
    for title, chosen in ("Boarding school", priors), ("With a start and noise", looser):
        school = enc.graphs.complete(763)
        _estimates(
            title, enc.calibrate(in_bed, school, "sir", chosen, observed="current I", seed=1)
        )
    _school_in_stages(folder / "school/influenza_england_1978_school.csv")
    # Nobody was removed in the month before the first case, nor in the month after the last.
    removals = removals.reindex(range(-30, 107), fill_value=0)
    priors = {"r0": "uniform(0.3,4)", "gamma": "loguniform(0.02,0.5)", "start": "uniform(0,31)"}
    town = enc.graphs.complete(120)
    fit = enc.calibrate(removals, town, "sir", priors, 30_000, observed="new R", seed=1)
    _estimates("Abakaliki", fit)
