from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

from epinetcore._reports.summary import describe_graph
from epinetcore.cli._contact_options import ContactChoice, contact_options
from epinetcore.cli._options import GraphSource, graph_options, seed_option
from epinetcore.cli._output import Output, output_options
from epinetcore.graph import Graph
from epinetcore.io import write_graph


@click.command("graph", short_help="Build or read a network, summarise it, and write it.")
@graph_options
@contact_options
@click.option(
    "--write",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the network to this file, as an edge list (.txt, .csv, .gz) or whole (.npz). "
    "Only the last keeps the times of contacts.",
)
@seed_option
@output_options
def graph(
    source: GraphSource, timing: ContactChoice, write: Path | None, seed: int, output: Output
) -> None:
    """Build or read the contact network GRAPH, summarise it, and write it.

    \b
    GRAPH is a file, or one of these specs, which describe a network to build.
    Each also takes rewire=P, the share of the contacts to move at random.
      torus:side=100,dim=2
      erdos-renyi:n=1000,mean-degree=10
      random-regular:n=1000,degree=4
      configuration:n=1000,degree=DISTRIBUTION
      lattice-like:n=1000,degree=DISTRIBUTION[,order=closest]
      watts-strogatz:n=1000,degree=10,p=0.05
      barabasi-albert:n=1000,m=3
      power-law:n=1000,exponent=2.5[,min-weight=1]
      households:n=1000[,commute=0.02][,shuffle-workplaces=true][,schools=true]
      complete:n=1000

    \b
    DISTRIBUTION, that of the number of contacts per person, is one of:
      poisson(MEAN)    binomial(TRIALS,P)    negative-binomial(MEAN,DISPERSION)
      geometric(MEAN)  constant(K)           power-law(EXPONENT[,MIN[,MAX]])
    """  # noqa: D301 (click needs the \b)
    contacts = timing.read(source)
    loaded = source.load(seed) if contacts is None else contacts.aggregate()
    components = loaded._core.component_sizes()
    facts = {
        "n_isolated": loaded._n_isolated,
        "min_degree": loaded.degrees.min(),
        "mean_degree": loaded.degrees.mean(),
        "max_degree": loaded.degrees.max(),
        "mean_excess_degree": loaded._core.mean_excess_degree,
        "n_components": len(components),
        "largest_component": components[0],
    }
    text = (
        "{graph}\n"
        "  degree: mean {mean_degree:.4g}, from {min_degree:,} to {max_degree:,}; "
        "mean excess degree {mean_excess_degree:.4g}\n"
        "  components: {n_components:,}, the largest with {largest_component:,} nodes"
    ).format(graph=contacts or loaded, **facts)
    if write is not None:
        is_whole = write.suffix.lower() == ".npz"
        ((contacts or loaded).save if is_whole else partial(write_graph, loaded))(write)
        text += f"\n\nWritten to {write}"
    if output.directory is not None:
        write_graph(loaded, output.path("edges.txt"))
    if contacts is not None:
        output.figure("activity.png", contacts.plot)
        facts |= {"n_contacts": contacts.n_contacts, "span": contacts.span}
    output.table("nodes.csv", partial(_nodes, loaded))
    output.finish(text, describe_graph(loaded) | facts)


def _nodes(graph: Graph) -> Any:
    import pandas as pd

    table = pd.DataFrame({"node": graph.labels, "degree": graph.degrees})
    if graph.positions is not None:
        table[["x", "y"]] = np.asarray(graph.positions)
    known = graph.attributes.reset_index(drop=True)
    known.columns = pd.Index([name + "_attribute" * (name in table) for name in known])
    return pd.concat([table, known], axis=1)
