import warnings
from functools import partial
from typing import Any

import click

from epinetcore import fitting
from epinetcore.cli._case_options import CaseSource, case_options, mean_and_sd
from epinetcore.cli._output import Output, output_options, records
from epinetcore.cli._report import Report
from epinetcore.fitting._growth_forms import FORMS
from epinetcore.fitting._noise import LIKELIHOODS
from epinetcore.fitting._observed import label
from epinetcore.fitting._series import NothingToFitError

_CAPTION = (
    "Above: the counts with the fitted curve, and the same on a log scale. Below: the shape as it "
    "would have been estimated on each day, and the joint region of the rate and the shape."
)


@click.command(short_help="Is an observed outbreak growing exponentially?")
@case_options
@click.option("--start", help="The first date or time to fit. By default, where the rise starts.")
@click.option("--end", help="The last. By default, the first peak.")
@click.option("--form", type=click.Choice(FORMS), default="incidence", help="What f stands for.")
@click.option("--likelihood", type=click.Choice(LIKELIHOODS), default=LIKELIHOODS[0])
@click.option(
    "--forecast", type=click.IntRange(0, 1000), default=0, help="Forecast this many counts."
)
@click.option(
    "--generation-time", metavar="MEAN,SD", callback=mean_and_sd, help="Of a gamma law, to get R0."
)
@output_options
def fit(
    source: CaseSource,
    output: Output,
    form: str,
    forecast: int,
    generation_time: Any,
    **settings: Any,
) -> None:
    """Fit the generalized growth model f' = r f^a to the case counts in FILE.

    Also compares exponential, polynomial and linear growth, and looks for the date on which
    exponential growth gave way.
    """
    cases = source.load()
    for name in ("start", "end"):
        if cases.index.dtype.kind == "i" and (settings[name] or "").removeprefix("-").isdecimal():
            settings[name] = int(settings[name])
    fitted = fitting.fit_growth(cases, form=form, **settings)
    try:
        slowdown = fitting.end_of_exponential(cases, **settings)
    except NothingToFitError:
        slowdown = None

    texts = [source.describe(cases), str(fitted), *[str(slowdown)] * bool(slowdown)]
    summary = {"notes": cases.attrs["notes"], "form": form, "likelihood": fitted.likelihood}
    summary |= {"window": fitted.window, "dispersion": fitted.dispersion}
    for name in ("a", "r", "b", "doubling_time"):
        summary |= {name: getattr(fitted, name), f"{name}_interval": fitted.interval(name)}
    summary["comparison"] = records(fitted.compare().reset_index())
    summary["slowdown"] = slowdown and {k: v for k, v in vars(slowdown).items() if k[0] != "_"}
    if generation_time:
        with warnings.catch_warnings(record=True, action="always") as cautions:
            r0 = fitted.r0(generation_time)
        texts.append(
            "\n  ".join(
                [
                    "R0 = {:.2f} (95%: {:.2f} to {:.2f})".format(*r0),
                    *(str(c.message) for c in cautions),
                ]
            )
        )
        summary |= {"r0": r0.estimate, "r0_interval": r0[1:]}
    if forecast:
        ahead = fitted.forecast(forecast).reset_index()
        texts.append(
            "Forecast, with 95% intervals\n"
            f"{ahead.to_string(index=False, float_format='{:,.0f}'.format)}"
        )
        summary["forecast"] = records(ahead)
        output.table("forecast.csv", lambda: ahead)

    if output.directory is not None:
        rolling = fitting.rolling_shape(cases, form=form, **settings)
        output.table("fit.csv", fitted.to_frame().reset_index)
        output.table("rolling_a.csv", rolling.reset_index)
        draw = partial(_draw, fitted, forecast, slowdown, rolling)
        output.panels("fit.png", (11, 8), draw, _CAPTION)
        output.result(fitted)
    report = partial(_report, fitted, slowdown, summary, str(source.path), texts[0])
    output.finish("\n\n".join(texts), summary, report)


def _draw(
    fitted: fitting.GrowthFit, forecast: int, slowdown: Any, rolling: Any, figure: Any
) -> None:
    from epinetcore.plots import cases

    linear, logarithmic, shape, region = figure.subplots(2, 2).flat
    fitted.plot(linear, forecast=forecast)
    if slowdown is None:
        fitted.plot(logarithmic, log=True)
    else:
        slowdown.plot(logarithmic)
    cases.rolling_shape(rolling, shape)
    fitted.plot(region, "region")


def _finding(fitted: fitting.GrowthFit, slowdown: Any, summary: dict[str, Any]) -> list[str]:
    low, high = summary["a_interval"]
    if high < 1 or low > 1:
        shape = f"growth was {'slower' if high < 1 else 'faster'} than exponential"
    elif low <= fitted._form.linear_a:
        shape = "the counts cannot tell exponential growth from linear growth"
    else:
        shape = "the counts are consistent with exponential growth"
    finding = [
        f"From {label(fitted.window[0])} to {label(fitted.window[1])}, {shape}: the shape a is "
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


def _report(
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
