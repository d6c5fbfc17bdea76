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
    """Many epidemics, one entry or row per run."""

    _labels: Labels
    final_sizes: Counts
    durations: Floats
    """The time of each run's last infection or recovery."""
    times: Floats | None
    _curves: dict[str, Counts]
    _per_node: dict[str, Floats]

    @property
    def n_nodes(self) -> int:
        return self._labels.size

    @property
    def runs(self) -> int:
        return len(self.final_sizes)

    @property
    def S(self) -> Counts:
        """The number susceptible, shape (runs, len(times)). A stopped run keeps its last counts."""
        return self._curve("S")

    @cached_property
    def E(self) -> Counts:
        """The number infected but not yet infectious."""
        return self.n_nodes - self.S - self.I - self.R

    @property
    def I(self) -> Counts:  # noqa: E743
        """The number infectious."""
        return self._curve("I")

    @property
    def R(self) -> Counts:
        """The number recovered or immune."""
        return self._curve("R")

    @property
    def cases(self) -> Counts:
        """The number of infections so far."""
        return self._curve("cases")

    @property
    def infection_probability(self) -> Floats:
        """Per node, the share of the runs that infect it."""
        return self._of_nodes("infection_probability")

    @property
    def mean_arrival_time(self) -> Floats:
        """Per node, the mean time of its first infection in those runs; `inf` if there are none."""
        return self._of_nodes("mean_arrival_time")

    def to_frame(self, kind: str = "runs") -> pd.DataFrame:
        """One row for each of the "runs", or of the "nodes"; or the "curves" by run and time."""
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
        """The number infectious over time if `times` was given, otherwise the final sizes."""
        from epinetcore.plots import outbreaks

        if self.times is None:
            return outbreaks.final_sizes(self.final_sizes, ax)
        return outbreaks.prevalence(self.times, self.I, ax)

    def _curve(self, name: str) -> Counts:
        if not self._curves:
            raise AttributeError("S, I and R are recorded only if ensemble is given times=[...]")
        return self._curves[name]

    def _of_nodes(self, name: str) -> Floats:
        if not self._per_node:
            raise AttributeError(f"{name} is recorded only if ensemble is given per_node=True")
        return self._per_node[name]

    def __repr__(self) -> str:
        sizes = self.final_sizes
        error = f" ± {sizes.std(ddof=1) / self.runs**0.5:,.2f} (s.e.)" if self.runs > 1 else ""
        what = "infections" if self.model._engine.is_recurrent else "final size"
        return (
            f"Ensemble of {self.runs:,} runs of {self.model} on {self.n_nodes:,} nodes "
            f"(seed {self.seed})\n"
            f"  {what}: mean {sizes.mean():,.2f}{error}, median {np.median(sizes):,.0f}, "
            f"from {sizes.min():,} to {sizes.max():,}\n"
            f"  duration: mean {self.durations.mean():.4g}, longest {self.durations.max():.4g}"
        )
