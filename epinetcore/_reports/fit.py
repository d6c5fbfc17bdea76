"""The page of `fit`."""

from typing import Any

from epinetcore import fitting
from epinetcore._base.text import time_text
from epinetcore._reports.page import Report


def _finding(fitted: fitting.GrowthFit, slowdown: Any, summary: dict[str, Any]) -> list[str]:
    low, high = summary["a_interval"]
    if high < 1 or low > 1:
        shape = f"growth was {'slower' if high < 1 else 'faster'} than exponential"
    elif low <= fitted._form.linear_a:
        shape = "the counts cannot tell exponential growth from linear growth"
    else:
        shape = "the counts are consistent with exponential growth"
    finding = [
        f"From {time_text(fitted.window[0])} to {time_text(fitted.window[1])}, {shape}: "
        "the shape a is "
        f"{fitted.a:z.2f} (95%: {low:z.2f} to {high:z.2f}), where 1 is exponential and "
        f"{fitted._form.linear_a:g} is linear. At the end, the doubling time was "
        f"{fitted.doubling_time:.3g} {fitted._window.unit}s."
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
    subject = "total" if fitted.form == "cumulative" else "new"
    return Report(
        "Is this outbreak growing exponentially?",
        file,
        _finding(fitted, slowdown, summary),
        tables,
        [
            f"The {subject} cases f were fitted to the generalized growth model f′ = r·fᵃ, with "
            f"f = b at the start, by {fitted.likelihood} likelihood. The window is "
            f"{fitted._choice}. Intervals are by profile likelihood, and forms of growth are "
            "compared by AICc.",
            "Counts are taken as independent around the curve. Weekday patterns and changes in "
            "testing break that, and make the intervals too narrow.",
        ],
        {"The counts": account},
    )
