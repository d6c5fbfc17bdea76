import textwrap
import warnings
from functools import partial
from typing import Any

import click

from epinetcore import fitting
from epinetcore._reports.fit import fit_report
from epinetcore._reports.summary import records
from epinetcore.cli._case_options import CaseSource, case_options
from epinetcore.cli._output import Output, output_options
from epinetcore.fitting._bends import LEAST_PHASE
from epinetcore.fitting._growth_forms import FORMS
from epinetcore.fitting._noise import LIKELIHOODS

_CAPTION = (
    "Above: the counts with one curve through the whole window, and on a log scale with a straight "
    "line for each phase of growth. Below: the shape as it "
    "would have been estimated on each day, and the joint region of the rate and the shape."
)


@click.command(short_help="Is an observed outbreak growing exponentially?")
@case_options
@click.option(
    "--start", help="The first date or time to fit. By default it is where the rise starts."
)
@click.option("--end", help="The last date or time to fit. By default it is the first peak.")
@click.option(
    "--form",
    type=click.Choice(FORMS),
    default="incidence",
    help="Whether to fit the growth of new cases (incidence) or of the total so far "
    "(cumulative). It does not say what the file holds.",
)
@click.option(
    "--likelihood",
    type=click.Choice(LIKELIHOODS),
    default=LIKELIHOODS[0],
    help="How counts scatter around the curve. The negative binomial allows for more scatter "
    "than the Poisson, and log is least squares on the logarithms.",
)
@click.option(
    "--forecast",
    type=click.IntRange(0, 1000),
    default=0,
    help="Forecast this many counts after the last one in the file, as the command forecast does.",
)
@click.option(
    "--generation-time",
    metavar="DISTRIBUTION",
    help="Estimate R0 with this distribution of the time from one infection to the next. It "
    "is in days, or in steps if the counts have no dates, days or weeks. Give MEAN,SD "
    "for a gamma distribution, a number for a fixed time, or text such as "
    "'lognormal(mean=5,sd=2)'.",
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
    """Find out whether the case counts in FILE grow exponentially, and how fast they double.

    It compares exponential, polynomial and linear growth, and looks for the date on which
    exponential growth gave way. The counts f are fitted to the generalized growth model
    f' = r f^a, whose shape a is 1 for exponential growth and less for slower growth. Where
    growth slowed, the doubling time and R0 are given for each phase. The intervals allow for
    correlation between successive counts.
    """
    cases = source.load()
    for name in ("start", "end"):
        if cases.index.dtype.kind == "i" and (settings[name] or "").removeprefix("-").isdecimal():
            settings[name] = int(settings[name])
    fitted = fitting.fit_growth(cases, form=form, correlated=True, **settings)
    slowdown = None
    if fitted._phases.span.known.sum() > 2 * LEAST_PHASE:
        slowdown = fitting.Slowdown._of(fitted._phases, fitted.likelihood)
    phases = fitted.phases(generation_time or None)

    account = source.describe(cases)
    summary = {"notes": cases.attrs["notes"], "form": form, "likelihood": fitted.likelihood}
    summary |= {"window": fitted.window, "dispersion": fitted.dispersion}
    for name in ("a", "r", "b", "doubling_time"):
        summary |= {name: getattr(fitted, name), f"{name}_interval": fitted.interval(name)}
    summary["comparison"] = records(fitted.compare().reset_index())
    summary["slowdown"] = slowdown and {
        name: getattr(slowdown, name) for name in [*vars(slowdown), "finding"] if name[0] != "_"
    }
    summary |= {"phases": records(phases.reset_index()), "cautions": fitted._cautions}
    texts = [fitted._summary(phases), *[str(slowdown)] * bool(slowdown)]
    if generation_time:
        r0, doubt = fitted._r0(generation_time, 0.95)
        line = "R0 = {:.2f} (95%: {:.2f} to {:.2f})".format(*r0)
        texts.append("\n  ".join([line, *doubt]))
        summary |= {"r0": r0.estimate, "r0_interval": r0[1:]}
        summary["cautions"] = [*summary["cautions"], *doubt]

    if output.directory is not None:
        with warnings.catch_warnings():  # the fit has given this one
            warnings.filterwarnings("ignore", "counts holds fractions")
            rolling = fitting.rolling_shape(cases, form=form, correlated=True, **settings)
        output.table("fit.csv", fitted.to_frame().reset_index)
        output.table("phases.csv", phases.reset_index)
        output.table("rolling_a.csv", rolling.reset_index)
        output.panels("fit.png", (11, 8), partial(_draw, fitted, slowdown, rolling), _CAPTION)
        output.result(fitted)
    if forecast:
        texts.append(_add_forecast(fitting.forecast(cases, forecast), summary, output))
    report = partial(fit_report, fitted, slowdown, phases, summary, str(source.path), account)
    output.finish("\n\n".join([*texts, account]), summary, report)


def _add_forecast(forecast: fitting.Forecast, summary: dict[str, Any], output: Output) -> str:
    ahead = forecast.to_frame()[["mean", "lower", "upper"]].reset_index()
    summary |= {"forecast": records(ahead), "forecast_cautions": forecast.cautions}
    output.table("forecast.csv", lambda: ahead)
    caption = "The latest counts, and the forecast from them."
    output.panels("forecast.png", (8, 4.2), lambda figure: forecast.plot(figure.gca()), caption)
    table = ahead.to_string(index=False, float_format="{:,.0f}".format)
    cautions = (textwrap.fill(f"Caution: {caution}", 100) for caution in forecast.cautions)
    return "\n".join(["Forecast, with 95% intervals", table, *cautions])


def _draw(fitted: fitting.GrowthFit, slowdown: Any, rolling: Any, figure: Any) -> None:
    from epinetcore.plots import cases

    linear, logarithmic, shape, region = figure.subplots(2, 2).flat
    fitted.plot(linear)
    if slowdown is None:
        fitted.plot(logarithmic, log=True)
    else:
        slowdown.plot(logarithmic)
    cases.rolling_shape(rolling, shape)
    fitted.plot(region, "region")
