"""What a reader made of each row and column of a file. `epinetcore inspect` shows it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import islice

SHOWN_ROWS = 8
_SHOWN_LINES = 5


@dataclass(frozen=True)
class ColumnRole:
    name: str
    """As the header has it, or empty."""
    role: str
    """Such as "the first person", or for a column that is left out, the reason."""
    is_used: bool
    option: str = ""
    """The keyword of the reader that changes this."""


@dataclass
class LeftOut:
    count: int = 0
    first_lines: list[int] = field(default_factory=list)
    option: str = ""


@dataclass
class Account:
    """Every row that is not blank is either among `rows_used` or under one reason in `left_out`."""

    format: str = ""
    first_rows: list[tuple[int, list[str]]] = field(default_factory=list)
    """Line numbers and cells, from the top of the file."""
    columns: list[ColumnRole] = field(default_factory=list)
    """One for each column, in order."""
    rows_used: int = 0
    left_out: dict[str, LeftOut] = field(default_factory=dict)
    """By reason, such as "the header" or "a total"."""

    def show_rows(self, rows: Iterable[tuple[int, Sequence[str]]]) -> None:
        self.first_rows = [(line, list(cells)) for line, cells in islice(rows, SHOWN_ROWS)]

    def leave_out(
        self, reason: str, lines: Sequence[int], option: str = "", count: int | None = None
    ) -> None:
        """With `count`, `lines` need only be the first of them."""
        if count := len(lines) if count is None else count:
            entry = self.left_out.setdefault(reason, LeftOut(option=option))
            entry.count += count
            entry.first_lines = sorted([*entry.first_lines, *map(int, lines[:_SHOWN_LINES])])
            del entry.first_lines[_SHOWN_LINES:]


_wanted: ContextVar[list[Account] | None] = ContextVar("accounts", default=None)


@contextmanager
def collecting_accounts() -> Iterator[list[Account]]:
    """Those of the files opened within, in order. A refused file has its account so far."""
    token = _wanted.set(accounts := list[Account]())
    try:
        yield accounts
    finally:
        _wanted.reset(token)


def new_account() -> Account:
    account = Account()
    if (accounts := _wanted.get()) is not None:
        accounts.append(account)
    return account
