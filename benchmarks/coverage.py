"""How often nominal 95% intervals hold the truth. This one measures no time."""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import epinetcore as enc
from benchmarks import growth_fits, harness

EPIDEMICS = 500
AHEAD = 5


def _hits(
    fit: enc.fitting.GrowthFit | enc.fitting.GenerationFit, a: float, r: float, later: np.ndarray
) -> list[bool]:
    (a_low, a_high), (r_low, r_high) = fit.interval("a"), fit.interval("r")
    with warnings.catch_warnings(action="ignore"):  # a curve that may blow up counts as any other
        forecast = fit.forecast(len(later))
    foreseen = ((forecast.lower <= later) & (later <= forecast.upper)).tolist()
    return [a_low <= a <= a_high, r_low <= r <= r_high, foreseen[0], foreseen[-1]]


def _case_counts(form: str, a: float, r: float, days: int, size: float, seed: int) -> list[bool]:
    t = np.arange(days + AHEAD + 1)
    f = 5 * np.exp(r * t) if a == 1 else (r * (1 - a) * t + 5 ** (1 - a)) ** (1 / (1 - a))
    means = np.diff(f) if form == "cumulative" else f[:-1]
    counts = np.random.default_rng(seed).negative_binomial(size, size / (size + means))
    return _hits(enc.fit_growth(counts[:days], form=form, end=days - 1), a, r, counts[days:])


def _generations(r: float, sizes: np.ndarray) -> list[bool]:
    return _hits(enc.fit_generations(sizes[:-2]), 1, r, sizes[-2:])


def coverage() -> None:
    title = f"Coverage of 95% intervals, over {EPIDEMICS} epidemics each"
    harness.table(title, "Data", "a", "r", "Next count", "Last count forecast")

    def report(name: str, hits: Callable, inputs: list) -> None:
        with ProcessPoolExecutor() as pool:
            shares = np.mean(list(pool.map(hits, inputs, chunksize=25)), axis=0)
        harness.row(name, *(f"{share:.1%}" for share in shares))

    for form, a, r, days, size in [
        ("incidence", 1, 0.2, 20, 10),
        ("incidence", 0.6, 0.7, 40, 4),
        ("cumulative", 0.8, 0.7, 30, 10),
    ]:
        name = f"Negative binomial of size {size}, {days} days, {form} form, a = {a}"
        report(name, partial(_case_counts, form, a, r, days, size), list(range(EPIDEMICS)))
    for law, model in [("4", enc.MaxBound(3)), ("poisson(10)", enc.ReedFrost(0.17))]:
        graph = enc.graphs.from_spec(f"configuration:n=4e6,degree={law}", seed=1)
        study = enc.growth_study(
            graph, model, 2 * EPIDEMICS, 0.001, seed=1, twin=False, profile=False
        )
        rate = enc.theory.malthusian_rate(graph, model)
        name = f"Generations of `{model}`, degree {law}, n = 4 × 10⁶, to 4,000 cases"
        report(name, partial(_generations, rate), study.generation_sizes[:EPIDEMICS])
    growth_fits.growth_fits()
