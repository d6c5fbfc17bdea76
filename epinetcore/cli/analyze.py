from functools import partial
from pathlib import Path
from typing import Any

import click

from epinetcore import graphs, studies
from epinetcore._reports.summary import describe_graph
from epinetcore.cli._options import seed_option, threads_option
from epinetcore.cli._output import Output, output_options
from epinetcore.cli._r0_check import R0Checks, r0_method_option
from epinetcore.io._sequences import read_degrees


@click.command(short_help="Follow one epidemic on a partly rewired local network.")
@click.option(
    "--p",
    type=float,
    required=True,
    help="The share of the contacts, from 0 to 1, to rewire into long-range ones.",
)
@click.option(
    "--r0",
    type=float,
    required=True,
    help="The basic reproduction number, which sets the transmission rate.",
)
@r0_method_option
@click.option("--n", type=int, help="The number of people.  [default: 1600]")
@click.option(
    "--degree",
    metavar="DISTRIBUTION",
    help="The distribution of the number of contacts per person. 'epinetcore graph --help' "
    "lists the choices.  [default: poisson(10)]",
)
@click.option(
    "--degrees",
    type=click.Path(path_type=Path),
    help="Read each person's number of contacts from this file, one to a line, in place of "
    "--n and --degree.",
)
@click.option(
    "--gamma",
    default=1.0,
    help="The recovery rate per unit of time, which is 1 over the mean infectious period.",
)
@click.option("--n-initial", default=1, help="The number of index cases.")
@click.option(
    "--dt",
    type=float,
    help="The length of the intervals in which new cases are counted, in units of time.  "
    "[default: 0.5 / gamma]",
)
@click.option(
    "--run",
    type=int,
    help="The number of the run to show, from 0. By default it is a typical one that spreads.",
)
@click.option("--log", is_flag=True, help="Draw the epidemic curves on a logarithmic scale.")
@seed_option
@threads_option
@output_options
def analyze(
    n: int | None,
    degree: str | None,
    degrees: Path | None,
    log: bool,
    output: Output,
    **settings: Any,
) -> None:
    """Follow one SIR epidemic on a network of local contacts, with a share of them rewired.

    With --out, it draws the network, the epidemic curves, the distances between people and the
    effective reproduction number.
    """
    if degrees is None:
        n = 1600 if n is None else n
        sequence: Any = graphs.sample_degrees(degree or "poisson(10)", n, settings["seed"])
    elif n is None and degree is None:
        sequence = read_degrees(degrees)
    else:
        raise click.UsageError("give --degrees, or --n and --degree, not both")
    settings["r0_method"] = settings["r0_method"] or "degrees"
    analysis = studies.analyze(sequence, **settings)
    checks = R0Checks()
    checks.add(settings["r0"], settings["r0_method"], analysis.model, analysis.graph)

    output.result(analysis)
    output.table("curves.csv", analysis.to_frame)
    output.table("distances.csv", analysis.distances.to_frame)
    output.panels("analysis.png", (10, 8), partial(analysis.plot_all, log=log))
    summary = {
        "graph": describe_graph(analysis.graph),
        "model": analysis.model,
        "seed": analysis.seed,
        **analysis.provenance.settings,
        "long_range_edges": analysis.long_range.sum(),
        "mean_distance": analysis.distances.mean_distance,
        "unreachable_pairs": analysis.distances.unreachable,
        "final_size": analysis.outbreak.final_size,
    }
    output.finish(checks.after(str(analysis)), summary | checks.summary)
