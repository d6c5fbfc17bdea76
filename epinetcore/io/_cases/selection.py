"""Which rows count: those that `where` keeps, without a series that is the sum of the others."""

import datetime
from typing import Any, NamedTuple

import numpy as np

from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.io._files import words
from epinetcore.io._files.report import Report
from epinetcore.io._files.rows import cell_text, find_column, listed
from epinetcore.io._files.tables import Table, names_a_total
from epinetcore.io._files.words import says, says_only

_ALL = words.TOTAL | {"all", "overall", "both", "alle", "ages", "sexes", "regions", "age", "groups"}
_MEASURES = words.OTHER_EVENTS | words.CUMULATIVE | words.RATES | words.PREVALENCE
_CLOSE, _NEAR = 0.01, 0.04


def matching_rows(table: Table, where: dict[Any, list[Any]]) -> Flags:
    def key(value: Any) -> str:
        written = cell_text(value) if isinstance(value, datetime.datetime) else str(value)
        text = " ".join(written.casefold().split())
        digits = text.removesuffix(".0")
        return (digits.lstrip("0") or "0") if digits.isdecimal() else text

    chosen = np.ones(len(table), dtype=bool)
    for name, wanted in where.items():
        cells = table.cells(find_column(table.header, name, "where"))
        keys = list(map(key, cells.texts))
        if absent := [value for value in wanted if key(value) not in keys]:
            raise ValueError(
                f"no row has {shown(absent[0])} in column {shown(name)}, which holds "
                f"{listed(sorted(cells.texts))}"
            )
        accepted = set(map(key, wanted))
        chosen &= np.array([one in accepted for one in keys])[cells.codes]
    if not chosen.any():
        raise ValueError("no row meets all the conditions in where")
    return chosen


class Amounts(NamedTuple):
    """The counts of a table by row. A wide table has one for each of its times."""

    counts: Floats
    times: Counts | None

    def by_row(self) -> Floats:
        return np.asarray(np.nansum(self.counts, axis=1) if self.times is None else self.counts)

    def by_time(self, rows: Flags) -> tuple[Floats, Flags]:
        """The sum over these rows, and whether any of them has a count."""
        if self.times is None:
            part = self.counts[rows]
            return np.nansum(part, axis=0), np.asarray((~np.isnan(part)).any(axis=0))
        rows = rows & ~np.isnan(self.counts)
        times, size = self.times[rows], int(self.times.max()) + 1
        sums = np.bincount(times, self.counts[rows], size).astype(np.float64)
        return sums, np.bincount(times, minlength=size) > 0


def without_sums(
    table: Table, columns: list[int], amounts: Amounts, chosen: Flags, report: Report
) -> Flags:
    """What is to be added up must not hold its own total, nor deaths beside cases."""
    for column in columns:
        cells = table.cells(column)
        present = list(range(len(cells.texts)))
        if not chosen.all():
            present = np.flatnonzero(np.bincount(cells.codes[chosen])).tolist()
        if len(present) < 2:
            continue
        name, values = table.names([column]), sorted(cells.texts[i] for i in present)
        if len(values) <= 10 and any(map(_names_a_measure, values)):
            raise ValueError(f"column {name} holds {listed(values)}; choose with where")
        named = [i for i in present if _names_a_sum(cells.texts[i])]
        for label in named if len(named) < len(present) else []:
            rows, text = chosen & (cells.codes == label), shown(cells.texts[label])
            chosen = chosen & ~rows
            own, others = _compared(amounts, rows, chosen & ~np.isin(cells.codes, named))
            if others.sum() > (1 + _NEAR) * own.sum() > 0:
                raise ValueError(
                    f"the rows beside {text} in column {name} add up to more than it, so some may "
                    "overlap; choose with where"
                )
            is_exact = bool((own == others).all())
            reason = f"{text} is a total{'' if is_exact else ', though not that of the other rows'}"
            report.leave_out(reason, table.lines[rows], "where", matters=not is_exact)
        if len(present) - len(named) >= 3:
            chosen = _without_unnamed_sum(table, column, amounts, chosen, report)
    return chosen


def _names_a_measure(value: str) -> bool:
    is_measure = says(value, _MEASURES - {"hospital"})
    return is_measure and says_only(value, _MEASURES | words.OF_COUNTS)


def _names_a_sum(value: str) -> bool:
    is_all = len(value) < 20 and not any(map(str.isdecimal, value)) and says_only(value, _ALL)
    return names_a_total(value) or (is_all and says(value, _ALL - {"age", "ages", "groups"}))


def _compared(amounts: Amounts, rows: Flags, others: Flags) -> tuple[Floats, Floats]:
    """At the times for which the first rows have counts."""
    own, is_reported = amounts.by_time(rows)
    return own[is_reported], amounts.by_time(others)[0][is_reported]


def _without_unnamed_sum(
    table: Table, column: int, amounts: Amounts, chosen: Flags, report: Report
) -> Flags:
    cells = table.cells(column)
    by_row = amounts.by_row()
    if not (counted := chosen & ~np.isnan(by_row)).all():
        by_row = np.where(counted, by_row, 0)
    sizes = np.bincount(cells.codes, by_row)
    largest = int(sizes.argmax())
    # A sum makes up half of everything, a third with subtotals, and less if it covers less time.
    if (sizes > 0).sum() < 3 or sizes[largest] < sizes[sizes > 0].sum() / 10:
        return chosen
    rows = chosen & (cells.codes == largest)
    own, others = _compared(amounts, rows, chosen & ~rows)
    if np.count_nonzero(own) < 3 and own.sum() < 50:
        return chosen
    text, name = shown(cells.texts[largest]), table.names([column])
    difference = np.abs(own - others).sum() / np.abs(own).sum()
    if difference == 0 or (difference <= _CLOSE and np.count_nonzero(own) >= 5):
        reason = f"{text} is {'nearly ' * bool(difference)}the sum of the other rows"
        report.leave_out(reason, table.lines[rows], "where", matters=True)
        return np.asarray(chosen & ~rows)
    has_subtotals = (sizes > 0).sum() >= 6 and any((k * own == others).all() for k in (2, 3))
    if has_subtotals or (difference <= _NEAR and np.count_nonzero(own) >= 5):
        raise ValueError(
            f"{text} in column {name} looks like a total of other rows, which would be counted "
            "twice; choose it alone with where"
        )
    return chosen
