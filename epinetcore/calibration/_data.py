"""The observed counts: what each column counts, and over which times."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from epinetcore._base.cautions import warn
from epinetcore._base.text import in_brief, shown
from epinetcore._base.types import Flags, Floats
from epinetcore._storage.stored import Stored
from epinetcore.calibration._clock import Clock
from epinetcore.fitting._series import counts_with_gaps, with_gaps

NEW_CASES, FINAL_SIZE = "new cases", "final size"
MOST_COUNTS = 2000
_MOST_COLUMNS = 10
_TIME_COLUMNS = {"date", "day", "days", "week", "time", "t"}


class Measure(NamedTuple):
    is_new: bool
    """Whether it counts entries to the states, and not the people who are in them."""
    states: tuple[str, ...]
    """None at all for the infections."""

    @classmethod
    def of(cls, text: Any) -> Measure:
        if text in (NEW_CASES, FINAL_SIZE):
            return cls(True, ())
        found = re.fullmatch(r"(new|current)\s+(\S.*)", text) if isinstance(text, str) else None
        if not found:
            raise ValueError(
                f"observed must be {NEW_CASES!r}, {FINAL_SIZE!r}, or new or current with a state, "
                f"as in 'new R' and 'current I', got {shown(text)}"
            )
        return cls(found[1] == "new", tuple(state.strip() for state in found[2].split("+")))


@dataclass(frozen=True, eq=False)
class CaseData(Stored):
    observed: dict[str, str]
    """What each column counts, by its name."""
    counts: Floats
    """By column and time, and NaN where missing. Final sizes are one column, in any order."""
    clock: Clock | None
    """None for final sizes."""
    _first_format = 2

    @classmethod
    def of(cls, cases: Any, observed: Any) -> CaseData:
        import pandas as pd

        if isinstance(cases, str) or hasattr(cases, "__fspath__"):
            raise TypeError(
                f"cases must be counts, got {shown(cases)}; read a file with read_cases"
            )
        if isinstance(cases, pd.DataFrame):
            columns, observed = _columns_of(cases, observed)
        else:
            if isinstance(observed, Mapping) and len(observed) != 1:
                raise TypeError("with several columns in observed, cases must be a DataFrame")
            name = getattr(cases, "name", None)
            if not isinstance(observed, Mapping):
                observed = {"cases" if name is None else name: observed or NEW_CASES}
            columns = {next(iter(observed)): [cases] if np.isscalar(cases) else cases}
        observed = {str(name): plain_measure(text) for name, text in observed.items()}
        is_new = [Measure.of(text).is_new for text in observed.values()]
        counts = np.array([_checked(str(name), values) for name, values in columns.items()])
        counts_with_gaps("cases", counts.ravel(), 1)
        if FINAL_SIZE not in observed.values():
            first = next(iter(columns.values()))
            index = first.index if isinstance(first, pd.Series) else pd.RangeIndex(counts.shape[1])
            return cls(observed, counts, Clock.of(index, any(is_new)))
        if len(observed) > 1:
            raise ValueError("final sizes cannot be fitted together with other columns")
        return cls(observed, counts[~np.isnan(counts)][None], None)

    @cached_property
    def measures(self) -> list[Measure]:
        return [Measure.of(text) for text in self.observed.values()]

    @property
    def known(self) -> Flags:
        return ~np.isnan(self.counts)

    @property
    def first_case_time(self) -> float:
        """The time by which a case had been counted."""
        of_cases = self.counts[["S" not in measure.states for measure in self.measures]]
        if self.clock is None or not (is_seen := (of_cases > 0).any(axis=0)).any():
            return np.inf
        return float(self.clock.edges[1 + is_seen.argmax()])

    @property
    def layout(self) -> bytes:
        """Data with the same layout differ only in their numbers."""
        return self.known.tobytes() + (b"" if self.clock is None else self.clock.edges.tobytes())

    def time_of(self, name: str, date: Any) -> float:
        if self.clock is None or not self.clock.is_dated:
            raise ValueError(f"{name} is given as a date, but the counts have no dates")
        return self.clock.time_of(name, date)

    def require_sizes_from(self, least: int) -> None:
        if self.clock is not None and least != 1:
            raise ValueError("min_size is for final sizes, but these are counts over time")
        if self.clock is None and self.counts.min() < least:
            raise ValueError(
                f"cases holds a final size of {self.counts.min():g}, below min_size = {least}"
            )

    def column(self, name: str | None) -> int:
        names = list(self.observed)
        if name in names or (name is None and len(names) == 1):
            return 0 if name is None else names.index(name)
        raise ValueError(f"column must be one of {in_brief(names)}, got {shown(name)}")

    def extended(self, steps: int) -> CaseData:
        """With missing counts at the times that follow."""
        if self.clock is None:
            raise ValueError("final sizes have no times to carry on from, so they have no forecast")
        counts = np.pad(self.counts, [(0, 0), (0, steps)], constant_values=np.nan)
        return replace(self, counts=counts, clock=self.clock.extended(steps))


def plain_measure(text: Any) -> Any:
    return (
        re.sub(r"^final[ _-]sizes?$", FINAL_SIZE, text.strip()) if isinstance(text, str) else text
    )


def _columns_of(table: Any, observed: Any) -> tuple[dict[Any, Any], Mapping[Any, Any]]:
    used = observed if isinstance(observed, Mapping) else ()
    times = [c for c in table if str(c).strip().lower() in _TIME_COLUMNS and c not in used]
    if times and table.index.name is None and table.index.dtype.kind in "iu":
        if len(times) > 1:
            raise ValueError(f"the times could be in {times[0]} or {times[1]}; use set_index")
        table = table.set_index(times[0]).rename_axis(str(times[0]).strip().lower())
    names = in_brief([*map(str, table)])
    if not isinstance(observed, Mapping):
        if table.shape[1] != 1:
            raise ValueError(
                f"cases has the columns {names}; say which to fit and what each counts, as in "
                "observed={'ill': 'current I', 'deaths': 'new D'}"
            )
        observed = {table.columns[0]: observed or NEW_CASES}
    if not 0 < len(observed) <= _MOST_COLUMNS:
        raise ValueError(f"observed must name 1 to {_MOST_COLUMNS} columns, got {len(observed)}")
    for name in observed:
        if list(table).count(name) != 1:
            raise ValueError(f"observed names {shown(name)}, but cases has the columns {names}")
    return {name: table[name] for name in observed}, observed


def _checked(name: str, values: Any) -> Floats:
    counts = with_gaps(name, values)
    if not 0 < len(counts) <= MOST_COUNTS or np.isnan(counts).all():
        raise ValueError(
            f"{name} must hold 1 to {MOST_COUNTS:,} counts, got {np.isfinite(counts).sum():,}"
            + "; add them up by week" * (len(counts) > MOST_COUNTS)
        )
    if (is_wrong := np.isinf(counts) | (counts < 0)).any():
        raise ValueError(
            f"{name} must be finite and 0 or more, got {counts[is_wrong][0]:g} at position "
            f"{is_wrong.argmax()}"
        )
    if (is_fraction := counts % 1 > 0).any():
        warn(
            f"{name} holds fractions, such as {counts[is_fraction][0]:g}; the fit takes them for "
            "numbers of people, so rates and moving averages will mislead it"
        )
    return counts
