"""Which column of a case table holds the counts, or whether each row is one case."""

import itertools
from collections.abc import Callable

import numpy as np

from epinetcore._base.text import counted
from epinetcore._base.types import Counts
from epinetcore.io._cases.choices import give_role
from epinetcore.io._cases.groups import combined, n_repeats
from epinetcore.io._files import words
from epinetcore.io._files.report import Report
from epinetcore.io._files.rows import find_column, listed, plain_name
from epinetcore.io._files.shapes import is_unknown, kind_of
from epinetcore.io._files.tables import Table
from epinetcore.io._files.words import says, says_only, words_of

ROWS = "rows"

_POPULATIONS = {"cent", "hundred", "thousand", "million", "mille", "population", "pop"}
_TIMES = words.WEEKS | words.DAYS | words.STEPS | words.YEARS | words.MONTHS | words.DATES
_NOT_IDS = (
    words.TRAITS | words.RATES | words.OTHER_EVENTS | words.OF_COUNTS | words.SMOOTHED | _TIMES
) - (words.PEOPLE | words.NUMBERING)
_SAMPLE_ROWS = 2000


def count_columns(
    table: Table, choice: list[int | str] | None, taken: set[int], times: Counts, report: Report
) -> list[int]:
    """None of them, for a line list. `taken` are the columns that have another use."""
    if choice == [ROWS] and ROWS not in map(plain_name, table.header):
        return []
    if choice is None:
        columns = _Evidence(table, taken, times, report).likely_counts()
    else:
        columns = [find_column(table.header, one, "count") for one in choice]
        if not columns or len(set(columns)) < len(columns):
            raise ValueError(f"count must name each column once, got [{listed(choice)}]")
    if rates := [i for i in columns if _names_a_rate(table.header[i])]:
        raise ValueError(f"column {table.names(rates)} holds rates, and fits need counts of cases")
    return columns


def _names_a_rate(name: str) -> bool:
    pairs = itertools.pairwise(words_of(name))
    return (
        "%" in name
        or says(name, words.RATES)
        or any(a in ("per", "pro", "je") and (b.isdecimal() or b in _POPULATIONS) for a, b in pairs)
        or any(mark in plain_name(name) for mark in ("100000", "100,000", "100k"))
    )


def names_cases(name: str) -> bool:
    if says_only(name, words.AMOUNTS | words.NEW | words.PER_STEP | words.CUMULATIVE):
        return True
    if says(name, words.IDS):  # as pivot tables have it: "Count of id"
        return words_of(name)[0] in words.AMOUNTS - words.NUMBERING
    # In "case age" the cases only say whose age it is, unlike in "cases by age".
    plural = says(name, words.CASES - words.PEOPLE - {"infection", "infected", "positive"})
    describes = says(name, words.TRAITS | _TIMES) and not (plural or says(name, words.AMOUNTS))
    return says(name, words.CASES) and not (says(name, words.OTHER_EVENTS) or describes)


def _may_name_ids(name: str) -> bool:
    of_people = says(name, words.PEOPLE) and not says(name, _NOT_IDS)
    return of_people or says_only(name, words.NUMBERING | {"n"})


class _Evidence:
    """A header proposes what a column is, and its values must agree."""

    def __init__(self, table: Table, taken: set[int], times: Counts, report: Report) -> None:
        self._table, self._times, self._report = table, times, report
        self._free = [i for i in range(len(table.header)) if i not in taken]
        self._taken = taken
        self._n_repeats = n_repeats(times)

    def likely_counts(self) -> list[int]:
        table, header = self._table, self._table.header
        numbering = [i for i in self._free if self._numbers_the_rows(i)]
        ids = [i for i in self._free if i not in numbering and self._holds_ids(i)]
        for i in numbering + ids:
            role = "the ids of the rows" if i in ids else "the numbers of the rows"
            give_role(self._report, i, role, "count", is_used=False)
        numeric = [
            i
            for i in table.columns_of("number")
            if i in self._free and i not in numbering + ids and not self._describes(i)
        ]
        counts = [i for i in numeric if not _names_a_rate(header[i])]
        of_cases = [i for i in counts if names_cases(header[i])]
        # Counts that are mostly "<5" or blank must not make a line list.
        of_cases = of_cases or [i for i in self._free if self._holds_few_numbers(i)]
        lists_people = bool(ids and (numeric or of_cases)) and not self._is_panel()

        if len(of_cases) == 1 and not (lists_people and self._is_doubtful(of_cases[0])):
            return of_cases
        has_no_counts = not numeric or (lists_people and self._n_repeats > 0)
        if not of_cases and has_no_counts and (self._n_repeats or ids or self._is_bare(numbering)):
            self._check_unique(ids)
            if not self._n_repeats and not (0 in ids and says(header[0], words.IDS)):
                self._report.alerts.append(
                    "no column holds counts, so each row was taken for one case, though no time "
                    "comes twice"
                )
            return []
        plausible = of_cases or counts or numeric
        if len(plausible) == 1 and not of_cases:
            # Without a telling name, numbers are counts only in a table with a row for each time.
            is_regular = self._n_repeats <= len(table) / 10 or self._is_panel()
            if is_regular and (not ids or says(header[plausible[0]], words.OTHER_EVENTS)):
                return plausible
        found = (
            f"the counts could be in {table.names(plausible)}"
            if plausible
            else f"none of {listed(header)} holds counts"
        )
        raise ValueError(
            f"{found}; choose with count, or set count to '{ROWS}' if each row is one case"
        )

    def _is_bare(self, numbering: list[int]) -> bool:
        return self._free == numbering

    def _describes(self, column: int) -> bool:
        name = self._table.header[column]
        if words_of(name) in (("x",), ("y",)):  # R's aggregate calls its sums x
            return {("x",), ("y",)} <= set(map(words_of, self._table.header))
        is_per_time = not self._n_repeats and says(
            name, words.CASES | words.AMOUNTS - words.NUMBERING
        )
        is_trait = says(name, words.TRAITS | words.IDS | words.ROW_NUMBERS) or (
            says(name, _TIMES) and not is_per_time
        )
        is_label = says_only(name, words.GROUPS | words.NUMBERING) and says(name, words.GROUPS)
        return (is_trait or is_label) and not names_cases(name)

    def _holds_few_numbers(self, column: int) -> bool:
        name, kind = self._table.header[column], self._table.kinds[column]
        if kind == "number" or not (names_cases(name) and says_only(name, words.OF_COUNTS)):
            return False
        if says_only(name, frozenset({"cases", "count"})):
            return True
        return not _may_name_ids(name) and self._any_cell(column, lambda c: kind_of(c) == "number")

    def _any_cell(self, column: int, rule: Callable[[str], bool]) -> bool:
        top = self._table.columns[column].take(slice(_SAMPLE_ROWS))
        return bool(top.test(rule, for_numbers=True).any())

    def _top(self, column: int) -> list[str]:
        cells = map(self._table.columns[column].cell, range(min(len(self._table), _SAMPLE_ROWS)))
        return [cell for cell in cells if not is_unknown(cell)]

    def _steps(self, column: int) -> Counts:
        cells = self._top(column)
        is_whole = all(cell.isdecimal() and len(cell) < 19 for cell in cells)
        numbers = np.array(list(map(int, cells)) if is_whole else [], dtype=np.int64)
        return numbers[1:] - numbers[:-1]

    def _numbers_the_rows(self, column: int) -> bool:
        table, name = self._table, self._table.header[column]
        if table.kinds[column] != "number" or names_cases(name) or _may_name_ids(name):
            return False
        if says(name, words.IDS):
            return False
        if column == 0 and not name and (any(table.header) or table.is_from_r):
            return True
        steps = self._steps(column)
        is_serial = len(steps) >= 2 and bool((steps == 1).all())
        comes_first = all(column < other for other in self._taken)
        if column == 0 and not name and table.has_header:
            return is_serial or self._n_repeats > 0
        return is_serial and bool(self._taken) and (comes_first or not self._is_panel())

    def _holds_ids(self, column: int) -> bool:
        name = self._table.header[column]
        is_sure = says(name, words.IDS) and not names_cases(name)
        if not (is_sure or _may_name_ids(name)) or self._table.kinds[column] in ("date", "missing"):
            return False
        cells = self._top(column)
        share = len(set(cells)) / max(1, len(cells))
        if is_sure or self._table.kinds[column] != "number" or not names_cases(name):
            return share > 0.5 and not says(name, words.GROUPS)
        # "case" and "case number" are also written over counts.
        steps = self._steps(column)
        rises = len(steps) >= 2 and bool((steps > 0).all())
        if not self._is_panel():
            is_doubtful = 0.8 <= share < 1 or (share == 1 and not rises and self._n_repeats < 2)
            holds_ids = share == 1
            if not says(name, words.PEOPLE):  # "n" is far more often over counts
                is_doubtful, holds_ids = False, rises and len(steps) >= 4 and np.median(steps) == 1
        else:
            is_serial = len(steps) >= 3 and bool((steps == 1).all())
            holds_ids = (
                is_serial and all(column < other for other in self._taken) and bool(self._taken)
            )
            is_doubtful = is_serial and not holds_ids and says(name, words.PEOPLE)
        if is_doubtful:
            raise ValueError(
                f"column {self._table.names([column])} could hold ids or counts; name it with "
                f"count, or set count to '{ROWS}' if each row is one case"
            )
        return bool(holds_ids)

    def _is_panel(self) -> bool:
        """Whether there is one row for each time, or for nearly each time and label."""
        if not self._n_repeats:
            return True
        table = self._table
        most_series = len(table) / (0.75 * self._n_times)
        labels = [
            table.cells(i).codes
            for i, name in enumerate(table.header)
            if (table.kinds[i] == "text" or says(name, words.GROUPS))
            and not (says(name, words.PEOPLE) or table.columns[i].is_packed)
            and len(set(self._top(i))) <= most_series
        ]
        series = combined(labels, len(table))
        is_full = len(table) >= 0.75 * self._n_times * (int(series.max()) + 1)
        return is_full and not n_repeats(self._times, series)

    @property
    def _n_times(self) -> int:
        return len(self._table) - self._n_repeats

    def _is_doubtful(self, column: int) -> bool:
        """In a list of people, "secondary cases" or "value" may be a trait of each."""
        name = self._table.header[column]
        if not says_only(name, words.OF_COUNTS - {"value", "values"}):
            return True
        self._report.alerts.append(
            f"the rows have ids, but column {self._table.names([column])} was added up; "
            f"set count to '{ROWS}' if each row is one case"
        )
        return False

    def _check_unique(self, ids: list[int]) -> None:
        if ids and (n_twice := min(map(self._n_repeated_ids, ids))):
            self._report.alerts.append(
                f"an id in column {self._table.names(ids)} comes again in "
                f"{counted(n_twice, 'row')}, and every row was counted as a case"
            )

    def _n_repeated_ids(self, index: int) -> int:
        column = self._table.columns[index]
        keys = column.fingerprints()
        if (keys[1:] > keys[:-1]).all():
            return 0
        ordered = np.sort(keys)
        if not len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
            return 0
        # By table, numpy 2.0.0 overflows on keys this large.
        rows = np.flatnonzero(np.isin(keys, repeated, kind="sort"))
        known = rows[~column.take(rows).test(is_unknown)]
        return len(known) - len(np.unique(keys[known]))
