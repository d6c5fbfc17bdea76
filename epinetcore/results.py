"""What `simulate` and `ensemble` return."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epinetcore import _core
from epinetcore._arguments import Counts, Floats, frozen, positive, real_array
from epinetcore._labels import Labels
from epinetcore.provenance import Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class _Cases(NamedTuple):
    """One entry per case, in order of infection, so a small outbreak on a large graph is small."""

    nodes: NDArray[np.int32]
    infected: Floats
    recovered: Floats
    infectors: NDArray[np.int32]
    generations: NDArray[np.int32]
    stop_time: float


@dataclass(frozen=True, repr=False, eq=False)
class Outbreak(Result):
    """One epidemic. Per-node arrays follow the order of the graph's `labels`."""

    _labels: Labels
    _n_immune: int
    _cases: _Cases

    @property
    def n_nodes(self) -> int:
        return self._labels.size

    @property
    def final_size(self) -> int:
        """The number of cases, index cases included and immune nodes not."""
        return len(self._cases.nodes)

    @property
    def duration(self) -> float:
        """The time of the last infection or recovery."""
        return float(max(self._cases.infected[-1], self._recoveries.max(initial=0)))

    @cached_property
    def t(self) -> Floats:
        """Time 0 and the time of every event after it; in discrete time, every step."""
        if self.model._compile().is_discrete:
            return frozen(np.arange(_count_steps(self.duration, 1), dtype=np.float64))
        return frozen(np.union1d(self._cases.infected, self._recoveries))

    @cached_property
    def S(self) -> Counts:
        """The number susceptible from each time in `t` until the next."""
        cases = np.searchsorted(self._cases.infected, self.t, side="right")
        return frozen(self.n_nodes - self._n_immune - cases)

    @cached_property
    def I(self) -> Counts:  # noqa: E743
        """The number infectious from each time in `t` until the next."""
        return frozen(self.n_nodes - self.S - self.R)

    @cached_property
    def R(self) -> Counts:
        """The number recovered or immune from each time in `t` until the next."""
        return frozen(self._n_immune + np.searchsorted(self._recoveries, self.t, side="right"))

    @cached_property
    def infection_times(self) -> Floats:
        """Per node; `inf` if never infected."""
        return self._per_node(self._cases.infected, np.inf)

    @cached_property
    def recovery_times(self) -> Floats:
        """Per node; `inf` if never infected, or still infectious at the end."""
        return self._per_node(self._cases.recovered, np.inf)

    @cached_property
    def infectors(self) -> Counts:
        """Per node, the index of the node that infected it; -1 if none did."""
        return self._per_node(self._cases.infectors, -1)

    @cached_property
    def generation_sizes(self) -> Counts:
        """The number of cases at each depth of the transmission tree, from the index cases on."""
        return frozen(np.bincount(self._cases.generations))

    def incidence(self, dt: float = 1.0) -> Counts:
        """Entry k counts the infections from time k * dt up to, but not at, (k + 1) * dt.

        The index cases count at time 0, so the entries add up to `final_size`.
        """
        dt = positive("dt", dt)
        _count_steps(float(self._cases.infected[-1]), dt)
        return np.bincount((self._cases.infected / dt).astype(np.int64))

    def replacement_numbers(self, times: ArrayLike | None = None) -> Floats:
        """At each time, how many others those then infectious went on to infect, on average.

        This is the realised replacement number; its expectation is `theory.replacement_number`.
        `times` defaults to `t`. The value is NaN if nobody is infectious, or if the run was stopped
        before they all recovered.
        """
        cases = self._cases
        times = self.t if times is None else real_array("times", times)
        secondary = cases.infectors >= 0
        order = np.argsort(cases.nodes)
        infectors = order[np.searchsorted(cases.nodes, cases.infectors[secondary], sorter=order)]

        def count_up_to(moments: Floats) -> Counts:
            return np.searchsorted(np.sort(moments), times, side="right")

        # An infection lies ahead from when its infector is infected until it happens.
        ahead = count_up_to(cases.infected[infectors]) - count_up_to(cases.infected[secondary])
        infectious = count_up_to(cases.infected) - count_up_to(cases.recovered)
        known = infectious > 0
        if np.isfinite(cases.stop_time):
            known &= count_up_to(cases.infected[np.isinf(cases.recovered)]) == 0
        return np.where(known, ahead / np.maximum(infectious, 1), np.nan)

    def to_frame(self) -> pd.DataFrame:
        """The counts over time: columns t, S, I and R."""
        import pandas as pd

        return pd.DataFrame({"t": self.t, "S": self.S, "I": self.I, "R": self.R})

    def line_list(self) -> pd.DataFrame:
        """One row per case in order of infection, with nodes and infectors by label."""
        import pandas as pd

        cases = self._cases
        infectors = pd.Series(self._labels.at(cases.infectors.clip(min=0)))
        infectors = infectors.astype("Int64" if infectors.dtype == np.int64 else object)
        return pd.DataFrame(
            {
                "node": self._labels.at(cases.nodes),
                "infection_time": cases.infected,
                "recovery_time": cases.recovered,
                "infector": infectors.mask(cases.infectors < 0),
                "generation": cases.generations.astype(np.int64),
            }
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """S, I and R over time."""
        from epinetcore.plots import outbreaks

        return outbreaks.compartments(self, ax)

    @cached_property
    def _recoveries(self) -> Floats:
        return np.sort(self._cases.recovered[np.isfinite(self._cases.recovered)])

    def _per_node(self, per_case: NDArray[Any], otherwise: float) -> NDArray[Any]:
        values = np.full(self.n_nodes, otherwise)
        values[self._cases.nodes] = per_case
        return frozen(values)

    def __repr__(self) -> str:
        infectious = self.final_size - len(self._recoveries)
        unfinished = f", with {infectious:,} still infectious" if infectious else ""
        return (
            f"Outbreak of {self.model} on {self.n_nodes:,} nodes "
            f"(seed {self.seed}, run {self.provenance.settings['run']})\n"
            f"  final size {self.final_size:,} ({self.final_size / self.n_nodes:.1%}), "
            f"generations 0 to {len(self.generation_sizes) - 1}\n"
            f"  last event at t = {self.duration:.4g}{unfinished}"
        )


@dataclass(frozen=True, repr=False, eq=False)
class Ensemble(Result):
    """Many epidemics, one entry or row per run."""

    n_nodes: int
    final_sizes: Counts
    durations: Floats
    """The time of each run's last infection or recovery."""
    times: Floats | None
    _curves: tuple[Counts, ...] | None

    @property
    def runs(self) -> int:
        return len(self.final_sizes)

    @property
    def S(self) -> Counts:
        """The number susceptible, shape (runs, len(times)). A stopped run keeps its last counts."""
        return self._curve(0)

    @property
    def I(self) -> Counts:  # noqa: E743
        """The number infectious, shape (runs, len(times))."""
        return self._curve(1)

    @property
    def R(self) -> Counts:
        """The number recovered or immune, shape (runs, len(times))."""
        return self._curve(2)

    def to_frame(self) -> pd.DataFrame:
        """One row per run: columns run, final_size and duration."""
        import pandas as pd

        runs = np.arange(self.runs)
        return pd.DataFrame(
            {"run": runs, "final_size": self.final_sizes, "duration": self.durations}
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """The number infectious over time if `times` was given, otherwise the final sizes."""
        from epinetcore.plots import outbreaks

        if self.times is None:
            return outbreaks.final_sizes(self.final_sizes, ax)
        return outbreaks.prevalence(self.times, self.I, ax)

    def _curve(self, compartment: int) -> Counts:
        if self._curves is None:
            raise AttributeError("S, I and R are recorded only if ensemble is given times=[...]")
        return self._curves[compartment]

    def __repr__(self) -> str:
        sizes = self.final_sizes
        error = f" ± {sizes.std(ddof=1) / self.runs**0.5:,.2f} (s.e.)" if self.runs > 1 else ""
        return (
            f"Ensemble of {self.runs:,} runs of {self.model} on {self.n_nodes:,} nodes "
            f"(seed {self.seed})\n"
            f"  final size: mean {sizes.mean():,.2f}{error}, median {np.median(sizes):,.0f}, "
            f"from {sizes.min():,} to {sizes.max():,}\n"
            f"  duration: mean {self.durations.mean():.4g}, longest {self.durations.max():.4g}"
        )


def _count_steps(end: float, dt: float) -> int:
    _core.require_memory(32 * (end / dt), f"counting up to t = {end:g} in steps of {dt:g}")
    return int(end / dt) + 1
