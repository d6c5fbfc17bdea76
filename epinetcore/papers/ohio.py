"""Kresge and Petruzelli's open question: what caused Ohio's plateau in the spring of 2020?

A loss of long-range contacts and a fall in transmission are fitted to the same weeks, on the same
network, with the same priors.
"""

import warnings
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import epinetcore as enc
from epinetcore.papers.workbench import Workbench, legend, mean_and_error, titled, within

FILE = "COVIDSummaryData.csv"  # the Ohio Department of Health's cases by date of onset
POPULATION = 11_700_000
PRISON_COUNTIES = ["Marion", "Pickaway"]  # where testing whole prisons in April made a spike
FIRST_DAY, FITTED_WEEKS, HELD_OUT_WEEKS = "2020-02-23", 10, 5
SHARED: dict[str, str | float] = {
    "r0": "uniform(1.3,4)",
    "rewire": "loguniform(0.05,1)",
    "n_initial": "loguniform(2,100)",
    "change.time": "uniform(2020-03-08,2020-03-29)",
    "reporting": "uniform(0.05,0.3)",
    "noise": "uniform(0,0.2)",
    "start": "2020-02-16",
    "sigma": 1 / 3,
    "gamma": 1 / 4,
}
RIVALS: dict[str, dict[str, str | float]] = {
    "fewer long-range contacts": {"change.rewire": "loguniform(0.0001,0.05)"},
    "less transmission": {"change.factor": "uniform(0.1,1)"},
}
_SIGNIFICANT = 0.05
_LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])


class Rival(NamedTuple):
    fit: enc.Calibration
    ahead: enc.calibration.PredictedCounts


def reproduce(bench: Workbench) -> None:
    if (path := bench.file("Ohio: two explanations of the plateau", FILE)) is None:
        return
    # The network is a sample of the state, so the counts shrink with it.
    scale = bench.scale(25, 200)
    weeks = (_weekly_onsets(path) / scale).round()
    fitted, later = weeks.iloc[:FITTED_WEEKS], weeks.iloc[FITTED_WEEKS:]
    spec = f"lattice-like:n={POPULATION // scale},degree=poisson(10)"
    network = enc.graphs.from_spec(spec, bench.seed)
    effort = {"simulations": bench.scale(10_000, 500), "graphs": bench.scale(500, 100)}
    rivals = {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No simulation resembles")  # which the table shows
        for name, own in RIVALS.items():
            options: Any = effort | bench.run | {"observed": "new I"}
            fit = enc.calibrate(fitted, network, enc.SEIR, SHARED | own, **options)
            rivals[name] = Rival(fit, fit.forecast(len(later), threads=bench.threads))
        for name, other in zip(rivals, reversed(rivals), strict=True):
            _estimates(bench, name, rivals[name].fit)
            _held_out(bench, name, rivals[name].ahead, later, scale)
            _confusion(bench, name, rivals[name].fit, rivals[other].fit, fitted.sum())

    panels = (
        titled(name.capitalize(), partial(_draw, one, later, scale)) for name, one in rivals.items()
    )
    bench.figure("ohio", *panels)


def _weekly_onsets(path: Any) -> Any:
    read = partial(enc.read_cases, path, "Onset Date", "Case Count")
    with warnings.catch_warnings(action="ignore", category=enc.CaseDataWarning):
        daily = read().sub(read(where={"County": PRISON_COUNTIES}), fill_value=0)
    n_days = 7 * (FITTED_WEEKS + HELD_OUT_WEEKS)
    return daily[FIRST_DAY:].iloc[:n_days].resample("7D").sum().rename("cases")


def _estimates(bench: Workbench, name: str, fit: enc.Calibration) -> None:
    claim = within("explains the plateau", _SIGNIFICANT, 1) if "long-range" in name else None
    resemblance = fit.check.resemblance
    error = np.sqrt(resemblance * (1 - resemblance) / fit.check.n_held_out)
    bench.compare(f"Ohio, {name}: resemblance of the counts", resemblance, error, claim)
    for parameter, row in fit.to_frame().iterrows():
        unit = f", in days since {FIRST_DAY}" * (parameter == "change.time")
        doubt = ", mostly the prior" * (not row.informed)
        doubt += ", at an end of the prior" * (parameter in fit.check.at_edge)
        interval = f"90%: {row.lower:.2g} to {row.upper:.2g}{doubt}"
        bench.compare(
            f"Ohio, {name}: {parameter}{unit} ({interval})", float(f"{row['median']:.2g}")
        )


def _held_out(bench: Workbench, name: str, ahead: Any, later: Any, scale: int) -> None:
    misses = later.to_numpy()[:, None] - ahead.quantiles(_LEVELS).to_numpy()
    score = 2 * np.maximum(_LEVELS * misses, (_LEVELS - 1) * misses).mean()
    bench.compare(f"Ohio, {name}: interval score of the held-out weeks", round(scale * score, -1))
    inside = ((misses[:, 0] >= 0) & (misses[:, -1] <= 0)).sum()
    bench.compare(f"Ohio, {name}: of {len(later)} held-out weeks, within the 95% interval", inside)


def _confusion(
    bench: Workbench, name: str, true: enc.Calibration, other: enc.Calibration, total: float
) -> None:
    """How often counts of about Ohio's total, which one explanation made, rule the other out."""
    courses = true.predict(threads=bench.threads).samples
    chosen = (courses.sum() - total).abs().nsmallest(bench.scale(200, 20)).index
    rejected = [other.for_cases(courses[one]).check.resemblance < _SIGNIFICANT for one in chosen]
    quantity = f"Ohio, {name}: share of its own counts that would rule out the rival"
    bench.compare(quantity, *mean_and_error(rejected))


def _draw(rival: Rival, later: Any, scale: int, ax: Any) -> None:
    rival.ahead.plot(ax)
    ax.plot(later, "o", color="black", mfc="white", ms=4, label="held out")
    legend(ax)
    ax.set(xlabel="week of onset", ylabel=f"cases, divided by {scale}", ylim=(0, 4 * later.max()))
