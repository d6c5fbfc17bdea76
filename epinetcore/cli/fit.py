import warnings
from functools import partial
from typing import Any

import click

from epinetcore import fitting
from epinetcore._reports.fit import fit_report
from epinetcore._reports.summary import records
from epinetcore.cli._case_options import CaseSource, case_options
from epinetcore.cli._output import Output, output_options
from epinetcore.fitting._growth_forms import FORMS
from epinetcore.fitting._noise import LIKELIHOODS
from epinetcore.fitting._series import NothingToFitError

_CAPTION = (
    "Above: the counts with the fitted curve, and the same on a log scale. Below: the shape as it "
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
    help="Forecast this many further counts, at the same interval as those in the file.",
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
    f' = r f^a, whose shape a is 1 for exponential growth and less for slower growth.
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
    report = partial(fit_report, fitted, slowdown, summary, str(source.path), texts[0])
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
