from functools import partial
from typing import Any

import click
import numpy as np

from epinetcore.cli._options import GraphSource, Numbers, graph_options, seed_option, threads_option
from epinetcore.cli._output import Output, describe_graph, output_options, records
from epinetcore.studies import ThresholdStudy, threshold_study


@click.command(short_help="How likely and how big is a large epidemic?")
@graph_options
@click.option("--r0", type=Numbers(), default="1.5,2,3", help="The values of R0.")
@click.option("--p", type=Numbers(), help="The shares of the edges to rewire. By default none.")
@click.option("--runs", default=2000, help="Epidemics for each R0 and p.")
@click.option("--graphs", type=int, help="How many graphs share those runs.  [default: 100]")
@click.option("--large", type=int, help="The size above which an outbreak is large.")
@click.option("--animate", is_flag=True, help="With --out, save the histograms over p as GIFs.")
@seed_option
@threads_option
@output_options
def threshold(source: GraphSource, output: Output, animate: bool, **settings: Any) -> None:
    """The probability and size of a large SIR epidemic on GRAPH, over R0 and rewiring.

    GRAPH is a file, or a spec from which fresh graphs are drawn. Unless --large is given, the size
    that separates small from large outbreaks is found from the gap between them.
    """
    if animate and output.folder is None:
        raise click.UsageError("--animate needs --out")
    graph = source.graph_or_spec()
    study = threshold_study(graph, **settings)

    output.table("threshold.csv", study.to_frame)
    output.table("final_sizes.csv", partial(_final_sizes, study))
    for kind in ("probability", "mean_size"):
        output.figure(f"{kind}.png", partial(study.plot, kind=kind))
    r0, p = _spread(study.r0, 6), _spread(study.p, 4)
    size = 0.6 + 3.4 * len(p), 0.4 + 2.6 * len(r0)
    output.panels("histograms.png", size, partial(_histograms, study, r0, p))
    for value in study.r0 if animate else ():
        output.animation(f"histograms_r0_{value:g}.gif", partial(study.animate, value))

    summary: dict[str, Any] = {} if isinstance(graph, str) else {"graph": describe_graph(graph)}
    summary |= {"seed": study.seed, **study.provenance.settings, "gap_opens": study.gap_opens}
    output.finish(f"{graph}\n\n{study}", summary | {"cells": records(study.to_frame())})


def _spread(values: Any, most: int) -> Any:
    return values[np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]


def _histograms(study: ThresholdStudy, r0: Any, p: Any, figure: Any) -> None:
    for (i, j), ax in np.ndenumerate(figure.subplots(len(r0), len(p), squeeze=False)):
        study.plot(ax, "histogram", r0=r0[i], p=p[j])


def _final_sizes(study: ThresholdStudy) -> Any:
    import pandas as pd

    cells = [study.r0, study.p, range(study.final_sizes.shape[2])]
    table = pd.MultiIndex.from_product(cells, names=["r0", "p", "run"]).to_frame(index=False)
    return table.assign(final_size=study.final_sizes.ravel())
