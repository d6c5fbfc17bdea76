from functools import partial
from pathlib import Path

import click

from epinetcore import studies
from epinetcore._reports.summary import records
from epinetcore._reports.sweep import sweep_report
from epinetcore.cli._output import Output
from epinetcore.cli._study_files import (
    blaming_types_on,
    load_network,
    study_file_options,
    usual_folder,
)
from epinetcore.cli._study_options import connected
from epinetcore.io._study_files import read_study
from epinetcore.simulation._settings import NUMBERS


@click.command(short_help="Simulate outbreaks over a grid of parameter values.")
@study_file_options
def sweep(
    path: Path,
    folder: Path | None,
    seed: int | None,
    scheduler: str | None,
    threads: int | None,
    as_json: bool,
) -> None:
    """Simulate many outbreaks for every combination of the parameter values in STUDY.toml.

    If it is interrupted, the same command resumes. A study file looks like this, where "1:3:0.5"
    means from 1 to 3 in steps of 0.5:

    \b
      graph = "lattice-like:n=1600,degree=poisson(10)"
      model = "sir"
      runs = 1000
      [grid]
      rewire = [0, 0.01, 0.1]
      r0 = "1:3:0.5"
    """  # noqa: D301 (click needs the \b)
    study = read_study(path, "grid", ["runs"], NUMBERS)
    study |= {} if seed is None else {"seed": seed}
    folder = folder or usual_folder(path)
    output = Output(folder, as_json)
    with blaming_types_on(path):
        load_network(study, path)
        with connected(scheduler) as executor:
            result = studies.sweep(**study, folder=folder, executor=executor, threads=threads)

    cells = result.summary()
    output.result(result)
    output.table("runs.csv", result.to_frame)
    output.table("cells.csv", lambda: cells)
    for kind in ("final_size", "duration"):
        caption = f"The mean {kind.replace('_', ' ')} of each cell, with 95% intervals."
        output.figure(f"{kind}.png", partial(result.plot, kind=kind), caption)
    summary = {"seed": result.seed, **result.provenance.settings, "cells": records(cells)}
    network = str(study["graph"])
    output.finish(
        f"{network}\n\n{result}", summary, partial(sweep_report, result, cells, path, network)
    )
