"""The people in each state over one run: all of them, or one group."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from epinetcore._base.arrays import frozen
from epinetcore._base.types import Counts, Flags, Floats

if TYPE_CHECKING:
    import pandas as pd


def count_up_to(moments: Floats, times: Floats) -> Counts:
    return np.searchsorted(np.sort(moments), times, side="right")


class Stays(NamedTuple):
    """Those of all the cases in one state. An end that the run did not reach is infinite."""

    cases: Counts
    starts: Floats
    ends: Floats

    def where(self, kept: Flags) -> Stays:
        return Stays(*(column[kept] for column in self))  # type: ignore[arg-type]


@dataclass(frozen=True, repr=False, eq=False)
class RunCounts:
    """The number of people in each state over one outbreak, in one group of people.

    Attributes
    ----------
    size : int
        The number of people in the group.
    final_size : int
        The number of cases among them.
    """

    size: int
    final_size: int
    _t: Floats
    _states: tuple[str, ...]
    _stays: dict[str, Stays]
    _immune_since: Floats
    """They are counted in the last state."""

    @cached_property
    def _by_state(self) -> dict[str, Counts]:
        counts = {state: np.zeros(len(self._t), dtype=np.int64) for state in self._states}
        for state, stays in self._stays.items():
            counts[state] = count_up_to(stays.starts, self._t) - count_up_to(stays.ends, self._t)
        counts[self._states[-1]] += count_up_to(self._immune_since, self._t)
        counts["S"] = self.size - np.sum(list(counts.values()), axis=0)
        return {state: frozen(values) for state, values in counts.items()}

    @property
    def counts(self) -> pd.DataFrame:
        """The number in each state, with a row for each time from which it holds."""
        return self._table(self._by_state)

    @property
    def entries(self) -> pd.DataFrame:
        """How many times cases have entered each state so far, with a row for each time."""
        return self._table({k: count_up_to(v.starts, self._t) for k, v in self._stays.items()})

    @property
    def totals(self) -> pd.Series:
        """How many times cases entered each state in all, such as the number of deaths."""
        import pandas as pd

        totals = {state: len(stays.starts) for state, stays in self._stays.items()}
        return pd.Series(totals, name="total").rename_axis("state")

    @property
    def peaks(self) -> pd.Series:
        """The most people who were in each state at once, such as the beds that were needed."""
        return self.counts.max().rename("peak").rename_axis("state")

    @property
    def peak_times(self) -> pd.Series:
        """The time at which each state first reached its peak."""
        return self.counts.idxmax().rename("time").rename_axis("state")

    def _table(self, columns: dict[str, Counts]) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(columns, index=pd.Index(self._t, name="t"))

    def __repr__(self) -> str:
        return f"<{self.final_size:,} cases among {self.size:,} people>"
