from functools import partial
from typing import Any

import click
import numpy as np

from epinetcore import simulation
from epinetcore.cli._options import (
    GraphSource,
    ModelChoice,
    Numbers,
    graph_options,
    model_options,
    seed_option,
    threads_option,
)
from epinetcore.cli._output import Output, describe_graph, output_options
from epinetcore.graph import Graph
from epinetcore.results import Ensemble, Outbreak


@click.command(short_help="Run one outbreak or many.")
@graph_options
@model_options
@click.option("--runs", type=int, help="Run an ensemble of this many outbreaks.")
@click.option("--run", type=int, help="Show this run of the ensemble in full.  [default: 0]")
@click.option(
    "--times",
    type=Numbers(),
    help="With --runs, record S, I and R at these times.",
)
@click.option(
    "--initial-infected", metavar="LABEL", multiple=True, help="An index case; repeatable."
)
@click.option("--n-initial", type=int, help="The number of random index cases.  [default: 1]")
@click.option("--immune", metavar="LABEL", multiple=True, help="An immune node; repeatable.")
@click.option("--t-max", type=float, help="Stop at this time.")
@click.option("--max-cases", type=int, help="Stop at this number of cases.")
@seed_option
@threads_option
@output_options
def simulate(
    source: GraphSource,
    choice: ModelChoice,
    output: Output,
    runs: int | None,
    run: int | None,
    times: Any,
    **settings: Any,
) -> None:
    """Run one outbreak on GRAPH, or many with --runs. GRAPH is a file or a spec."""
    if runs is not None and run is not None:
        raise click.UsageError("give --runs for an ensemble or --run for one of its runs, not both")
    if runs is None and times is not None:
        raise click.UsageError("--times needs --runs; a single outbreak records every event")
    graph = source.load(settings["seed"])
    model = choice.build(graph)
    for name in ("initial_infected", "immune"):
        settings[name] = _labels(graph, settings[name])

    result: Outbreak | Ensemble
    if runs is None:
        result = simulation.simulate(graph, model, run=run or 0, **settings)
        findings = _report_outbreak(result, output)
    else:
        result = simulation.ensemble(graph, model, runs, times=times, **settings)
        findings = _report_ensemble(result, output)
    summary = {"graph": describe_graph(graph), "model": model, "seed": result.seed}
    output.finish(f"{graph}\n\n{result}", summary | result.provenance.settings | findings)


def _labels(graph: Graph, texts: tuple[str, ...]) -> list[Any] | None:
    """Integer labels may also come several to an option, with commas."""
    if graph.labels.dtype == object:
        return list(texts) or None
    parts = [part.strip() for text in texts for part in text.split(",")]
    return [int(part) if part.removeprefix("-").isdecimal() else part for part in parts] or None


def _report_outbreak(outbreak: Outbreak, output: Output) -> dict[str, Any]:
    output.table("curves.csv", outbreak.to_frame)
    output.table("cases.csv", outbreak.line_list)
    output.figure("curves.png", outbreak.plot)
    return {
        "final_size": outbreak.final_size,
        "duration": outbreak.duration,
        "generation_sizes": outbreak.generation_sizes,
    }


def _report_ensemble(many: Ensemble, output: Output) -> dict[str, Any]:
    def draw_sizes(ax: Any) -> None:
        from epinetcore.plots import outbreaks

        outbreaks.final_sizes(many.final_sizes, ax)

    output.table("runs.csv", many.to_frame)
    output.figure("final_sizes.png", draw_sizes)
    if many.times is not None:
        output.table("curves.csv", partial(_curves, many))
        output.figure("curves.png", many.plot)
    sizes = many.final_sizes
    return {
        "mean_final_size": sizes.mean(),
        "standard_error": sizes.std(ddof=1) / many.runs**0.5 if many.runs > 1 else None,
        "median_final_size": np.median(sizes),
        "min_final_size": sizes.min(),
        "max_final_size": sizes.max(),
        "mean_duration": many.durations.mean(),
        "max_duration": many.durations.max(),
    }


def _curves(many: Ensemble) -> Any:
    import pandas as pd

    index = pd.MultiIndex.from_product([range(many.runs), many.times], names=["run", "t"])
    counts = {name: getattr(many, name).ravel() for name in "SIR"}
    return pd.DataFrame(counts, index=index).reset_index()
