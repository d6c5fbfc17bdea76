"""The people in each state over many runs: all of them, or one group."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.cautions import warn
from epinetcore._base.types import Counts
from epinetcore._storage.stored import Stored

if TYPE_CHECKING:
    import pandas as pd

_MOST_UNSEEN = 0.05  # of the entries to a state, before its peak is in doubt


@dataclass(frozen=True, repr=False, eq=False)
class EnsembleCounts(Stored):
    """The number of people in each state over many outbreaks, in one group of people.

    Attributes
    ----------
    size : int
        The number of people in the group.
    final_sizes : ndarray
        The number of cases among them in each run.
    """

    size: int
    final_sizes: Counts
    _totals: dict[str, Counts]
    _curves: dict[str, Counts]
    """By state, and "cases". Empty without times."""
    _entries: dict[str, Counts]
    """Empty where cases pass through the states in a row, so that the curves imply them."""
    _first_format = 2

    @classmethod
    def of_groups(
        cls, found: dict[str, Any], states: list[str], entered: list[str], sizes: list[int]
    ) -> list[EnsembleCounts]:
        """From the engine's arrays, in which the cases stand in the place of S."""
        shape = len(sizes), len(states), len(found["final_sizes"]), -1
        totals, counts, entries = (found[n].reshape(shape) for n in ("totals", "counts", "entries"))
        cases = found["cases"].reshape(len(sizes), shape[2], -1)

        def by_state(values: Counts, names: list[str]) -> dict[str, Counts]:
            return {name: values[states.index(name)] for name in names if values.size}

        return [
            cls(
                size,
                totals[group, 0, :, 0],
                by_state(totals[group, :, :, 0], entered),
                by_state(counts[group], states) | ({"cases": cases[group]} if cases.size else {}),
                by_state(entries[group], entered),
            )
            for group, size in enumerate(sizes)
        ]

    @property
    def cases(self) -> Counts:
        """The cumulative number of cases, including index cases, by run and time."""
        return self._timed["cases"]

    @property
    def counts(self) -> dict[str, Counts]:
        """For each state, the number of people in it, by run and time."""
        return {state: values for state, values in self._timed.items() if state != "cases"}

    @cached_property
    def entries(self) -> dict[str, Counts]:
        """For each state, how many times cases have entered it so far, by run and time."""
        if self._entries:
            return self._entries
        states = list(self._totals or self.counts)[0 if self._totals else 1 :]
        left = (self.counts[state] for state in states[:-1])
        passing = itertools.accumulate(left, np.subtract, initial=self.cases)
        return dict(zip(states, passing, strict=True))

    @property
    def totals(self) -> pd.DataFrame:
        """How many times cases entered each state, such as the deaths, with a row for each run."""
        if not self._totals:
            raise AttributeError("this ensemble was saved without totals by state; run it again")
        return _by_run(self._totals)

    @property
    def peaks(self) -> pd.DataFrame:
        """The most people in each state at any of the `times`, with a row for each run."""
        peaks = _by_run({state: values.max(axis=1) for state, values in self.counts.items()})
        if doubt := self._doubt_about_peaks:
            warn(doubt)
        return peaks

    @property
    def _doubt_about_peaks(self) -> str:
        for state, totals in self._totals.items():
            seen = self.entries[state][:, -1].sum()
            if seen < (1 - _MOST_UNSEEN) * totals.sum():
                return (
                    f"{1 - seen / totals.sum():.0%} of the entries to {state} come after the last "
                    "of the times, so the peaks may be too low; give times that cover the outbreaks"
                )
        return ""

    @property
    def _timed(self) -> dict[str, Counts]:
        if not self._curves:
            raise AttributeError("counts over time are kept only if ensemble is given times=[...]")
        return self._curves

    def __repr__(self) -> str:
        return f"<{self.final_sizes.mean():,.1f} cases on average among {self.size:,} people>"


def _by_run(columns: dict[str, Any]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(columns).rename_axis("run")
