"""The options with which a command starts from a nowcast, in place of the counts as they stand."""

from dataclasses import dataclass
from typing import Any

import click

from epinetcore.cli._case_options import CaseSource
from epinetcore.cli._options import gathered_options
from epinetcore.fitting import Nowcast, nowcast


@dataclass(frozen=True)
class NowcastFirst:
    reports: bool
    report_date: str | None
    as_of: str | None

    @property
    def is_wanted(self) -> bool:
        return self.reports or self.report_date is not None or self.as_of is not None

    def load(self, source: CaseSource) -> tuple[Nowcast | Any, Any]:
        """What to estimate from, and the counts as reported."""
        if not self.is_wanted:
            counts = source.load()
            return counts, counts
        table = source.load_reports(self.report_date)
        now = nowcast(table, self.as_of)
        counts = now.to_frame().reported
        counts.attrs["notes"] = table.attrs["notes"]
        return now, counts


nowcast_options = gathered_options(
    "nowcast",
    NowcastFirst,
    click.option(
        "--reports",
        is_flag=True,
        help="FILE has a date of report beside each case's own date. Nowcast the last days first, "
        "as `epinetcore nowcast` does.",
    ),
    click.option(
        "--report-date", metavar="COLUMN", help="With --reports, the column of the dates of report."
    ),
    click.option(
        "--as-of", metavar="DATE", help="With --reports, use only what was reported by this date."
    ),
)
