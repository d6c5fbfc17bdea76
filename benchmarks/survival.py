"""How often the intervals of dynamic survival analysis hold the truth. This one measures no time.

The epidemics are the engine's, each on a Poisson configuration graph of its own. The real counts
are found through EPINETCORE_TEST_DATA.
"""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

import epinetcore as enc
from benchmarks import harness
from epinetcore.fitting._survival.likelihood import ridge_of

EPIDEMICS = 200
NAMES = ["a", "b", "rho", "r0", "n", "growth_rate"]


class Scenario(NamedTuple):
    cut: float | None = None
    """The counts end once this share of the cases up to the peak has occurred."""
    reporting: float = 1
    dispersion: float = 0
    missing: float = 0
    days: int = 1
    people: int = 10_000
    first: int = 20
    degree: float = 10
    r0: float = 2
    gamma: float = 0.15
    latent: float = 0
    control: float = 1
    """The factor on transmission from day 20."""


SCENARIOS = {
    "Whole epidemic": Scenario(),
    "R0 = 1.3": Scenario(r0=1.3),
    "R0 = 4, mean degree 6": Scenario(r0=4, degree=6, gamma=0.04),
    "1,000 people, 5 first cases": Scenario(people=1000, first=5),
    "200,000 people": Scenario(people=200_000),
    "One first case": Scenario(first=1),
    "Weekly sums": Scenario(days=7),
    "A fifth of cases counted": Scenario(reporting=0.2),
    "30% noise, a tenth of days missing": Scenario(dispersion=0.09, missing=0.1),
    "Cut at the peak": Scenario(cut=1),
    "Cut at the peak, a fifth counted, 30% noise": Scenario(1, 0.2, 0.09),
    "Cut at a quarter of the cases to the peak": Scenario(cut=0.25),
    "Cut at a fiftieth, 200,000 people": Scenario(cut=0.02, people=200_000),
    "Wrong model: latent for 3 days": Scenario(latent=3),
    "Wrong model: transmission falls by 60% on day 20": Scenario(people=200_000, control=0.4),
}


def simulated(scenario: Scenario, seed: int) -> tuple[pd.Series, np.ndarray, dict[str, float]]:
    """The counts of a major outbreak, those that followed, and the true parameters."""
    s, rng = scenario, np.random.default_rng(seed)
    degrees = enc.graphs.sample_degrees(f"poisson({s.degree})", s.people, seed=seed)
    graph = enc.graphs.configuration(degrees, seed=seed)
    tau = s.r0 * s.gamma / (s.degree - s.r0)
    model = enc.SEIR(tau, sigma=1 / s.latent, gamma=s.gamma) if s.latent else enc.SIR(tau, s.gamma)
    control = [enc.Change(time=20, factor=s.control)] if s.control < 1 else None
    for run in range(100):
        outbreak = enc.simulate(
            graph, model, n_initial=s.first, interventions=control, seed=seed, run=run, threads=1
        )
        if control or outbreak.final_size > 0.15 * s.people:
            break
    counts = outbreak.incidence(s.days).astype(float)
    counts[0] -= s.first
    totals, end = counts.cumsum(), len(counts)
    if s.cut:
        peak = np.convolve(counts, np.ones(7), "same").argmax()
        end = totals.searchsorted(s.cut * totals[peak]) + 1
    counts = rng.binomial(np.append(counts, np.zeros(14)).astype(int), s.reporting)
    if s.dispersion:
        counts = rng.poisson(counts * rng.gamma(1 / s.dispersion, s.dispersion, len(counts)))
    seen = np.where(rng.random(end) < s.missing, np.nan, counts[:end])
    susceptible = s.people - s.first
    a, b = tau + s.gamma, tau * s.degree * susceptible / s.people
    values = [a, b, s.first / susceptible, b / a, s.reporting * susceptible, b - a]
    dates = pd.date_range("2024-01-01", periods=end, freq=f"{s.days}D")
    return pd.Series(seen, dates), counts[end : end + 14], dict(zip(NAMES, values, strict=True))


def _textbook_holds(counts: pd.Series, r0: float) -> bool:
    """Whether the profile likelihood of independent infection times leaves this R0 plausible."""
    ridge = ridge_of(counts.to_numpy())
    roots = np.sqrt(ridge.deviance - ridge.deviance.min())
    return bool(np.interp(np.log(r0 - 1), ridge.log_excess, roots) < 1.96)


def scores(scenario: Scenario, seed: int) -> dict[str, float]:
    counts, later, truth = simulated(scenario, seed)
    fit = enc.fitting.dynamic_survival(counts)
    intervals = {name: fit.interval(name) for name in NAMES}
    # A rejected curve has intervals without limits, which must not count in its favour.
    found = {
        name: low <= truth[name] <= high if fit.describes_counts else np.nan
        for name, (low, high) in intervals.items()
    }
    low, high = fit.interval("r0", 0.5)
    found |= {
        "r0, 50%": low <= truth["r0"] <= high if fit.describes_counts else np.nan,
        "textbook": _textbook_holds(counts, truth["r0"]),
        "open": np.isinf(intervals["r0"][1]) or intervals["r0"][0] == 1,
        "rejected": not fit.describes_counts,
        "late": any("incompletely" in caution for caution in fit.cautions),
        "r0 ratio": fit.r0 / truth["r0"],
        "n ratio": fit.n / truth["n"],
        "low": intervals["r0"][0],
        "high": intervals["r0"][1],
    }
    if scenario.cut:
        found |= _forecast_scores(fit, later)
    return found


def _forecast_scores(fit: enc.fitting.DynamicSurvival, later: np.ndarray) -> dict[str, float]:
    found = {}
    for level in 0.95, 0.5:
        with warnings.catch_warnings(action="ignore"):
            ahead = fit.forecast(len(later), level)
        held = ((ahead.lower <= later) & (later <= ahead.upper)).to_numpy()
        found |= {f"{level:.0%} day {day}": held[day - 1] for day in (1, 7, 14)}
    return found


def _shares(table: pd.DataFrame, columns: list[str]) -> list[str]:
    return [f"{table[column].mean():.0%}".replace("nan%", "none") for column in columns]


def on_simulations(epidemics: int = EPIDEMICS, first_seed: int = 1000) -> None:
    columns = ["textbook", *NAMES, "r0, 50%", "open", "rejected", "late"]
    medians = ["r0 ratio", "n ratio", "low", "high"]
    harness.table(f"Coverage of 95% intervals, {epidemics} epidemics", "Counts", *columns, *medians)
    tables = {}
    for name, scenario in SCENARIOS.items():
        seeds = range(first_seed, first_seed + epidemics)
        tables[name] = table = pd.DataFrame([scores(scenario, s) for s in seeds], dtype=float)
        middle = (f"{np.median(table[column]):.2f}" for column in medians)
        harness.row(name, *_shares(table, columns), *middle)
    columns = [f"{level} day {day}" for level in ("95%", "50%") for day in (1, 7, 14)]
    harness.table("Coverage of forecasts", "Counts", *columns)
    for name, table in tables.items():
        if SCENARIOS[name].cut:
            harness.row(name, *_shares(table, columns))


def on_other_shapes(series: int = 40) -> None:
    days = np.arange(100)

    def wave(peak: int) -> np.ndarray:
        return np.exp(-(((days - peak) / 7) ** 2) / 2)

    plateau = 1 / (1 + np.exp(5 - days / 4))
    shapes = {
        "Two waves": wave(25) + wave(70),
        "Two waves that overlap": wave(35) + 0.7 * wave(58),
        "A fall to 40% of the peak, then level": np.maximum(wave(30), 0.4 * (days > 30)),
        "A plateau of 70 days": plateau,
        "A plateau of 25 days": plateau[:55],
    }
    columns = {"Peak of 20": (20, 1e9), "Peak of 300": (300, 1e9), "With 30% noise": (300, 11)}
    harness.table("Series for which the curve is rejected", "Shape", *columns)
    rng = np.random.default_rng(1000)
    for name, shape in shapes.items():
        shares = []
        for peak, size in columns.values():
            draws = rng.negative_binomial(size, size / (size + peak * shape), (series, len(shape)))
            fits = map(enc.fitting.dynamic_survival, draws)
            shares.append(f"{np.mean([not fit.describes_counts for fit in fits]):.0%}")
        harness.row(name, *shares)


def _read(path: str, **keywords: object) -> pd.Series:
    with warnings.catch_warnings(action="ignore"):
        return enc.read_cases(harness.data() / "cases" / path, **keywords)


def _states() -> Iterator[tuple[str, pd.Series]]:
    path = "ohio/us-states.excel-resaved.csv"
    table = pd.read_csv(harness.data() / "cases" / path, parse_dates=["date"])
    totals = table.pivot_table("cases", "date", "state").asfreq("D").fillna(0)
    for state, cases in totals.diff()["2020-03-01":"2020-06-30"].items():
        yield str(state), cases.where(cases >= 0)


def on_ohio() -> None:
    cases = _read("ohio/oh_040820.csv", count="daily_confirm")
    harness.table("Ohio", "Days", *NAMES)
    for days in 27, 30:
        fit = enc.fitting.dynamic_survival(cases.iloc[:days])
        cells = ["{:.4g} ({:.3g} to {:.3g})".format(*row) for row in fit.to_frame().to_numpy()]
        harness.row(days, *cells)
    later = dict(_states())["Ohio"]
    with warnings.catch_warnings(action="ignore"):
        ours, trend = fit.forecast(21), enc.forecast(cases, 21).to_frame()
    harness.table("Ohio after 7 April", "Date", "Reported", "This forecast", "enc.forecast")
    for day in ours.index[[0, 2, 6, 13, 20]]:
        cells = [
            "{median:,.0f} ({lower:,.0f} to {upper:,.0f})".format(**table.loc[day])
            for table in (ours, trend)
        ]
        harness.row(day.date(), f"{later[day]:,.0f}", *cells)
    later = later[ours.index]
    held = later.between(ours.lower, ours.upper).sum()
    print(f"\n{later.sum():,.0f} reported, {ours['mean'].sum():,.0f} expected, {held} days held")


def on_real_series() -> None:
    waves = {
        "Influenza, San Francisco, 1918": _read("growth/curve-flu1918SF.txt"),
        "Influenza, Baltimore, 1918": _read("converted/Flu1918_incidence.csv"),
        "Influenza, Germany, 1918": _read("converted/Germany1918_incidence.csv"),
        "Influenza, a school, 2009": _read("converted/Flu2009_incidence.csv"),
        "Ebola, Yambuku, 1976": _read("growth/1976_Ebola_Zaire_2.csv"),
        "Plague, Bombay": _read("growth/curve-plague-bombay.xlsx"),
        "Mpox, US, 2022": _read("growth/Most_Recent_Timeseries_US-CDC.txt"),
    }
    harness.table("Whole waves", "Counts", "Cases", "Curve fits", "R0", "95% interval")
    for name, cases in waves.items():
        fit = enc.fitting.dynamic_survival(cases)
        interval = "{:.3g} to {:.3g}".format(*fit.interval("r0"))
        harness.row(name, f"{cases.sum():,.0f}", fit.describes_counts, f"{fit.r0:.3g}", interval)

    columns = [f"95% day {day}" for day in (1, 7, 14)]
    harness.table(
        "US states from 1 March 2020, where the curve is not rejected",
        *["Counts to", "States", "Rejected", "R0 open", *columns, "Too low on day 14"],
    )
    for end in "2020-03-28", "2020-04-07", "2020-04-28", "2020-05-31":
        rows = []
        for state, cases in _states():
            if state == "Ohio" or cases[:end].sum() < 200:
                continue
            fit, later = enc.fitting.dynamic_survival(cases[:end]), cases[end:].to_numpy()[1:15]
            rows.append({"rejected": not fit.describes_counts})
            if fit.describes_counts:
                with warnings.catch_warnings(action="ignore"):
                    is_low = later[-1] > fit.forecast(14).upper.iloc[-1]
                low, high = fit.interval("r0")
                rows[-1] |= _forecast_scores(fit, later)
                rows[-1] |= {"open": low == 1 or np.isinf(high), "low": is_low}
        table = pd.DataFrame(rows, dtype=float)
        harness.row(end, len(table), *_shares(table, ["rejected", "open", *columns, "low"]))


def survival() -> None:
    on_simulations()
    on_other_shapes()
    on_ohio()
    on_real_series()


if __name__ == "__main__":
    survival()
