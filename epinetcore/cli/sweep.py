from functools import partial
from pathlib import Path
from typing import Any

import click

from epinetcore import studies
from epinetcore._arguments import counted
from epinetcore._laws import abridged
from epinetcore.cli._options import is_spec, threads_option
from epinetcore.cli._output import Output, json_option, records
from epinetcore.cli._report import Report
from epinetcore.cli._study_options import connected, resumable_seed_option, scheduler_option
from epinetcore.io import FileFormatError, read_graph
from epinetcore.io._study_files import read_study


@click.command(short_help="Ensembles over a grid of parameters, resumably.")
@click.argument("path", metavar="STUDY.toml", type=click.Path(path_type=Path))
@click.option(
    "--out",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="The study's folder.  [default: STUDY-results]",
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
    """Run the sweep that STUDY.toml describes. If it is interrupted, the same command resumes.

    \b
      graph = "lattice-like:n=1600,degree=poisson(10)"
      model = "sir"
      runs = 1000
      [grid]
      rewire = [0, 0.01, 0.1]
      r0 = "1:3:0.5"
    """
    study: dict[str, Any] = read_study(path) | ({} if seed is None else {"seed": seed})
    folder = folder or path.with_name(f"{path.stem}-results")
    output = Output(folder, as_json)
    reading, source = study.pop("read"), study["graph"]
    try:
        if not is_spec(source):
            if isinstance(reading.get("nodes"), str):
                reading["nodes"] = path.parent / reading["nodes"]
            study["graph"] = read_graph(path.parent / Path(source).expanduser(), **reading)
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
    output.finish(f"{network}\n\n{result}", summary, partial(_report, result, cells, path, network))


def _report(result: studies.Sweep, cells: Any, path: Path, network: str) -> Report:
    def place(row: Any) -> str:
        values = ", ".join(f"{name} = {abridged(cells[name][row])}" for name in result._varied)
        return f"{cells.mean_final_size[row]:,.1f} cases" + f" ({values})" * bool(values)

    least, most = cells.mean_final_size.idxmin(), cells.mean_final_size.idxmax()
    settings = result.provenance.settings
    columns = [*result._varied, *(c for c in cells if c.startswith("mean_") and "error" not in c)]
    return Report(
        f"A sweep of {type(result.model).__name__} over {counted(len(cells), 'cell')}",
        str(path),
        [f"The mean epidemic ranges from {place(least)} to {place(most)}."],
        {"Means, with 95% intervals": cells[columns].rename(columns=_heading)},
        [
            f"Each cell has {settings['runs']:,} exact simulations, on "
            f"{counted(settings['graphs'], 'graph')}. Means include the outbreaks that die out at "
            "once. Intervals treat graphs as the sample, or runs if there is one graph. All cells "
            "use common random numbers, so differences between them are more precise than the "
            "intervals suggest."
        ],
        {"The network": network, "The study file": path.read_text("utf-8-sig", "replace")},
    )


def _heading(column: str) -> str:
    if column.endswith(("_lower", "_upper")):
        return column[-5:]
    return column.replace("_", " ") if column.startswith("mean_") else column
