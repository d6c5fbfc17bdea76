"""The page of `reproduce`."""

from epinetcore import papers
from epinetcore._reports.page import Report
from epinetcore.papers.workbench import REFERENCE_NOTE


def tally(rows: list[papers.Row]) -> str:
    judged = [row.agrees for row in rows if row.agrees is not None]
    skipped = sum(bool(row.skipped) for row in rows)
    return (
        f"{sum(judged)} of {len(judged)} published values and statements are reproduced."
        + f" Comparisons skipped for lack of data: {skipped}." * bool(skipped)
    )


def papers_report(bench: papers.Workbench) -> Report:
    import pandas as pd

    finding, tables = [], {}
    for name, title in papers.TITLES.items():
        if rows := [row for row in bench.rows if row.paper == name]:
            misses = "; ".join(row.quantity for row in rows if row.agrees is False)
            finding.append(
                f"{title.partition(':')[0]}: {tally(rows)}"
                + f" These are not: {misses}." * bool(misses)
            )
            tables[title] = pd.DataFrame([row.cells() for row in rows], columns=papers.COLUMNS)
    return Report(
        "Do the papers reproduce?",
        "At a reduced scale" if bench.quick else "At the papers' own scale",
        finding,
        tables,
        [
            "Our own values were computed in this run. Their errors are standard errors, and a "
            "value agrees if it is within 3.5 of them of the paper's last printed digit. Where a "
            "paper gives only words, the range that we take them to mean is in brackets.",
            REFERENCE_NOTE,
            "Networks that are not public are replaced by stand-ins, which the rows name.",
        ],
    )
