"""A reader's account of a file, as `inspect` prints it."""

import textwrap

from epinetcore.io._files.account import Account

_MOST_COLUMNS = 24
_PREVIEW_WIDTH = 96
_CELL_WIDTH = 22


def first_rows(account: Account) -> str:
    rows = [[str(line), *map(_cell, cells[:_MOST_COLUMNS])] for line, cells in account.first_rows]
    lines = [
        line if len(line) <= _PREVIEW_WIDTH else f"{line[: _PREVIEW_WIDTH - 3]}..."
        for line in _aligned(rows)
    ]
    return "\n".join(["The first rows, by line number", *lines]) if lines else ""


def describe_reading(account: Account, outcome: str, is_refused: bool) -> str:
    parts = [textwrap.indent(outcome, "  ")]
    if account.columns:
        shown = list(enumerate(account.columns))
        if len(shown) > _MOST_COLUMNS:  # a wide table has a column for each date
            shown = shown[: _MOST_COLUMNS - 2] + shown[-2:]
        rows = [
            [
                str(place),
                _cell(one.name),
                "left out: " * (not one.is_used) + one.role,
                _flag(one.option),
            ]
            for place, one in shown
        ]
        heading = f"Columns, from 0 ({len(shown)} of {len(account.columns):,})"
        parts += ["", heading if len(shown) < len(account.columns) else "Columns, from 0"]
        parts += _aligned(rows)
    rows = [] if is_refused else [[f"{account.rows_used:,}", "used"]]
    for reason, one in account.left_out.items():
        lines = ", ".join(map(str, one.first_lines)) + ", ..." * (one.count > len(one.first_lines))
        where = f" (line{'s' * (one.count > 1)} {lines})" * bool(one.first_lines)
        rows.append([f"{one.count:,}", f"left out: {reason}{where}", _flag(one.option)])
    return "\n".join([*parts, *["", "Rows", *_aligned(rows)] * bool(rows)])


def _flag(option: str) -> str:
    return f"(see --{option.replace('_', '-')})" if option else ""


def _cell(text: str) -> str:
    """A file's control characters must not reach the terminal."""
    plain = "".join(letter if letter.isprintable() else " " for letter in text[: _CELL_WIDTH + 1])
    return plain if len(plain) <= _CELL_WIDTH else f"{plain[: _CELL_WIDTH - 3]}..."


def _aligned(rows: list[list[str]]) -> list[str]:
    widths: dict[int, int] = {}
    for row in rows:
        for place, cell in enumerate(row):
            widths[place] = max(widths.get(place, 0), len(cell))
    return [
        "  " + "  ".join(cell.ljust(widths[place]) for place, cell in enumerate(row)).rstrip()
        for row in rows
    ]
