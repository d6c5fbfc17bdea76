"""The observation model: from the true counts of outbreaks to the counts that are reported."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epinetcore._base.arguments import real
from epinetcore._base.distributions import Distribution
from epinetcore._base.text import in_brief
from epinetcore._base.types import Counts, Floats
from epinetcore.calibration._data import CaseData
from epinetcore.calibration._parameters import Parameters

_DELAY = "reporting_delay"
_DELAY_LEVELS = 40  # of each fitted parameter, as a distribution takes a while to make
_MOST_GRID_STEPS = 1000
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Reporting:
    parameters: Parameters
    data: CaseData

    def check(self) -> None:
        columns = dict(zip(self.data.observed, self.data.measures, strict=True))
        for name in self.parameters.given:
            kind, dot, column = name.partition(".")
            if dot and column not in columns:
                raise ValueError(
                    f"what follows {kind}. must be a column of the counts, "
                    f"{in_brief(list(columns))}, got {column}"
                )
            for ranks in self.parameters.extremes():
                _require_valid(name, self.parameters.value(name, ranks))
            reached = [columns[column]] if dot else columns.values()
            if kind == _DELAY and (self.data.clock is None or not any(m.is_new for m in reached)):
                raise ValueError(f"{name} is for new counts over time, and these are none")

    def fits(self, kind: str) -> bool:
        return any(name.partition(".")[0] == kind for name in self.parameters.priors)

    @property
    def has_delay(self) -> bool:
        return any(name.partition(".")[0] == _DELAY for name in self.parameters.given)

    def grid(self, earliest_start: float) -> Floats:
        """The times at which to count the outbreaks. A delay needs finer ones, from their start."""
        if self.data.clock is None:
            return np.array([np.inf])
        edges = self.data.clock.edges
        if not self.has_delay:
            return np.unique(edges)
        step = np.diff(edges)[np.diff(edges) > 0].min()
        step = 1 if (edges % 1 == 0).all() and step <= 31 else step / 4
        first = min(earliest_start, 0)
        step *= np.ceil((edges[-1] - first) / step / _MOST_GRID_STEPS)
        return np.union1d(edges, (step * np.arange(first // step, edges[-1] / step)).round(9))

    def report(
        self,
        true: NDArray[Any],
        grid: Floats,
        ranks: Mapping[str, Floats],
        random: np.random.RandomState,
    ) -> Counts:
        """By outbreak, column and count. `true` is by outbreak, column and time of the grid."""
        columns = []
        for place, column in enumerate(self.data.observed):
            share, noise, delay = (
                self._name(kind, column) for kind in ("reporting", "noise", _DELAY)
            )
            counts = true[:, place].astype(np.int64)
            if (clock := self.data.clock) is not None:
                at_edges = counts[:, np.searchsorted(grid, clock.edges)]
                if not self.data.measures[place].is_new:
                    counts = at_edges[:, 1:]
                elif delay is None:
                    counts = np.diff(at_edges)
                else:
                    counts = self._delayed(np.diff(counts), grid, clock.edges, delay, ranks, random)
            chances = 1.0 if share is None else self._numbers(share, ranks)
            if noise is not None:
                variance = np.maximum(self._numbers(noise, ranks), 1e-6) ** 2
                factors = random.gamma(1 / variance, variance, counts.shape)
                counts = random.poisson(chances * counts * factors)
            elif share is not None:
                counts = random.binomial(counts, chances)
            columns.append(counts)
        return np.stack(columns, axis=1)

    def _name(self, kind: str, column: str) -> str | None:
        return next((n for n in (f"{kind}.{column}", kind) if n in self.parameters.given), None)

    def _numbers(self, name: str, ranks: Mapping[str, Floats]) -> Any:
        if name in self.parameters.priors:
            return self.parameters.priors[name].values(ranks[name])[:, None]
        return float(self.parameters.given[name])

    def _delayed(
        self,
        events: Counts,
        grid: Floats,
        edges: Floats,
        name: str,
        ranks: Mapping[str, Floats],
        random: np.random.RandomState,
    ) -> Counts:
        """Each count takes its share of those who are still waiting. `events` is used up."""
        ages = (edges[:, None] - (grid[:-1] + grid[1:]) / 2).clip(min=0).round(9)
        distinct, age_at = np.unique(ages, return_inverse=True)
        delays, delay_of = self._delays(name, ranks, len(events))
        waiting = np.array([np.where(distinct > 0, one.sf(distinct), 1) for one in delays])

        reported = np.zeros((len(events), len(edges)), np.int64)
        before = np.ones((len(delays), events.shape[1]))
        for edge, ages_now in enumerate(age_at.reshape(ages.shape)):
            now = waiting[:, ages_now]
            hazards = 1 - now / before.clip(min=1e-300)
            steps = np.flatnonzero((before - now).max(axis=0) > _NEGLIGIBLE)
            rows, places = np.nonzero(events[:, steps])
            places = steps[places]
            chances = hazards[delay_of[rows], places].clip(0, 1)
            arriving = random.binomial(events[rows, places], chances)
            events[rows, places] -= arriving
            reported[:, edge] = np.bincount(rows, arriving, len(events))
            before = now
        return reported[:, 1:]  # what was reported before the first count is not in the data

    def _delays(
        self, name: str, ranks: Mapping[str, Floats], n_rows: int
    ) -> tuple[list[Distribution], Counts]:
        """The distinct ones, and which of them each outbreak has."""
        fitted = self.parameters.fitted_in(name)
        exact = np.array([ranks[one] for one in fitted] or [np.zeros(n_rows)]).T
        levels = (exact * _DELAY_LEVELS).astype(np.int64).clip(max=_DELAY_LEVELS - 1)
        distinct, which = np.unique(levels, axis=0, return_inverse=True)
        points = (dict(zip(fitted, row, strict=False)) for row in (distinct + 0.5) / _DELAY_LEVELS)
        values = (self.parameters.value(name, point) for point in points)
        return [_delay(name, value) for value in values], which.ravel()


def _delay(name: str, value: Any) -> Distribution:
    return Distribution.of(name, value)


def _require_valid(name: str, value: Any) -> None:
    kind = name.partition(".")[0]
    if kind == _DELAY:
        _delay(name, value)
    elif kind == "reporting" and not 0 <= real(name, value) <= 1:
        raise ValueError(
            f"{name} is the chance that a case is counted, so it must lie between 0 and 1, but "
            f"{value:g} is allowed"
        )
    elif kind == "noise" and not 0 <= real(name, value) <= 10:
        raise ValueError(
            f"{name} is a standard deviation relative to the count, such as 0.2, so it must lie "
            f"between 0 and 10, but {value:g} is allowed"
        )
