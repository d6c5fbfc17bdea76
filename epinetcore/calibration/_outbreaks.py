"""Simulates outbreaks for draws of the parameters, and counts them as they truly are."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epinetcore._base import _core
from epinetcore._base.arguments import one_of
from epinetcore._base.text import abridged
from epinetcore._base.types import Counts, ExecutorLike, Floats, PathLike
from epinetcore._storage.stored import Stored
from epinetcore.calibration._data import Measure
from epinetcore.calibration._setup import Network, Setup
from epinetcore.results._ensemble_counts import EnsembleCounts
from epinetcore.results._states import can_have_immune, states_counted, states_entered
from epinetcore.simulation._scenario import Scenario
from epinetcore.studies._grid_job import COST_OF_A_CALL, cost_of_a_run, cost_of_building
from epinetcore.studies._running import Arrays, Job, run_job

_JUST_BEFORE = 1 - 1e-12  # new counts leave out the end of their interval, as `incidence` does


@dataclass(frozen=True, eq=False)
class Draws(Stored):
    """Each row fixes its outbreaks whole, so that they can be run again for longer."""

    ranks: Floats
    """By draw and fitted parameter of the outbreaks."""
    networks: Counts
    """By draw: its replicate, in rising order, and its rewiring."""
    numbers: Counts
    """By draw: the number of its first run."""
    _first_format = 2

    def __len__(self) -> int:
        return len(self.numbers)

    def take(self, rows: Any) -> Draws:
        return Draws(self.ranks[rows], self.networks[rows], self.numbers[rows])


class Reading(NamedTuple):
    """What to count. The last of the times may be infinite, for the end of the outbreak."""

    measures: Sequence[Measure]
    times: Floats
    runs: int = 1


class Workers(NamedTuple):
    executor: ExecutorLike | None = None
    threads: int | None = None


class OutbreakJob(Job):
    """A block is the draws that share a replicate network."""

    def __init__(
        self, setup: Setup, draws: Draws, reading: Reading, added: Sequence[Any] | None = ()
    ) -> None:
        """Sets up the extremes of the priors, so that mistakes show at once."""
        self._setup, self._draws, self._reading = setup, draws, reading
        self._added = None if added is None else list(added)
        size = len(draws) * reading.runs * len(reading.measures) * len(reading.times)
        _core.require_memory(24.0 * size, "this many simulations")

        middle, *extremes = setup.parameters.extremes()
        first = self._scenario(middle, Network(0, 0))
        _require_states(first, reading.measures)
        for ranks in extremes:
            with _blaming(setup, ranks):
                self._scenario(ranks, Network(0, 0))

        sizes = np.unique(draws.networks[:, 0], return_counts=True)[1]
        n_built = sum(len(np.unique(numbers)) for numbers in draws.networks.T)
        building = cost_of_building(first.graph) * n_built / len(draws)
        cost = COST_OF_A_CALL + reading.runs * cost_of_a_run(first) + building
        super().__init__({}, sizes, np.full(len(sizes), cost))

    def counts(self, workers: Workers, folder: PathLike | None = None) -> NDArray[np.int32]:
        """By draw, run, measure and time. New counts are running totals."""
        flat = run_job(self, folder, *workers)["counts"]
        reading = self._reading
        return flat.reshape(-1, reading.runs, len(reading.measures), len(reading.times))

    def compute_within(self, block: int, start: int, stop: int, threads: int) -> Arrays:
        found = []
        for row in self._starts[block] + np.arange(start, stop):
            ranks = self._setup.parameters.ranks_by_name(self._draws.ranks[row])
            with _blaming(self._setup, ranks):
                scenario = self._scenario(ranks, Network(*self._draws.networks[row].tolist()))
            runs = _core.Runs(self._reading.runs, int(self._draws.numbers[row]), threads)
            times = self._reading.times - self._setup.start_at(ranks)
            found.append(_count(scenario, runs, self._reading.measures, times).ravel())
        return {"counts": np.concatenate(found).clip(max=2**31 - 1).astype(np.int32)}

    def _scenario(self, ranks: Mapping[str, float], network: Network) -> Scenario:
        last, start = self._reading.times[-1], self._setup.start_at(ranks)
        if start > last:
            raise ValueError(f"the outbreak must start before the counts end, at time {last:g}")
        t_max = float(last - start) if np.isfinite(last) else None
        return self._setup.scenario(ranks, network, t_max, self._added)


@contextmanager
def _blaming(setup: Setup, ranks: Mapping[str, float]) -> Iterator[None]:
    try:
        yield
    except ValueError as mistake:
        values = setup.parameters.values(ranks)
        fitted = [
            f"{k} = {abridged(v)}" for k, v in values.items() if setup.parameters.fitted_in(k)
        ]
        raise ValueError(f"the priors allow {', '.join(fitted)}, but {mistake}") from None


def _require_states(scenario: Scenario, measures: Sequence[Measure]) -> None:
    entered = states_entered(scenario.model)
    for measure in measures:
        kind, allowed = "new", entered
        if not measure.is_new:
            kind, allowed = "current", ["S", *entered]
        for state in measure.states:
            one_of(f"in observed, the state after {kind!r}", state, allowed)


def _count(
    scenario: Scenario, runs: _core.Runs, measures: Sequence[Measure], times: Floats
) -> Counts:
    """By run, measure and time. `times` count from the outbreak's start, and may lie before it."""
    finite = times[np.isfinite(times)]
    both = np.append(finite * _JUST_BEFORE, finite).clip(min=0)
    asked, places = np.unique(both, return_inverse=True)
    found = _core.ensemble(scenario.core, runs, asked, False, None, _core.Groups())
    model = scenario.model
    states = states_counted(model, can_have_immune(scenario.settings))
    everyone = EnsembleCounts.of_groups(found, states, states_entered(model), [0])[0]

    counts = np.zeros((runs.count, len(measures), len(times)), np.int64)
    before, at = places.reshape(2, -1)
    for column, (is_new, named) in enumerate(measures):
        if len(finite) < len(times) and is_new:
            totals = [everyone._totals[state] for state in named] or [everyone.final_sizes]
            counts[:, column, -1] = sum(totals)
        if len(finite) and is_new:
            curves = [everyone.entries[state] for state in named] or [everyone.cases]
            counts[:, column, : len(finite)] = np.sum(curves, axis=0)[:, before] * (finite > 0)
        elif len(finite):
            curve = np.sum([everyone.counts[state] for state in named], axis=0)
            waiting = (everyone.counts["S"][:, :1] + everyone.cases[:, :1]) * ("S" in named)
            counts[:, column, : len(finite)] = np.where(finite < 0, waiting, curve[:, at])
    return counts
