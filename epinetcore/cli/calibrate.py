import math
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import click

from epinetcore import calibration
from epinetcore._base.arguments import whole
from epinetcore._reports.calibration import calibration_report
from epinetcore._reports.summary import records
from epinetcore.calibration._data import CaseData
from epinetcore.cli._observed_counts import load_counts
from epinetcore.cli._output import Output
from epinetcore.cli._study_files import (
    blaming_types_on,
    load_network,
    study_file_options,
    usual_folder,
)
from epinetcore.cli._study_options import connected
from epinetcore.fitting._forecast.result import MOST_STEPS
from epinetcore.io._study_files import read_study

_KEYS = ["cases", "read_cases", "observed", "min_size", "simulations", "forecast", "t_max"]
_CAPTIONS = {
    "fit": "The observed counts, against those of new outbreaks from the fitted model. If the "
    "model describes them, about 19 in 20 lie within the pale band, with no long runs outside it.",
    "forecast": "The counts that follow if the model goes on holding, with 50% and 95% intervals.",
    "posterior": "What was believed before the counts (prior) and after them (posterior). Where "
    "the two are alike, the counts taught nothing.",
}


@click.command(short_help="Fit a model on a network to the counts of an outbreak.")
@study_file_options
def calibrate(
    path: Path,
    folder: Path | None,
    seed: int | None,
    scheduler: str | None,
    threads: int | None,
    as_json: bool,
) -> None:
    """Estimate the parameters in STUDY.toml from the counts of an observed outbreak.

    Outbreaks are simulated with parameters drawn from your priors, and those most like the counts
    give the estimates. The summary says whether the model describes the counts. If it is
    interrupted, the same command resumes. A study file looks like this, where forecast is the
    number of further counts to predict:

    \b
      cases = "counts.csv"
      graph = "lattice-like:n=20000,degree=poisson(10)"
      model = "sir"
      n_initial = 10
      forecast = 14
      [parameters]
      r0 = "uniform(1.3,3.5)"
      rewire = "loguniform(0.001,1)"
      reporting = "uniform(0.2,0.8)"
      gamma = 0.2
    """  # noqa: D301 (click needs the \b)
    study = read_study(path, "parameters", _KEYS, ["n_initial", "start"])
    study |= {} if seed is None else {"seed": seed}
    folder = folder or usual_folder(path)
    output = Output(folder, as_json)
    with blaming_types_on(path):
        steps = whole("forecast", study.pop("forecast", 0), 0, MOST_STEPS)
        account = load_counts(study, path)
        if steps:  # final sizes are refused now, and not after the simulations
            CaseData.of(study["cases"], study.get("observed")).extended(steps)
        load_network(study, path)
        with connected(scheduler) as executor, warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "No simulation resembles"
            )  # the summary leads with it
            workers = {"executor": executor, "threads": threads}
            fit = calibration.calibrate(**study, folder=folder, **workers)
            columns = list(fit._data.observed)
            predicted = {"fit": {name: fit.predict(name, **workers) for name in columns}}
            if steps and fit.check.resembles:
                predicted["forecast"] = {n: fit.forecast(steps, n, **workers) for n in columns}

    estimates = fit.to_frame().reset_index()
    output.result(fit)
    output.table("estimates.csv", lambda: estimates)
    output.table("samples.csv", lambda: fit.samples)
    for name, by_column in predicted.items():
        output.table(f"{name}.csv", partial(_side_by_side, by_column))
        _draw(
            output, name, [one.plot for one in by_column.values()], 7.5 if len(columns) == 1 else 5
        )
    _draw(output, "posterior", [partial(fit.plot, name=name) for name in estimates.parameter], 3.9)

    ahead = predicted.get("forecast", {})
    summary = {"seed": fit.seed, **fit.provenance.settings, "estimates": records(estimates)}
    summary["check"] = vars(fit.check)
    summary |= {"forecast": records(_side_by_side(ahead))} if ahead else {}
    network = str(study["graph"])
    forecasts = [f"{name}: {one._finding}" for name, one in ahead.items()]
    forecasts += ["No forecast is made from such a fit."] * bool(steps and not ahead)
    text = "\n\n".join([str(fit), *forecasts, account, network])
    inputs = {"The counts": account, "The network": network}
    output.finish(text, summary, partial(calibration_report, fit, ahead, path, inputs))


def _side_by_side(by_column: dict[str, calibration.PredictedCounts]) -> Any:
    import pandas as pd

    tables = {name: one.to_frame() for name, one in by_column.items()}
    return pd.concat(tables, names=["column"]).reset_index()


def _draw(output: Output, name: str, panels: list[Any], width: float) -> None:
    n_columns = min(len(panels), int(12 // width))
    n_rows = math.ceil(len(panels) / n_columns)

    def draw(figure: Any) -> None:
        for place, panel in enumerate(panels):
            panel(figure.add_subplot(n_rows, n_columns, place + 1))

    size = width * n_columns, min(4.2, 0.85 * width) * n_rows
    output.panels(f"{name}.png", size, draw, _CAPTIONS[name])
