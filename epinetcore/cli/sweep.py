from functools import partial
from pathlib import Path
from typing import Any

import click

from epinetcore import studies
from epinetcore._reports.summary import records
from epinetcore._reports.sweep import sweep_report
from epinetcore.cli._options import is_spec, threads_option
from epinetcore.cli._output import Output, json_option
from epinetcore.cli._study_options import connected, resumable_seed_option, scheduler_option
from epinetcore.io import FileFormatError, read_graph
from epinetcore.io._study_files import read_study
from epinetcore.simulation._settings import NUMBERS


@click.command(short_help="Simulate outbreaks over a grid of parameter values.")
@click.argument("path", metavar="STUDY.toml", type=click.Path(path_type=Path))
@click.option(
    "--out",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Save the results in this folder, from which an interrupted study also resumes.  "
    "[default: STUDY-results]",
)
@resumable_seed_option
@scheduler_option
@threads_option
@json_option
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
    study: dict[str, Any] = read_study(path, NUMBERS) | ({} if seed is None else {"seed": seed})
    folder = folder or path.with_name(f"{path.stem}-results")
    output = Output(folder, as_json)
    reader, reading, source = study.pop("reader"), study.pop("read"), study["graph"]
    try:
        if reader is not read_graph or not is_spec(source):
            if isinstance(reading.get("nodes"), str):
                reading["nodes"] = path.parent / reading["nodes"]
            study["graph"] = reader(path.parent / Path(source).expanduser(), **reading)
        elif reading:
            raise FileFormatError(f"{path}: [read] is for a file, but graph is a spec")
        with connected(scheduler) as executor:
            result = studies.sweep(**study, folder=folder, executor=executor, threads=threads)
    except TypeError as error:  # a value of the wrong kind in the file
        raise FileFormatError(f"{path}: {error}") from None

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
