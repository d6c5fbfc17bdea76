"""Many outbreaks, as `ensemble` returns them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from epinetcore._base.arguments import one_of
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.graph._labels import Labels
from epinetcore.models import Disease
from epinetcore.provenance import Result
from epinetcore.results._ensemble_counts import EnsembleCounts
from epinetcore.results._record import cut_short_lines
from epinetcore.results._states import costs_or_zeros, count_in, further_lines, has_testing

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Ensemble(Result):
    """Many outbreaks of one model on one network, as `ensemble` returns them.

    The `counts` and `entries` of each state, and `S`, `E`, `I`, `R` and `cases`, have a row for
    each run and a column for each of `times`, and exist only if `ensemble` was given `times`. A run
    that `max_cases` stopped keeps its last counts. The values for each node follow the order of the
    graph's `labels`, and exist only with `per_node=True`.

    Attributes
    ----------
    final_sizes : ndarray
        The number of cases in each run, including index cases and reinfections.
    durations : ndarray
        The time of each run's last infection or recovery.
    times : ndarray or None
        The times at which the states were counted, if any were given.
    """

    _labels: Labels
    final_sizes: Counts
    durations: Floats
    times: Floats | None
    _curves: dict[str, Counts]
    _per_node: dict[str, Floats]
    _totals: dict[str, Counts] = field(default_factory=dict)
    _entries: dict[str, Counts] = field(default_factory=dict)
    _costs: dict[str, Any] = field(default_factory=dict)
    _groups: dict[str, EnsembleCounts] = field(default_factory=dict)
    _record: dict[str, Any] = field(default_factory=dict)
    _later_fields: ClassVar = dict.fromkeys(
        ["_totals", "_entries", "_costs", "_groups", "_record"], 2
    )

    @property
    def n_nodes(self) -> int:
        """The number of people in the network."""
        return self._labels.size

    @property
    def runs(self) -> int:
        """The number of simulated outbreaks."""
        return len(self.final_sizes)

    @property
    def cut_short(self) -> Flags:
        """For each run, whether a record of timed contacts ended while cases could still infect."""
        return np.asarray(self._record.get("cut_short", np.zeros(self.runs, bool)))

    @property
    def starts(self) -> Floats:
        """On timed contacts, the time on their clock from which each run's times count."""
        return np.asarray(self._record.get("start", np.zeros(self.runs)))

    @property
    def counts(self) -> dict[str, Counts]:
        """For each state, the number of people in it, by run and time."""
        return self._everyone.counts

    @property
    def entries(self) -> dict[str, Counts]:
        """For each state, how many times cases have entered it so far, by run and time."""
        return self._everyone.entries

    @property
    def totals(self) -> pd.DataFrame:
        """How many times cases entered each state, such as the deaths, with a row for each run."""
        return self._everyone.totals

    @property
    def peaks(self) -> pd.DataFrame:
        """The most people in each state at any of the `times`, with a row for each run."""
        return self._everyone.peaks

    @property
    def groups(self) -> dict[str, EnsembleCounts]:
        """For each group of `by`, its size, final_sizes, counts, entries, totals and peaks."""
        if not self._groups:
            raise AttributeError("counts by group are kept only if ensemble is given by=...")
        return dict(self._groups)

    @property
    def costs(self) -> pd.DataFrame:
        """The doses, tests, positives, isolation_days and quarantine_days of each run."""
        import pandas as pd

        costs = costs_or_zeros(self._costs, self.provenance, self.runs)
        return pd.DataFrame(costs).rename_axis("run")

    @property
    def S(self) -> Counts:
        """The number susceptible, by run and time."""
        return self._count_in("S")

    @property
    def E(self) -> Counts:
        """The number in E, infected but not yet infectious, by run and time."""
        return self._count_in("E")

    @property
    def I(self) -> Counts:  # noqa: E743
        """The number in I, the infectious, by run and time."""
        return self._count_in("I")

    @property
    def R(self) -> Counts:
        """The number in R, the recovered, by run and time."""
        return self._count_in("R")

    @property
    def infectious(self) -> Counts:
        """The number in any state that transmits, by run and time."""
        return np.asarray(sum(self.counts[state] for state in self.model._infectious_states))

    @property
    def cases(self) -> Counts:
        """The cumulative number of cases, including index cases, by run and time."""
        return self._everyone.cases

    @property
    def infection_probability(self) -> Floats:
        """For each node, the share of the runs that infect it."""
        return self._of_nodes("infection_probability")

    @property
    def mean_arrival_time(self) -> Floats:
        """Each node's mean time of first infection in the runs that infect it, or `inf` if none."""
        return self._of_nodes("mean_arrival_time")

    def to_frame(self, kind: str = "runs") -> pd.DataFrame:
        """Tabulate the runs, their counts over time, or the nodes.

        Parameters
        ----------
        kind : {"runs", "curves", "nodes"}, default "runs"
            Which table to make. The ensemble needs `times` for "curves", and `per_node=True` for
            "nodes".

        Returns
        -------
        DataFrame
            For "runs", the columns run, final_size and duration, to which a `Disease` adds its
            `totals` and `Testing` the `costs`. For "curves", the columns run, t, one for each
            state, and cases. For "nodes", the columns node, infection_probability and
            mean_arrival_time.
        """
        import pandas as pd

        runs = np.arange(self.runs)
        columns: dict[str, Any]
        if one_of("kind", kind, ["runs", "curves", "nodes"]) == "runs":
            columns = {"run": runs, "final_size": self.final_sizes, "duration": self.durations}
            if isinstance(self.model, Disease):
                columns |= {f"total_{state}": totals for state, totals in self._totals.items()}
            columns |= self._costs if has_testing(self.provenance) else {}
            columns |= self._record
        elif kind == "nodes":
            columns = {"node": self._labels.values}
            columns |= {
                n: self._of_nodes(n) for n in ["infection_probability", "mean_arrival_time"]
            }
        else:
            curves = {n: v.ravel() for n, v in (self.counts | {"cases": self.cases}).items()}
            times = np.asarray(self.times)
            columns = {"run": runs.repeat(len(times)), "t": np.tile(times, self.runs)} | curves
        return pd.DataFrame(columns)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the number infectious over time, or without `times` a histogram of the final sizes.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import outbreaks

        if self.times is None:
            return outbreaks.final_sizes(self.final_sizes, ax)
        return outbreaks.prevalence(self.times, self.infectious, ax)

    @cached_property
    def _everyone(self) -> EnsembleCounts:
        curves = self._curves
        if curves and not set(self.model._states) <= set(
            curves
        ):  # format 1 left E to be worked out
            latent = self.n_nodes - curves["S"] - curves["I"] - curves["R"]
            curves = {"S": curves["S"], "E": latent} | curves
        return EnsembleCounts(self.n_nodes, self.final_sizes, self._totals, curves, self._entries)

    def _count_in(self, state: str) -> Counts:
        return np.asarray(count_in(state, self.counts, self.model))

    def _of_nodes(self, name: str) -> Floats:
        if not self._per_node:
            raise AttributeError(f"{name} is recorded only if ensemble is given per_node=True")
        return self._per_node[name]

    def __repr__(self) -> str:
        sizes = self.final_sizes
        error = (
            f" ± {sizes.std(ddof=1) / self.runs**0.5:,.2f} (standard error)"
            if self.runs > 1
            else ""
        )
        what = "infections" if self.model._is_recurrent else "final size"
        return (
            f"Ensemble of {self.runs:,} runs of {self.model._brief} on {self.n_nodes:,} nodes "
            f"(seed {self.seed})\n"
            f"  {what}: mean {sizes.mean():,.2f}{error}, median {np.median(sizes):,.0f}, "
            f"from {sizes.min():,} to {sizes.max():,}\n"
            f"  duration: mean {self.durations.mean():.4g}, longest {self.durations.max():.4g}"
            + further_lines(self.provenance, self._totals, self._costs, "{:,.1f}").replace(
                "\n  ", "\n  mean "
            )
            + cut_short_lines(self.cut_short)
        )
