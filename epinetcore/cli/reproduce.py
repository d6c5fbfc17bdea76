import dataclasses
from functools import partial
from pathlib import Path

import click

from epinetcore import papers
from epinetcore._reports.papers import papers_report, tally
from epinetcore.cli._options import threads_option
from epinetcore.cli._output import Output, output_options


@click.command(short_help="Check epinetcore against the four papers it implements.")
@click.argument("paper", required=False, type=click.Choice(list(papers.TITLES), False))
@click.option("--quick", is_flag=True, help="Use a reduced scale, which takes about a minute.")
@click.option(
    "--data",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The folder that holds the empirical networks and case counts. Without it, the "
    "comparisons that need them are skipped.",
)
@click.option("--seed", default=1, help="The random seed.")
@threads_option
@output_options
def reproduce(
    paper: str | None,
    quick: bool,
    data: Path | None,
    seed: int,
    threads: int | None,
    output: Output,
) -> None:
    """Redraw the figures of PAPER, or of all four, and compare its numbers with ours.

    At the papers' own scale this takes about half an hour on two cores.
    """
    import pandas as pd

    bench = papers.Workbench(quick, data, seed, threads, output)
    for name in [paper] if paper else papers.TITLES:
        papers.reproduce(name, bench)
        output.say(papers.as_markdown([row for row in bench.rows if row.paper == name]) + "\n")
    rows = [dataclasses.asdict(row) for row in bench.rows]
    output.table("comparison.csv", lambda: pd.DataFrame(rows))
    summary = {"quick": quick, "seed": seed, "rows": rows}
    output.finish(tally(bench.rows), summary, partial(papers_report, bench))
