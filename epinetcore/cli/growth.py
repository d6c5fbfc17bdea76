from functools import partial
from typing import Any

import click

from epinetcore.cli._model_options import ModelChoice, model_options
from epinetcore.cli._options import (
    GraphSource,
    graph_options,
    threads_option,
)
from epinetcore.cli._output import Output, describe_graph, output_options
from epinetcore.cli._report import Report
from epinetcore.cli._study_options import (
    connected,
    folder_option,
    resumable_seed_option,
    scheduler_option,
)
from epinetcore.graph import Graph
from epinetcore.studies import GrowthStudy, growth_study
from epinetcore.studies._growth_verdict import EXPONENTIAL_A
from epinetcore.studies._running import study_seed

_FIGURES = {
    "growth_curves.png": (
        "curves",
        "New cases per generation in some of the epidemics. On this scale, exponential growth is "
        "a straight line.",
    ),
    "r_a_cloud.png": ("cloud", "The fitted rate and shape of each epidemic."),
    "a_boxplot.png": ("box", "The median and quartiles of the fitted shapes."),
}


@click.command(short_help="Is early growth on a network exponential?")
@graph_options
@model_options
@click.option("--runs", default=10_000, help="The number of epidemics.")
@click.option("--max-fraction", default=0.01, help="Stop each at this share of the nodes.")
@click.option("--twin/--no-twin", default=True, help="Also study the configuration twin.")
@resumable_seed_option
@folder_option
@scheduler_option
@threads_option
@output_options
def growth(
    source: GraphSource, choice: ModelChoice, output: Output, scheduler: str | None, **settings: Any
) -> None:
    """Is early growth on GRAPH exponential, and so is R0 meaningful there?

    Simulates many epidemics, by default with maximum bound c = 3, and fits each to the generalized
    growth model. GRAPH is a file or a spec.
    """
    settings["seed"] = study_seed(settings["folder"], settings["seed"])
    graph = source.load(settings["seed"])
    model = choice.build(graph, default="max-bound")
    with connected(scheduler) as executor:
        study = growth_study(graph, model, executor=executor, **settings)

    output.result(study)
    output.table("epidemics.csv", partial(_table, study))
    for name, (kind, caption) in _FIGURES.items():
        output.figure(name, partial(study.plot, kind=kind), caption)
    summary = {"graph": describe_graph(graph), "model": study.model, "seed": study.seed}
    summary |= study.provenance.settings | _findings(study)
    summary["twin"] = study.twin and _findings(study.twin)
    output.finish(f"{graph}\n\n{study}", summary, partial(_report, study, graph))


def _table(study: GrowthStudy) -> Any:
    import pandas as pd

    frames = {name: one.to_frame() for name, one in study._with_twin().items()}
    return pd.concat(frames, names=["graph"]).reset_index(level="graph")


def _findings(study: GrowthStudy) -> dict[str, Any]:
    return study._findings() | {"explanation": study.explanation}


def _report(study: GrowthStudy, graph: Graph) -> Report:
    import pandas as pd

    columns = {name: one._summary_column() for name, one in study._with_twin().items()}
    method = [
        f"{study.runs:,} epidemics of {study.model} were simulated, each from a random node with a "
        f"neighbour, through the generation in which it reached {study.limit:,} cases.",
        "The generation sizes of each were fitted on the log scale to the generalized growth model "
        "f′ = r·fᵃ (Spricer and Trapman 2017). a = 1 is exponential growth and a = 0 linear. A "
        f"median a of {EXPONENTIAL_A} or more counts as exponential.",
    ]
    if study.twin:
        method.append(
            "The configuration twin has the same degrees, wired at random. What differs between "
            "the two comes from the network's structure."
        )
    return Report(
        "Is early growth on this network exponential?",
        graph.origin.source,
        [study.explanation],
        {"Epidemics and their fits": pd.DataFrame(columns).rename_axis("")},
        method,
        {"The network": str(graph)},
    )
