"""Many outbreaks, as `ensemble` returns them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import one_of
from epinetcore._base.types import Counts, Floats
from epinetcore.graph._labels import Labels
from epinetcore.models._model import compartments_of
from epinetcore.provenance import Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Ensemble(Result):
    """Many outbreaks of one model on one network, as `ensemble` returns them.

    The counts `S`, `E`, `I`, `R` and `cases` have a row for each run and a column for each of
    `times`, and exist only if `ensemble` was given `times`. A run that `max_cases` stopped keeps
    its last counts. The values for each node follow the order of the graph's `labels`, and exist
    only with `per_node=True`.

    Attributes
    ----------
    final_sizes : ndarray
        The number of cases in each run, including index cases and reinfections.
    durations : ndarray
        The time of each run's last infection or recovery.
    times : ndarray or None
        The times at which the compartments were counted, if any were given.
    """

    _labels: Labels
    final_sizes: Counts
    durations: Floats
    times: Floats | None
    _curves: dict[str, Counts]
    _per_node: dict[str, Floats]

    @property
    def n_nodes(self) -> int:
        """The number of people in the network."""
        return self._labels.size

    @property
    def runs(self) -> int:
        """The number of simulated outbreaks."""
        return len(self.final_sizes)

    @property
    def S(self) -> Counts:
        """The number susceptible, by run and time."""
        return self._curve("S")

    @cached_property
    def E(self) -> Counts:
        """The number infected but not yet infectious, by run and time."""
        return self.n_nodes - self.S - self.I - self.R

    @property
    def I(self) -> Counts:  # noqa: E743
        """The number infectious, or prevalence, by run and time."""
        return self._curve("I")

    @property
    def R(self) -> Counts:
        """The number recovered or immune, by run and time."""
        return self._curve("R")

    @property
    def cases(self) -> Counts:
        """The cumulative number of cases, including index cases, by run and time."""
        return self._curve("cases")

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
            For "runs", the columns run, final_size and duration. For "curves", the columns run, t,
            one for each compartment, and cases. For "nodes", the columns node,
            infection_probability and mean_arrival_time.
        """
        import pandas as pd

        runs = np.arange(self.runs)
        columns: dict[str, Any]
        if one_of("kind", kind, ["runs", "curves", "nodes"]) == "runs":
            columns = {"run": runs, "final_size": self.final_sizes, "duration": self.durations}
        elif kind == "nodes":
            columns = {"node": self._labels.values}
            columns |= {
                n: self._of_nodes(n) for n in ["infection_probability", "mean_arrival_time"]
            }
        else:
            curves = {n: getattr(self, n).ravel() for n in [*compartments_of(self.model), "cases"]}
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
        return outbreaks.prevalence(self.times, self.I, ax)

    def _curve(self, name: str) -> Counts:
        if not self._curves:
            raise AttributeError("counts over time are kept only if ensemble is given times=[...]")
        return self._curves[name]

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
        what = "infections" if self.model._engine.is_recurrent else "final size"
        return (
            f"Ensemble of {self.runs:,} runs of {self.model} on {self.n_nodes:,} nodes "
            f"(seed {self.seed})\n"
            f"  {what}: mean {sizes.mean():,.2f}{error}, median {np.median(sizes):,.0f}, "
            f"from {sizes.min():,} to {sizes.max():,}\n"
            f"  duration: mean {self.durations.mean():.4g}, longest {self.durations.max():.4g}"
        )
