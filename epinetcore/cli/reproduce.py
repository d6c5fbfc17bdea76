import dataclasses
from functools import partial
from pathlib import Path

import click

from epinetcore import papers
from epinetcore._reports.page import Report
from epinetcore.cli._options import threads_option
from epinetcore.cli._output import Output, output_options


@click.command(short_help="Check epinetcore against the four papers it implements.")
@click.argument("paper", required=False, type=click.Choice(list(papers.TITLES), False))
@click.option("--quick", is_flag=True, help="Run small, in about a minute.")
@click.option(
    "--data",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The folder with the empirical networks. Without it, their rows are skipped.",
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

    At the papers' own scale this takes about a quarter of an hour on two cores.
    """
    import pandas as pd

    bench = papers.Workbench(quick, data, seed, threads, output)
    for name in [paper] if paper else papers.TITLES:
        papers.reproduce(name, bench)
        output.say(papers.as_markdown([row for row in bench.rows if row.paper == name]) + "\n")
    rows = [dataclasses.asdict(row) for row in bench.rows]
    output.table("comparison.csv", lambda: pd.DataFrame(rows))
    summary = {"quick": quick, "seed": seed, "rows": rows}
    output.finish(_tally(bench.rows), summary, partial(_report, bench))


def _tally(rows: list[papers.Row]) -> str:
    judged = [row.agrees for row in rows if row.agrees is not None]
    skipped = sum(bool(row.skipped) for row in rows)
    return (
        f"{sum(judged)} of {len(judged)} published values and statements are reproduced."
        + f" Comparisons skipped for lack of data: {skipped}." * bool(skipped)
    )


def _report(bench: papers.Workbench) -> Report:
    import pandas as pd

    finding, tables = [], {}
    for name, title in papers.TITLES.items():
        if rows := [row for row in bench.rows if row.paper == name]:
            misses = "; ".join(row.quantity for row in rows if row.agrees is False)
            finding.append(
                f"{title.partition(':')[0]}: {_tally(rows)}"
                + f" These are not: {misses}." * bool(misses)
            )
            tables[title] = pd.DataFrame([row.cells() for row in rows], columns=papers.COLUMNS)
    return Report(
        "Do the papers reproduce?",
        "At a reduced scale" if bench.quick else "At the papers' own scale",
        finding,
        tables,
        [
            "Everything was run anew. The errors are standard errors, and a value agrees if it "
            "is within 3.5 of them of the paper's last printed digit. Where a paper gives only "
            "words, the range that we take them to mean is in brackets. The last column comes from "
            "a separate, plain implementation.",
            "Networks that are not public are replaced by stand-ins, which the rows name.",
        ],
    )
