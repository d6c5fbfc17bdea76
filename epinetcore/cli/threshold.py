from functools import partial
from typing import Any

import click
import numpy as np

from epinetcore import graphs
from epinetcore._base import _core
from epinetcore._reports.summary import describe_graph, records
from epinetcore._reports.threshold import evenly_chosen, threshold_report
from epinetcore.cli._options import GraphSource, Numbers, graph_options, threads_option
from epinetcore.cli._output import Output, output_options
from epinetcore.cli._r0_check import R0Checks, r0_method_option
from epinetcore.cli._study_options import (
    connected,
    folder_option,
    resumable_seed_option,
    scheduler_option,
)
from epinetcore.graph import Graph
from epinetcore.models import SIR
from epinetcore.studies import ThresholdStudy, threshold_study


@click.command(short_help="How likely and how big is a large epidemic?")
@graph_options
@click.option(
    "--r0",
    type=Numbers(),
    default="1.5,2,3",
    help="The values of the basic reproduction number, R0.",
)
@r0_method_option
@click.option(
    "--p",
    type=Numbers(),
    help="The shares of the contacts, from 0 to 1, to rewire into long-range ones. By default "
    "none are rewired.",
)
@click.option("--runs", default=2000, help="The number of epidemics for each R0 and each share.")
@click.option(
    "--graphs",
    type=int,
    help="The number of networks, drawn from the spec or rewired from yours, that share those "
    "runs.  [default: 100, or 1 if they would all be the same]",
)
@click.option(
    "--large",
    type=int,
    help="The number of cases above which an outbreak counts as large. By default it is found "
    "from the final sizes.",
)
@click.option(
    "--animate",
    is_flag=True,
    help="With --out, save GIFs of how the final sizes change as more contacts are rewired.",
)
@resumable_seed_option
@folder_option
@scheduler_option
@threads_option
@output_options
def threshold(
    source: GraphSource, output: Output, animate: bool, scheduler: str | None, **settings: Any
) -> None:
    """Estimate how likely and how big a large SIR epidemic is on GRAPH.

    It does so for each R0, and for each share of the contacts that are rewired into long-range
    ones. Unless --large is given, the size that separates small from large outbreaks is found from
    the gap between them.

    GRAPH is a network file, or a spec such as erdos-renyi:n=1000,mean-degree=8, from which fresh
    networks are drawn.
    """
    if animate and output.directory is None:
        raise click.UsageError("--animate needs --out")
    graph, settings["r0_method"] = source.graph_or_spec(), settings["r0_method"] or "degrees"
    with connected(scheduler) as executor:
        study = threshold_study(graph, executor=executor, **settings)

    output.result(study)
    output.table("threshold.csv", study.to_frame)
    output.table("final_sizes.csv", partial(_final_sizes, study))
    for kind in ("probability", "mean_size"):
        caption = f"The {kind.replace('_', ' ')} of a large epidemic, with 95% intervals."
        output.figure(f"{kind}.png", partial(study.plot, kind=kind), caption)
    r0, p = evenly_chosen(study.r0, 6), evenly_chosen(study.p, 4)
    size = 0.6 + 3.4 * len(p), 0.4 + 2.6 * len(r0)
    caption = "Final sizes. The dashed line divides small outbreaks from large epidemics."
    output.panels("histograms.png", size, partial(_histograms, study, r0, p), caption)
    for value in study.r0 if animate else ():
        output.animation(f"histograms_r0_{value:g}.gif", partial(study.animate, value))

    summary: dict[str, Any] = {} if isinstance(graph, str) else {"graph": describe_graph(graph)}
    summary |= {"seed": study.seed, **study.provenance.settings, "gap_opens": study.gap_opens}
    summary["cells"] = records(study.to_frame())
    checks = _check_r0(study, graph, settings["r0_method"])
    report = partial(threshold_report, study, graph, checks.paragraphs)
    output.finish(checks.after(f"{graph}\n\n{study}"), summary | checks.summary, report)


def _check_r0(study: ThresholdStudy, source: Graph | str, method: str) -> R0Checks:
    """On the study's first graph, at its least rewiring."""
    seed = _core.derive_seed(study.seed, 0)
    graph = graphs.from_spec(source, seed) if isinstance(source, str) else source
    rewired = graphs.rewire(graph, study.p[0], seed)
    checks = R0Checks(f"These values are for p = {study.p[0]:g}. " * bool(study.p.any()))
    for r0 in study.r0.tolist():
        checks.add(r0, method, SIR.from_r0(r0, graph, method=method), rewired)
    return checks


def _histograms(study: ThresholdStudy, r0: Any, p: Any, figure: Any) -> None:
    for (i, j), ax in np.ndenumerate(figure.subplots(len(r0), len(p), squeeze=False)):
        study.plot(ax, "histogram", r0=r0[i], p=p[j])


def _final_sizes(study: ThresholdStudy) -> Any:
    import pandas as pd

    cells = [study.r0, study.p, range(study.final_sizes.shape[2])]
    table = pd.MultiIndex.from_product(cells, names=["r0", "p", "run"]).to_frame(index=False)
    return table.assign(final_size=study.final_sizes.ravel())
