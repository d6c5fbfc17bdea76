"""The outbreaks that were simulated from the priors, from which every answer is drawn."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epinetcore._base.arguments import whole
from epinetcore._base.types import Counts, Floats, PathLike
from epinetcore._storage.stored import Stored
from epinetcore.calibration._data import NEW_CASES, CaseData, Measure
from epinetcore.calibration._outbreaks import Draws, OutbreakJob, Reading, Workers
from epinetcore.calibration._parameters import Parameters
from epinetcore.calibration._prior import rounded
from epinetcore.calibration._reporting import Reporting
from epinetcore.calibration._setup import Setup
from epinetcore.calibration._streams import stream
from epinetcore.calibration._words import listed
from epinetcore.graph import Contacts
from epinetcore.interventions import as_records
from epinetcore.models import Model
from epinetcore.studies._grid_job import may_use_groups

CASES = Measure.of(NEW_CASES)
_HELD_OUT = 400
_REPLICATES = 100  # networks built from a spec that has no fitted parameter
_FITTED_REPLICATES = 1000
_SPARE_RUNS = 5  # for each final size, where some outbreaks are too small to be listed


@dataclass(frozen=True, eq=False)
class Library(Stored):
    setup: Setup
    of_reports: Parameters
    min_size: int
    draws: Draws
    """Those to learn from, and then those that are held out for the check."""
    n_training: int
    grid: Floats
    counts: NDArray[np.int32]
    """By draw, column and time of the grid; or for final sizes, by draw, one column and run."""
    sizes: NDArray[np.int32]
    """By draw: the true number of cases by the end of the grid."""
    _first_format = 2

    @classmethod
    def simulate(
        cls,
        setup: Setup,
        reporting: Reporting,
        min_size: int,
        numbers: tuple[int, int | None],
        folder: PathLike | None,
        workers: Workers,
    ) -> Library:
        """`numbers` are those of the simulations and of the networks."""
        data, of_reports = reporting.data, reporting.parameters
        runs = 1
        if data.clock is None:
            may_be_missed = min_size > 1 or (min_size == 1 and of_reports.given)
            runs = data.counts.size * (_SPARE_RUNS if may_be_missed else 1)
        draws = _from_the_priors(setup, *numbers, runs)
        reading = reading_for(setup, reporting, runs)
        job = OutbreakJob(setup, draws, reading)
        job.identity = _identity(setup, reading, draws)
        counts, sizes = split_sizes(job.counts(workers, folder), data)
        return cls(setup, of_reports, min_size, draws, numbers[0], reading.times, counts, sizes)

    @cached_property
    def priors(self) -> dict[str, Any]:
        """Those of the outbreaks come first, as they do in every array of ranks."""
        return self.setup.parameters.priors | self.of_reports.priors

    @cached_property
    def estimators(self) -> dict[bytes, Any]:
        """Those that were trained lately, by the layout of their data."""
        return {}

    def reported(
        self, true: NDArray[Any], grid: Floats, ranks: Floats, data: CaseData, purpose: str
    ) -> NDArray[Any]:
        """`ranks` are those of all the parameters."""
        own = self.of_reports.ranks_by_name(ranks[:, len(self.setup.parameters.priors) :])
        random = stream(self.setup.seed, purpose)
        counts = Reporting(self.of_reports, data).report(true, grid, own, random)
        if data.clock is not None:
            return counts
        is_missed = counts < self.min_size
        first = np.argsort(is_missed, axis=2, kind="stable")[:, :, : data.counts.size]
        return np.take_along_axis(np.where(is_missed, np.nan, counts), first, axis=2)

    def require_room_for(self, data: CaseData) -> None:
        if data.clock is None:
            if data.counts.size > self.counts.shape[2]:
                raise ValueError(
                    f"the simulations have {self.counts.shape[2]:,} outbreaks each, too few for "
                    f"{data.counts.size:,} final sizes; calibrate afresh"
                )
        elif len(strange := np.setdiff1d(data.clock.edges, self.grid)):
            fault = f"were not counted at time {strange[0]:g}"
            if strange[-1] > self.grid[-1]:
                fault = f"end at time {self.grid[-1]:g}, and these counts at {strange[-1]:g}"
            raise ValueError(f"the simulations {fault}; calibrate afresh")

    def unstated_assumptions(self, data: CaseData) -> list[str]:
        """The defaults that a user may not have thought about."""
        given = {*self.setup.parameters.given, *self.setup.settings, *self.of_reports.given}
        given = {name.partition(".")[0] for name in given}
        model = self.setup.model
        assumed = {
            "every case is counted": "reporting" not in given,
            "there is one first case": given.isdisjoint(["n_initial", "initial_infected"]),
            "the outbreak starts at time 0": "start" not in given and data.clock is not None,
            "the rate of recovery is 1": model in ("sir", "seir")
            and given.isdisjoint(["gamma", "infectious_period", "model"]),
        }
        told = [text for text, holds in assumed.items() if holds]
        return [f"By default, {listed(told)}."] if told else []

    def afresh(self, ranks: Floats, runs: int) -> Draws:
        """New outbreaks on new networks, for ranks of all the parameters."""
        rows = np.arange(len(ranks))
        is_spec = isinstance(self.setup.graph, str)
        sharing = 1 if self.setup.fitted_for("graph") else 10 if is_spec else len(ranks)
        networks = self.draws.networks[-1] + 1 + np.column_stack([rows // sharing, rows])
        first = self.draws.numbers[-1] + self.draws.numbers[1]
        return Draws(ranks[:, : self.draws.ranks.shape[1]], networks, first + runs * rows)


def reading_for(setup: Setup, reporting: Reporting, runs: int) -> Reading:
    """The columns of the data, and then the true cases."""
    earliest = min(map(setup.start_at, setup.parameters.extremes()))
    return Reading([*reporting.data.measures, CASES], reporting.grid(earliest), runs)


def split_sizes(counts: NDArray[np.int32], data: CaseData) -> tuple[NDArray[np.int32], ...]:
    """From a job's counts to a row for each set of data, and the true number of cases in each."""
    if data.clock is None:
        return counts[:, :, 0, 0][:, None].copy(), counts[:, 0, -1, -1].copy()
    counts = counts.reshape(-1, *counts.shape[2:])
    return counts[:, :-1].copy(), counts[:, -1, -1].copy()


def _from_the_priors(setup: Setup, simulations: int, graphs: int | None, runs: int) -> Draws:
    """The outbreaks on one network share the parameters that shape it."""
    shared = setup.fitted_for("graph", "rewire")
    networks = _networks(setup, simulations, graphs)
    columns = []
    for name in setup.parameters.priors:
        ranks = stream(setup.seed, f"prior {name}").random_sample(len(networks))
        columns.append(ranks[networks[:, 1]] if name in shared else ranks)
    ranks = np.array(columns).reshape(-1, len(networks)).T
    return Draws(np.ascontiguousarray(ranks), networks, runs * np.arange(len(networks)))


def _networks(setup: Setup, simulations: int, graphs: int | None) -> Counts:
    is_built, is_rewired = setup.fitted_for("graph"), setup.fitted_for("rewire")
    is_spec = isinstance(setup.graph, str)
    cell = setup.parts_at(setup.parameters.extremes()[0], 0)[2]
    varies = is_spec or bool(is_rewired or cell.rewirings)
    if graphs is None:
        usual = _FITTED_REPLICATES if is_built else simulations if is_rewired else _REPLICATES
        graphs = min(usual, simulations) if varies else 1
    graphs = whole("graphs", graphs, _REPLICATES if is_built or is_rewired else 1, simulations)
    if graphs > 1 and not varies:
        raise ValueError(f"graphs={graphs} needs a spec to draw them from, not one fixed graph")

    training, held_out = np.arange(simulations), np.arange(min(_HELD_OUT, simulations // 2))
    new = held_out if is_built or is_rewired else held_out * graphs // simulations
    rewirings = np.append(training * graphs // simulations, graphs + new)
    replicates = rewirings * is_spec
    if is_rewired and not is_built:  # a spec takes longer to build than to rewire
        replicates = replicates * _REPLICATES // graphs
    return np.column_stack([replicates, rewirings])


def _identity(setup: Setup, reading: Reading, draws: Draws) -> dict[str, Any]:
    """Without the counts and how they are reported, so that a folder serves for others too."""
    graph, model, cell = setup.parts_at(setup.parameters.extremes()[0], 0)
    is_spec = isinstance(setup.graph, str)
    priors = {k: [v.is_log, rounded(v.quantiles)] for k, v in setup.parameters.priors.items()}
    identity = {
        "kind": "calibration",
        "graph": setup.graph if is_spec else (graph.fingerprint, graph._labels),
        "model": setup.model._identity if isinstance(setup.model, Model) else type(model).__name__,
        "parameters": [setup.parameters.given, priors],
        "settings": as_records(setup.settings),
        "observed": [[*measure] for measure in reading.measures],
        "times": [reading.times, reading.runs, isinstance(setup.graph, Contacts) and setup.origin],
        "simulations": draws.networks,
        "seed": setup.seed,
    }
    if not is_spec and graph._groups_digest and may_use_groups(cell):
        identity["groups"] = graph._groups_digest
    return identity
