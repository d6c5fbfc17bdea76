"""The page of `fit`."""

import math
from typing import Any

from epinetcore import fitting
from epinetcore._base.text import time_text
from epinetcore._reports.page import Report
from epinetcore.fitting._growth_text import pace, period, reproduction


def _subject(fitted: fitting.GrowthFit) -> str:
    return "total" if fitted.form == "cumulative" else "new"


def _sentence(caution: str) -> str:
    return f"{caution[0].upper()}{caution[1:]}."


def _terms(fitted: fitting.GrowthFit) -> dict[str, str]:
    cases, unit = f"{_subject(fitted)} cases", fitted._window.unit
    return {
        "Doubling time": f"The number of {unit}s in which {cases} would double, at the pace of a "
        "phase, or of the end of the fitted period. It stays the same only while growth is "
        "exponential.",
        "Phase": "A stretch of time with one growth rate. The first phase gives R0, and later ones "
        "give the effective reproduction number R.",
        "Shape of growth, a": "It is 1 if new cases grow exponentially, and "
        f"{fitted._whole.form.linear_a:g} if they grow linearly.",
        "Rate of growth, r": f"How fast {cases} rise, given that shape. With a = 1 they multiply "
        f"by eʳ in each {unit}.",
        "Starting level, b": f"The fitted number of {cases} at the start of the fitted period.",
        "AICc": "Akaike's information criterion for small samples, which weighs how well a curve "
        "fits against its number of parameters. Lower is better. In the table, delta is the excess "
        "over the best curve, and weight is each curve's share of the support.",
    }


def _of_phases(phases: Any, slowdown: Any, unit: str) -> list[str]:
    paragraphs = []
    for phase in phases.itertuples():
        is_first = phase.Index == 1
        words = f"From {period(phase)}, {'growth was exponential, and ' * is_first}"
        words += f"{pace(phase, unit)}."
        if "r0" in phases:
            words += f" {'R0 is' if is_first else 'The reproduction number was'} "
            words += f"{reproduction(phase)}."
        paragraphs.append(words)
    return [paragraphs[0], " ".join([*_of_slowdown(slowdown), *paragraphs[1:]])]


def _of_slowdown(slowdown: Any) -> list[str]:
    is_notable = slowdown is not None and slowdown.finding != "no-slowing"
    return [f"{str(slowdown).splitlines()[0]}."] * is_notable


def _of_window(fitted: fitting.GrowthFit, summary: dict[str, Any]) -> str:
    low, high = summary["a_interval"]
    if high < 1 or low > 1:
        shape = f"growth was {'slower' if high < 1 else 'faster'} than exponential"
    elif low <= fitted._whole.form.linear_a:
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
        f"exponential and {fitted._whole.form.linear_a:g} is linear."
    )
    return (
        f"From {time_text(fitted.window[0])} to {time_text(fitted.window[1])}"
        f"{' as a whole' * fitted._has_bend}, {shape}. {doubling}"
        + of_shape
        * math.isfinite(high - low)
    )


def _finding(
    fitted: fitting.GrowthFit, slowdown: Any, phases: Any, summary: dict[str, Any]
) -> list[str]:
    if fitted._has_bend:
        return _of_phases(phases, slowdown, fitted._window.unit)
    finding = [_of_window(fitted, summary), *_of_slowdown(slowdown)]
    if "r0" in summary:
        r0_doubts = [one for one in summary["cautions"] if one not in fitted._cautions]
        r0 = "R0 is {:.2f} (95%: {:.2f} to {:.2f}).".format(summary["r0"], *summary["r0_interval"])
        finding.append(" ".join([r0, *map(_sentence, r0_doubts)]))
    return finding


def _phase_table(phases: Any) -> Any:
    table = phases[["start", "end"]].map(time_text).assign(cases=phases.cases.round().astype(int))
    titles = {"rate": "growth rate", "doubling_time": "doubling time", "r0": "R0, then R"}
    for name in [name for name in titles if name in phases]:
        table[titles[name]] = [
            "{:.3g} ({:.3g} to {:.3g})".format(*row).replace("inf", "∞")
            for row in phases[[name, f"{name}_lower", f"{name}_upper"]].to_numpy()
        ]
    return table


def fit_report(
    fitted: fitting.GrowthFit,
    slowdown: Any,
    phases: Any,
    summary: dict[str, Any],
    file: str,
    account: str,
) -> Report:
    import pandas as pd

    names = ["a", "r", "b", "doubling_time"]
    rows = [(n.replace("_", " "), summary[n], *summary[f"{n}_interval"]) for n in names]
    tables = {
        "Phases of growth, with 95% intervals": _phase_table(phases),
        "Estimates for the whole window, with 95% intervals": pd.DataFrame(
            rows, columns=["", "estimate", "lower", "upper"]
        ),
        "Forms of growth, best first": fitted.compare(),
    }
    if "forecast" in summary:
        tables["Forecast, with 95% intervals"] = pd.DataFrame(summary["forecast"])
    return Report(
        "Is this outbreak growing exponentially?",
        file,
        _finding(fitted, slowdown, phases, summary),
        tables,
        [
            f"The {_subject(fitted)} cases f were fitted to the generalized growth model "
            f"f′ = r·fᵃ, with f = b at the start, by {fitted.likelihood} likelihood. The window is "
            f"{fitted._choice}. Intervals are by profile likelihood, and forms of growth are "
            "compared by AICc.",
            "The window is cut into phases where a line through the logarithm of the counts "
            "clearly bends, and an exponential curve is fitted to each. All intervals are widened "
            "for the correlation between successive counts. They do not allow for a steady change "
            "in testing, or for doubt about the generation time.",
            *[
                "The forecast does not use the fitted curve. It carries on the trend of the latest "
                "counts, with intervals from its past errors on this series."
            ]
            * ("forecast" in summary),
        ],
        {"The counts": account},
        remarks=[
            *[_of_window(fitted, summary)] * fitted._has_bend,
            *map(_sentence, fitted._cautions),
            *summary.get("forecast_cautions", []),
        ],
        terms=_terms(fitted),
    )
