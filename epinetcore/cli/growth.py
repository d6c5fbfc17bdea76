from functools import partial
from typing import Any

import click

from epinetcore.cli._model_options import ModelChoice, model_options
from epinetcore.cli._options import (
    GraphSource,
    graph_options,
    seed_option,
    threads_option,
)
from epinetcore.cli._output import Output, describe_graph, output_options
from epinetcore.studies import GrowthStudy, growth_study


@click.command(short_help="Is early growth on a network exponential?")
@graph_options
@model_options
@click.option("--runs", default=10_000, help="The number of epidemics.")
@click.option("--max-fraction", default=0.01, help="Stop each at this share of the nodes.")
@click.option("--twin/--no-twin", default=True, help="Also study the configuration twin.")
@seed_option
@threads_option
@output_options
def growth(source: GraphSource, choice: ModelChoice, output: Output, **settings: Any) -> None:
    """Is early growth on GRAPH exponential, and so is R0 meaningful there?

    Simulates many epidemics, by default with maximum bound c = 3, and fits each to the generalized
    growth model. GRAPH is a file or a spec.
    """
    graph = source.load(settings["seed"])
    study = growth_study(graph, choice.build(graph, default="max-bound"), **settings)

    output.table("epidemics.csv", partial(_table, study))
    for name, kind in [("growth_curves", "curves"), ("r_a_cloud", "cloud"), ("a_boxplot", "box")]:
        output.figure(f"{name}.png", partial(study.plot, kind=kind))
    summary = {"graph": describe_graph(graph), "model": study.model, "seed": study.seed}
    summary |= study.provenance.settings | _findings(study)
    summary["twin"] = study.twin and _findings(study.twin)
    output.finish(f"{graph}\n\n{study}", summary)


def _table(study: GrowthStudy) -> Any:
    import pandas as pd

    frames = {name: one.to_frame() for name, one in study._with_twin().items()}
    return pd.concat(frames, names=["graph"]).reset_index(level="graph")


def _findings(study: GrowthStudy) -> dict[str, Any]:
    return study._findings() | {"explanation": study.explanation}
