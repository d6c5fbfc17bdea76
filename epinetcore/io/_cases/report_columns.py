"""Which columns give the date of a case and the date of its report, and those dates by row."""

import re
from typing import NamedTuple

import numpy as np

from epinetcore._base.types import Counts
from epinetcore.io._cases.choices import Choices, give_role
from epinetcore.io._cases.records import without_undated
from epinetcore.io._cases.times import Times, find_clock, names_a_date, read_times, whole_numbers
from epinetcore.io._files import words
from epinetcore.io._files.columns import Cells
from epinetcore.io._files.cycles import Context
from epinetcore.io._files.dates import is_date, numbers_as_dates, read_days
from epinetcore.io._files.report import Report
from epinetcore.io._files.rows import find_column
from epinetcore.io._files.shapes import is_unknown
from epinetcore.io._files.tables import Table
from epinetcore.io._files.words import says, words_of

# Starts of words, since other languages run them together or inflect them.
_OF_REPORTS = re.compile(
    r"report|rep$|rpt|notif|melde|meldung|gemeldet|receiv|entry|entered|publi|regist|declar|digita"
    r"|asof|version|vintage|issue|snapshot|datenstand|stand$"
)
_OF_REFERENCE = re.compile(r"ref$|reference|refdat")
_OF_DELAYS = re.compile(r"delay|lag$|(melde)?verzug|delai|retraso|atraso|ritardo")
_LONGEST_DELAY = 100_000


class DateChoices(NamedTuple):
    reference_date: int | str | None
    report_date: int | str | None
    delay: int | str | None
    delay_unit: str | None


class DatePairs(NamedTuple):
    """Day numbers, by row."""

    reference: Counts
    reported: Counts
    columns: list[int]
    """Those that hold times or delays, and so no counts."""


def _says(name: str, starts: re.Pattern[str]) -> bool:
    return any(map(starts.match, words_of(name)))


def read_date_pairs(
    table: Table, given: DateChoices, choices: Choices, report: Report
) -> tuple[Table, DatePairs]:
    """With the table less its rows that lack a date."""
    reference, reported, delay = (
        None if choice is None else find_column(table.header, choice, option)
        for option, choice in zip(given._fields, given[:3], strict=False)
    )
    named = [i for i in (reference, reported, delay) if i is not None]
    if len(named) == 3 or len(set(named)) < len(named):
        raise ValueError("give two different columns among reference_date, report_date and delay")
    delays = [i for i in table.columns_of("number") if _says(table.header[i], _OF_DELAYS)]
    dated = [i for i in dated_columns(table) if i not in named + delays]
    if delay is None and len(dated) + len(named) == 1 and delays:
        delay = _only(table, delays, "the delay", "delay")
    if delay is None:
        table, pairs = _from_two_dates(table, reference, reported, dated, choices, report)
    else:
        if reference is None and reported is None:
            column = _only(table, dated, "the date", "reference_date")
            is_report = _says(table.header[column], _OF_REPORTS)
        else:
            column, is_report = named[0], reported is not None
        table, pairs = _from_delays(table, column, is_report, delay, given, choices, report)
    return table, pairs._replace(columns=[*pairs.columns, *delays])


def dated_columns(table: Table) -> list[int]:
    """Those that are written as dates or weeks, or else are named so."""
    usable = [i for i, name in enumerate(table.header) if not says(name, words.BIRTH)]
    written = [i for i in usable if table.kinds[i] == "date"]
    numbered = [i for i in usable if table.kinds[i] == "number" and _numbers_dates(table, i)]
    named = [
        i for i in usable if table.kinds[i] in ("number", "text") and names_a_date(table.header[i])
    ]
    weeks = [
        i
        for i in usable
        if (table.kinds[i] == "week" and not says(table.header[i], words.GROUPS | words.IDS))
        or (table.kinds[i] == "number" and _names_a_week(table.header[i]))
    ]
    found = {*written, *numbered}
    for more in (named, weeks):
        found |= {*more} if len(found) < 2 else set()
    return sorted(found)


def _numbers_dates(table: Table, column: int) -> bool:
    """As 20240301, or as a spreadsheet counts days. Then a name such as "reported" will do."""
    name = table.header[column]
    if not (names_a_date(name) or _says(name, _OF_REPORTS)) or says(name, words.CASES | words.IDS):
        return False
    cells = [cell for cell in table.cells(column).texts if not is_unknown(cell)]
    return numbers_as_dates(cells, may_be_serial=True) is not None


def _names_a_week(name: str) -> bool:
    return says(name, words.WEEKS) and not says(name, words.CASES | words.TRAITS)


def _only(table: Table, columns: list[int], what: str, option: str) -> int:
    if len(columns) != 1:
        found = (
            f"{what} could be in {table.names(columns)}" if columns else f"no column holds {what}"
        )
        raise ValueError(f"{found}; choose one with {option}")
    return columns[0]


def _from_two_dates(
    table: Table,
    reference: int | None,
    reported: int | None,
    dated: list[int],
    choices: Choices,
    report: Report,
) -> tuple[Table, DatePairs]:
    if len(dated) < (reference is None) + (reported is None):
        raise ValueError(
            "the table needs two dates, that of the case and that of its report, or a date and a "
            "delay; choose the columns with reference_date, and with report_date or with delay"
        )
    of_reports = [i for i in dated if _says(table.header[i], _OF_REPORTS)]
    is_open = reference is None and reported is None and len(dated) == 2 and len(of_reports) != 1
    if is_open:
        reference, reported = dated
    if reported is None:
        reported = _only(table, of_reports or dated, "the date of the report", "report_date")
    if reference is None:
        others = [i for i in dated if i != reported]
        likely = [i for i in others if _says(table.header[i], _OF_REFERENCE)] or others
        reference = _only(table, likely, "the date of the case", "reference_date")

    table, (first, second), columns = read_dates(table, [reference, reported], choices, report)
    n_later, n_earlier = (second.values > first.values).sum(), (second.values < first.values).sum()
    if is_open:
        if min(n_later, n_earlier) > 0.1 * max(n_later, n_earlier):
            raise ValueError(
                f"neither of {table.names(dated)} is named as the report or always comes later; "
                "choose one with report_date"
            )
        if n_earlier > n_later:
            reference, reported, first, second = reported, reference, second, first
        if not of_reports and not any(_says(table.header[i], _OF_REFERENCE) for i in dated):
            report.alerts.append(
                f"column {table.names([reported])} holds the later dates, and was taken for those "
                "of the reports; set report_date to confirm it"
            )
    _describe(table, reference, "reference dates", "reference_date", report)
    _describe(table, reported, "report dates", "report_date", report)
    days = second.values
    if second.step == 7 and ((days - first.values) % 7).any():
        report.notes.append("a week's reports are dated by its last day")
        days = days + 6
    return table, DatePairs(first.values, days, columns)


def _from_delays(
    table: Table,
    column: int,
    is_report: bool,
    delay: int,
    given: DateChoices,
    choices: Choices,
    report: Report,
) -> tuple[Table, DatePairs]:
    table = without_undated(table, [delay], choices, report, "delay")
    table, (times,), columns = read_dates(table, [column], choices, report)
    kind = "report" if is_report else "reference"
    _describe(table, column, f"{kind} dates", f"{kind}_date", report)
    delays = whole_numbers(table, delay, "a delay in whole days or weeks")
    if (huge := np.abs(delays) > _LONGEST_DELAY).any():
        raise ValueError(
            f"line {table.lines[huge.argmax()]}: {delays[huge][0]} is too long a delay"
        )
    unit = delay_unit(table.header[delay], times, given)
    _describe(table, delay, f"delays in {unit}", "delay", report)
    delays, days = delays * (7 if unit == "weeks" else 1), times.values
    reference = days - delays * is_report
    return table, DatePairs(reference, reference + delays, [*columns, delay])


def delay_unit(name: str, times: Times, given: DateChoices) -> str:
    if given.delay_unit is not None:
        return given.delay_unit
    if says(name, words.WEEKS | {"w"}) or says(name, words.DAYS | {"d"}):
        return "weeks" if says(name, words.WEEKS | {"w"}) else "days"
    if says(name, words.MONTHS | {"months", "hours", "h", "minutes"}):
        raise ValueError("the delays must be in days or weeks; if they are, set delay_unit")
    distinct = np.unique(times.values)
    if times.step == 7 or (len(distinct) >= 3 and not (np.diff(distinct) % 7).any()):
        raise ValueError(
            "the dates are weekly, so the delays could be in days or weeks; set delay_unit"
        )
    return "days"


def _describe(table: Table, column: int, what: str, option: str, report: Report) -> None:
    report.notes.append(f"{what} in column {table.names([column])}")
    give_role(report, column, f"the {what}", option)


def read_dates(
    table: Table, columns: list[int], choices: Choices, report: Report
) -> tuple[Table, list[Times], list[int]]:
    """The rows that have all the dates, those dates, and every column that they were read from."""
    clocks = [clock for column in columns if (clock := find_clock(table, column))]
    for clock in clocks:
        what = f"date in column {table.names([clock.main])}"
        table = without_undated(table, clock.columns, choices, report, what)
        for part in clock.columns:
            give_role(report, part, "part of a date", "")
    context = Context(_dayfirst(table, columns, choices), choices.year, None, report.alerts)
    found = [read_times(table, clock, context, report) for clock in clocks]
    for column, times in zip(columns, found, strict=True):
        if times.unit != "date":
            raise ValueError(
                f"column {table.names([column])} must hold dates, or weeks of a year; "
                "if they lack only the year, set year"
            )
    return table, found, [part for clock in clocks for part in clock.columns]


def _dayfirst(table: Table, columns: list[int], choices: Choices) -> bool | None:
    """A date in one column may settle the order in both."""
    if choices.dayfirst is not None:
        return choices.dayfirst
    cells = [table.cells(i) for i in columns if table.kinds[i] == "date"]
    if len(cells) < 2 or not all(is_date(text) for one in cells for text in one.texts):
        return None
    first, second = cells
    texts = list(dict.fromkeys(first.texts + second.texts))
    places = {text: place for place, text in enumerate(texts)}
    codes = [np.array([places[text] for text in one.texts])[one.codes] for one in cells]
    both = Cells(texts, np.concatenate(codes), np.tile(table.lines, 2))
    return read_days(both, Context(year=choices.year)).dayfirst
