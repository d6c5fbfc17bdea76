"""Who infected whom."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from epinetcore._base.arguments import positive, real
from epinetcore._base.arrays import count_steps, frozen, step_numbers
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore._storage.saveable import Saveable
from epinetcore._storage.stored import Stored
from epinetcore.fitting import OffspringLaw, fit_offspring
from epinetcore.graph._labels import Labels
from epinetcore.graph._networkx import import_networkx

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


@dataclass(eq=False)
class History(Stored):
    """One entry per case, in order of infection, so a small outbreak on a large graph is small."""

    nodes: NDArray[np.int32]
    infected: Floats
    onsets: Floats
    """Empty without latency."""
    recovered: Floats
    waned: Floats
    """Empty without reinfection."""
    infectors: NDArray[np.int32]
    generations: NDArray[np.int32]
    # These are not per case.
    stop_time: float
    vaccinated: NDArray[np.int32]
    immune: NDArray[np.int32]
    change_times: Floats
    # Tables, by column.
    stays: dict[str, NDArray[Any]] = field(default_factory=dict)
    """The case, state, start and end of each, for a `Disease`."""
    immunised: dict[str, NDArray[Any]] = field(default_factory=dict)
    """The node and time of each whom a dose made immune during the run."""
    confinements: dict[str, NDArray[Any]] = field(default_factory=dict)
    """The node, start, end and traced_from of each."""
    costs: dict[str, NDArray[Any]] = field(default_factory=dict)
    record: dict[str, Any] = field(default_factory=dict)
    """On timed contacts, its start, their end on its own clock, and whether it was cut_short."""
    _later_fields: ClassVar = dict.fromkeys(
        ["stays", "immunised", "confinements", "costs", "record"], 2
    )

    @property
    def infectious_from(self) -> Floats:
        return self.onsets if len(self.onsets) else self.infected

    @property
    def unfinished(self) -> Flags:
        """Whether the run was stopped while the case might still have infected others."""
        beyond_record = self.recovered > self.record.get("end", np.inf)
        return np.asarray((np.isinf(self.recovered) & np.isfinite(self.stop_time)) | beyond_record)


@dataclass(frozen=True, repr=False, eq=False)
class TransmissionTree(Saveable):
    """Who infected whom in one outbreak, as `Outbreak.tree` gives it.

    Cases are in order of infection, like the rows of `Outbreak.line_list`, and each reinfection is
    a case. Later cases find fewer susceptible contacts, so estimate the dispersion and the
    generation intervals from early ones.

    Examples
    --------
    >>> import epinetcore as enc
    >>> g = enc.Graph.from_edges([("Ana", "Bo"), ("Bo", "Cy"), ("Bo", "Di")])
    >>> tree = enc.simulate(g, enc.ReedFrost(1), seed=1, initial_infected="Ana").tree
    >>> tree.parents.tolist(), tree.offspring.tolist()
    ([-1, 0, 1, 1], [1, 2, 0, 0])
    """

    _labels: Labels
    _history: History

    @cached_property
    def parents(self) -> Counts:
        """For each case, the position of its infector among the cases, or -1 for an index case."""
        cases, n = self._history, len(self._history.nodes)
        rows = np.arange(n)
        by_node = np.sort(cases.nodes.astype(np.int64) * n + rows)
        latest = np.searchsorted(by_node, cases.infectors.astype(np.int64) * n + rows) - 1
        return frozen(np.where(cases.infectors < 0, -1, by_node[latest] % n))

    @cached_property
    def offspring(self) -> Counts:
        """The number of people whom each case infected, until the run ended or was stopped."""
        return frozen(np.bincount(self.parents[self.parents >= 0], minlength=len(self.parents)))

    @cached_property
    def generation_intervals(self) -> Floats:
        """The time from the infector's infection to the case's, for all but the index cases."""
        infected = self._history.infected
        return frozen((infected - infected[self.parents])[self.parents >= 0])

    def dispersion(self, until: float | None = None) -> OffspringLaw:
        """Measure superspreading, by fitting a negative binomial distribution to the offspring.

        Later cases find fewer susceptible contacts, which adds to the variation, so choose an early
        `until`. To pool several runs, use `fitting.fit_offspring`.

        Parameters
        ----------
        until : float, optional
            Only the cases infected up to this time count. By default all do, or in a stopped run
            those infected before the first case that had not recovered.

        Returns
        -------
        OffspringLaw
            The mean number of secondary cases, and the dispersion `k` with its 95% interval. A
            small `k` means superspreading.

        Raises
        ------
        ValueError
            If the run was stopped before the chosen cases had recovered, or if there are fewer than
            two of them or they infected nobody.
        """
        infected = self._history.infected
        open_from = infected[self._history.unfinished].min(initial=np.inf)
        chosen = infected < open_from if until is None else infected <= real("until", until)
        if open_from == 0:
            raise ValueError(
                "the run was stopped before its index cases recovered; let it run longer"
            )
        if (infected[chosen] >= open_from).any():
            raise ValueError(
                f"until must be below {open_from:g}: the run was stopped before a case infected "
                "then had recovered"
            )
        return fit_offspring(self.offspring[chosen])

    def case_reproduction_numbers(self, dt: float = 1.0) -> pd.DataFrame:
        """Tabulate the mean number of people whom a case infected, by its time of infection.

        Parameters
        ----------
        dt : float, default 1
            The length of the intervals into which cases are grouped, in the model's unit of time.

        Returns
        -------
        DataFrame
            A row for each interval, with the columns t (its start), cases, r (their mean number of
            secondary cases) and error (the standard error of r). r is NaN where there are no cases,
            or where the run was stopped before they had all recovered.
        """
        import pandas as pd

        dt, cases = positive("dt", dt), self._history
        n_steps = count_steps(float(cases.infected[-1]), dt)
        step = step_numbers(cases.infected, dt)
        counts = np.bincount(step)
        with np.errstate(all="ignore"):
            mean = np.bincount(step, self.offspring) / counts
            mean[np.bincount(step, cases.unfinished) > 0] = np.nan
            variance = np.bincount(step, (self.offspring - mean[step]) ** 2) / (counts - 1)
            error = np.sqrt(variance / counts) + 0 * mean
        return pd.DataFrame(
            {"t": dt * np.arange(n_steps), "cases": counts, "r": mean, "error": error}
        )

    def to_networkx(self) -> nx.DiGraph:
        """Convert the tree to a networkx graph, with an edge from each infector to its cases.

        Returns
        -------
        networkx.DiGraph
            The cases by label, with the attributes `infection_time`, `recovery_time` and
            `generation`. Each edge has the `time` of the infection. With reinfection a node is
            `(label, k)`, where k counts that label's earlier infections.

        Raises
        ------
        ImportError
            If networkx is not installed.
        """
        cases, tree = self._history, import_networkx().DiGraph()
        names = self._labels.at(cases.nodes).tolist()
        if len(cases.waned):
            seen: dict[Any, int] = {}
            for row, label in enumerate(names):
                seen[label] = seen.get(label, -1) + 1
                names[row] = label, seen[label]
        columns = (a.tolist() for a in (cases.infected, cases.recovered, cases.generations))
        for name, parent, infected, recovered, generation in zip(
            names, self.parents.tolist(), *columns, strict=True
        ):
            tree.add_node(
                name, infection_time=infected, recovery_time=recovered, generation=generation
            )
            if parent >= 0:
                tree.add_edge(names[parent], name, time=infected)
        return tree

    def __repr__(self) -> str:
        intervals = self.generation_intervals
        mean = f"; mean generation interval {intervals.mean():.4g}" if len(intervals) else ""
        return (
            f"Transmission tree of {len(self.parents):,} cases in "
            f"{self._history.generations.max() + 1:,} generations\n"
            f"  at most {self.offspring.max():,} offspring per case{mean}"
        )
