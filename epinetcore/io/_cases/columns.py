"""Which column of a case table is the time, and which the count. Nothing doubtful is guessed."""

import re
from collections.abc import Sequence

import numpy as np

from epinetcore._base.text import shown
from epinetcore.io._files.dates import numbers_as_dates
from epinetcore.io._files.rows import find_column, listed, plain_name
from epinetcore.io._files.tables import Table

ROWS = "rows"

# All are matched against plain names.
_CASES = re.compile(
    r"case|confirm|incid|infect(ed|ion)|positi|f(ä|ae)lle|erkrank|caso"
    r"|^(cas|casi|n|i|new|daily|counts?|value|freq(uency)?|number|total|anzahl)$"
)
OTHER_EVENTS = re.compile(r"death|dead|died|hosp|icu|recover|test|tode|fallec")
_RATES = re.compile(
    r"per(cent|capita|\d|hundred|thousand|million)|100,?000|100k|rate$|^rate|inzidenz"
)
_IDS = re.compile(r"(case|patient|person|record|row)?(id|no|nr)")
_ROW_NUMBERS = re.compile(r"|index|x|unnamed:0")
_TRAITS = re.compile(
    r"fips|lat(itude)?|lon(g|gitude)?|age|year|.*code|zip|uid|pop(ulation)?|[xy](loc)?"
)
_TIMES = re.compile(r"t|time|days?|weeks?|epiweek|(day|week)(no|number)|generation|tag|woche|kw")
_DATES = re.compile(r"date|datum|fecha|^data$|onset")


def time_column(table: Table, choice: int | str | None) -> int | None:
    """None if the rows are simply in order."""
    if choice is not None:
        return find_column(table.header, choice, "date")
    if dated := table.columns_of("date"):
        if len(dated) > 1:
            raise ValueError(
                f"several columns hold dates: {table.names(dated)}; choose one with date"
            )
        return dated[0]

    names = [plain_name(name) for name in table.header]
    if "year" in names and len(set(table.column(names.index("year")))) > 1:
        raise ValueError(
            "the times run over several years; give them as dates, or as weeks like 2020-W05"
        )
    numeric = table.columns_of("number")
    named = [i for i in numeric + table.columns_of("text") if _DATES.search(names[i])]
    if named := named or [i for i in numeric if _TIMES.fullmatch(names[i])]:
        return named[0]
    if len(numeric) > 1:
        steps = set(np.diff(table.numbers(numeric[0])))
        if steps in ({1}, {-1}) or numbers_as_dates(table.column(numeric[0]), may_be_serial=False):
            return numeric[0]
        raise ValueError("no column is clearly the time; choose one with date")
    if table.kinds[0] == "text":
        line, cells = table.body[0]
        raise ValueError(f"line {line}: expected a date, got {shown(cells[0])}")
    return None


def count_columns(
    table: Table, choice: list[int | str] | None, taken: set[int | None], times_repeat: bool
) -> list[int]:
    """None of them, for a line list. `taken` are the columns that have another use."""
    if choice == [ROWS] and ROWS not in map(plain_name, table.header):
        return []
    if choice is None:
        columns = _likely_counts(table, taken, times_repeat)
    else:
        columns = [find_column(table.header, one, "count") for one in choice]
    if rates := [i for i in columns if _holds_rates(table, i)]:
        raise ValueError(f"column {table.names(rates)} holds rates, and fits need counts of cases")
    return columns


def _holds_rates(table: Table, column: int) -> bool:
    return (
        "%" in table.header[column] or _RATES.search(plain_name(table.header[column])) is not None
    )


def _likely_counts(table: Table, taken: set[int | None], times_repeat: bool) -> list[int]:
    names = [plain_name(name) for name in table.header]

    def those_named(columns: Sequence[int], *patterns: re.Pattern[str]) -> set[int]:
        return {
            i for i in columns for pattern in patterns if any(names) and pattern.fullmatch(names[i])
        }

    everything = range(len(names))
    no_counts = taken | those_named(everything, _IDS, _ROW_NUMBERS, _TRAITS, _TIMES)
    numeric = [i for i in table.columns_of("number") if i not in no_counts]
    counts = [i for i in numeric if not _holds_rates(table, i)]
    of_cases = [i for i in counts if _CASES.search(names[i]) and not OTHER_EVENTS.search(names[i])]
    # Counts that are mostly "<5" must end in an error, not in a line list.
    of_cases = of_cases or [i for i in table.columns_of("text") if names[i] in ("cases", "count")]

    lists_people = bool(those_named(everything, _IDS))
    could_be_line_list = times_repeat or lists_people or (len(names) == 1 and not numeric)
    if not of_cases and could_be_line_list and (not numeric or (lists_people and times_repeat)):
        return []
    plausible = of_cases or counts or numeric
    if len(plausible) == 1 and (of_cases or not times_repeat or len(names) <= 3):
        return plausible
    found = (
        f"the counts could be in {table.names(plausible)}"
        if plausible
        else f"none of {listed(table.header)} holds counts"
    )
    raise ValueError(
        f"{found}; choose with count, or set count to '{ROWS}' if each row is one case"
    )
