"""The page of `fit`."""

import math
from typing import Any

from epinetcore import fitting
from epinetcore._base.text import time_text
from epinetcore._reports.page import Report


def _subject(fitted: fitting.GrowthFit) -> str:
    return "total" if fitted.form == "cumulative" else "new"


def _terms(fitted: fitting.GrowthFit) -> dict[str, str]:
    cases, unit = f"{_subject(fitted)} cases", fitted._window.unit
    return {
        "Doubling time": f"The number of {unit}s in which {cases} would double, at the pace of the "
        "end of the fitted period. It stays the same only while growth is exponential.",
        "Shape of growth, a": "It is 1 if new cases grow exponentially, and "
        f"{fitted._form.linear_a:g} if they grow linearly.",
        "Rate of growth, r": f"How fast {cases} rise, given that shape. With a = 1 they multiply "
        f"by eʳ in each {unit}.",
        "Starting level, b": f"The fitted number of {cases} at the start of the fitted period.",
        "AICc": "Akaike's information criterion for small samples, which weighs how well a curve "
        "fits against its number of parameters. Lower is better. In the table, delta is the excess "
        "over the best curve, and weight is each curve's share of the support.",
    }


def _finding(fitted: fitting.GrowthFit, slowdown: Any, summary: dict[str, Any]) -> list[str]:
    low, high = summary["a_interval"]
    if high < 1 or low > 1:
        shape = f"growth was {'slower' if high < 1 else 'faster'} than exponential"
    elif low <= fitted._form.linear_a:
        shape = "the counts cannot tell exponential growth from linear growth"
    else:
        shape = "the counts are consistent with exponential growth"
    shortest, longest = summary["doubling_time_interval"]
    doubling = (
        f"At the end of that period, the doubling time of {_subject(fitted)} cases was "
        f"{fitted.doubling_time:.3g} {fitted._window.unit}s (95%: {shortest:.3g} to {longest:.3g})."
        if longest < math.inf
        else "The counts are too few or too flat to give a doubling time."
    )
    of_shape = (
        f" The shape of growth, a, is {fitted.a:z.2f} (95%: {low:z.2f} to {high:z.2f}), where 1 is "
        f"exponential and {fitted._form.linear_a:g} is linear."
    )
    finding = [
        f"From {time_text(fitted.window[0])} to {time_text(fitted.window[1])}, {shape}. {doubling}"
        + of_shape * math.isfinite(high - low)
    ]
    if slowdown is not None and slowdown.time is not None:
        finding.append(f"{str(slowdown).splitlines()[0]}.")
    if "r0" in summary:
        caution = " Growth is not exponential, so it describes the outbreak poorly."
        finding.append(
            "R0 is {:.2f} (95%: {:.2f} to {:.2f}).".format(summary["r0"], *summary["r0_interval"])
            + caution * (not low <= 1 <= high)
        )
    return finding


def fit_report(
    fitted: fitting.GrowthFit, slowdown: Any, summary: dict[str, Any], file: str, account: str
) -> Report:
    import pandas as pd

    names = ["a", "r", "b", "doubling_time"]
    rows = [(n.replace("_", " "), summary[n], *summary[f"{n}_interval"]) for n in names]
    tables = {
        "Estimates, with 95% intervals": pd.DataFrame(
            rows, columns=["", "estimate", "lower", "upper"]
        ),
        "Forms of growth, best first": fitted.compare(),
    }
    if "forecast" in summary:
        tables["Forecast, with 95% intervals"] = pd.DataFrame(summary["forecast"])
    return Report(
        "Is this outbreak growing exponentially?",
        file,
        _finding(fitted, slowdown, summary),
        tables,
        [
            f"The {_subject(fitted)} cases f were fitted to the generalized growth model "
            f"f′ = r·fᵃ, with f = b at the start, by {fitted.likelihood} likelihood. The window is "
            f"{fitted._choice}. Intervals are by profile likelihood, and forms of growth are "
            "compared by AICc.",
            "Counts are taken as independent around the curve. Weekday patterns and changes in "
            "testing break that, and make the intervals too narrow.",
        ],
        {"The counts": account},
        terms=_terms(fitted),
    )
