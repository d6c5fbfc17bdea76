"""What a reader of tables tells its user. Nothing is left out without a note."""

from dataclasses import dataclass, field
from typing import Any

from epinetcore._base.text import counted
from epinetcore.io._files.account import Account


@dataclass(frozen=True)
class Report:
    account: Account
    notes: list[str]
    alerts: list[str] = field(default_factory=list)
    """Notes on what may have changed the counts."""

    def leave_out(self, reason: str, lines: Any, option: str = "", matters: bool = False) -> None:
        if len(lines):
            self.account.leave_out(reason, lines, option)
            place = f"line {lines[0]}" if len(lines) == 1 else f"the first on line {lines[0]}"
            note = f"{counted(len(lines), 'row')} left out ({place}): {reason}"
            (self.alerts if matters else self.notes).append(note)
