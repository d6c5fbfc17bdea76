"""One outbreak, as `simulate` returns it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epinetcore._base.arguments import positive, real, whole
from epinetcore._base.arrays import count_steps, frozen, real_array, step_numbers
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.graph import GraphLike, as_graph
from epinetcore.graph._labels import Labels
from epinetcore.models._model import compartments_of
from epinetcore.provenance import Result
from epinetcore.tree import History, TransmissionTree

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes


def _count_up_to(moments: Floats, times: Floats) -> Counts:
    return np.searchsorted(np.sort(moments), times, side="right")


@dataclass(frozen=True, repr=False, eq=False)
class Outbreak(Result):
    """One outbreak with its whole history, as `simulate` returns it.

    The counts `S`, `E`, `I` and `R` have an entry for each time in `t`. Arrays with an entry for
    each node follow the order of the graph's `labels`. With reinfection they describe each node's
    first infection, and `line_list` has them all. Times are in the unit of the model's rates, or in
    steps for a discrete model.

    Examples
    --------
    >>> import epinetcore as enc
    >>> chain = enc.Graph.from_edges([("Ana", "Bo"), ("Bo", "Cy")])
    >>> outbreak = enc.simulate(chain, enc.ReedFrost(1), seed=1, initial_infected="Ana")
    >>> outbreak.infection_times.tolist()
    [0.0, 1.0, 2.0]
    >>> outbreak.states(1).tolist()
    ['R', 'I', 'S']
    """

    _labels: Labels
    _history: History

    @property
    def n_nodes(self) -> int:
        """The number of people in the network."""
        return self._labels.size

    @property
    def final_size(self) -> int:
        """The number of cases, including index cases and reinfections."""
        return len(self._history.nodes)

    @property
    def duration(self) -> float:
        """The time of the last infection or recovery."""
        recovered = self._history.recovered
        return float(recovered[np.isfinite(recovered)].max(initial=self._history.infected[-1]))

    @cached_property
    def t(self) -> Floats:
        """Time 0 and the time of every event after it; in discrete time, every step."""
        if self.model._engine.is_discrete:
            return frozen(np.arange(count_steps(self.duration, 1), dtype=np.float64))
        cases = self._history
        times = np.concatenate([cases.infected, cases.onsets, cases.recovered, cases.waned])
        return frozen(np.unique(times[np.isfinite(times)]))

    @cached_property
    def S(self) -> Counts:
        """The number susceptible from each time in `t` until the next."""
        cases = self._history
        return frozen(self.n_nodes - len(cases.immune) - self._between(cases.infected, cases.waned))

    @cached_property
    def E(self) -> Counts:
        """The number infected but not yet infectious from each time in `t` until the next."""
        return frozen(self.n_nodes - self.S - self.I - self.R)

    @cached_property
    def I(self) -> Counts:  # noqa: E743
        """The number infectious, or prevalence, from each time in `t` until the next."""
        return frozen(self._between(self._history.infectious_from, self._history.recovered))

    @cached_property
    def R(self) -> Counts:
        """The number recovered or immune from each time in `t` until the next."""
        cases = self._history
        return frozen(len(cases.immune) + self._between(cases.recovered, cases.waned))

    @cached_property
    def infection_times(self) -> Floats:
        """When each node was infected, or `inf` if it never was."""
        return self._per_node(self._history.infected, np.inf)

    @cached_property
    def onset_times(self) -> Floats:
        """When each node turned infectious, or `inf` if it did not."""
        return self._per_node(self._history.infectious_from, np.inf)

    @cached_property
    def recovery_times(self) -> Floats:
        """When each node recovered, or `inf` if it was never infected or had not yet recovered."""
        return self._per_node(self._history.recovered, np.inf)

    @cached_property
    def infectors(self) -> Counts:
        """For each node, the index of the node that infected it, or -1 if none did."""
        return self._per_node(self._history.infectors, -1)

    @cached_property
    def vaccinated(self) -> Flags:
        """Whether each node got a dose of vaccine, be it effective or not."""
        return frozen(np.isin(np.arange(self.n_nodes), self._history.vaccinated))

    @property
    def change_times(self) -> Floats:
        """When each `Change` acted. Those that never did are left out."""
        return self._history.change_times

    @cached_property
    def generation_sizes(self) -> Counts:
        """The number of cases in each generation of the tree, with the index cases as entry 0."""
        return frozen(np.bincount(self._history.generations))

    @cached_property
    def tree(self) -> TransmissionTree:
        """Who infected whom, with the generation intervals and the numbers of secondary cases."""
        return TransmissionTree(self._labels, self._history)

    def states(self, time: float) -> NDArray[np.str_]:
        """Find each node's compartment at a given time.

        Parameters
        ----------
        time : float
            A time from 0 until the run was stopped, if it was. Events at exactly this time count as
            having happened.

        Returns
        -------
        ndarray
            "S", "E", "I" or "R" for each node.
        """
        cases = self._history
        if not 0 <= real("time", time) <= cases.stop_time or time == np.inf:
            raise ValueError(f"time must be finite, from 0 to {cases.stop_time:g}, got {time}")
        states = np.full(self.n_nodes, "S")
        states[cases.immune] = "R"
        left = cases.waned <= time if len(cases.waned) else False
        current = (cases.infected <= time) & np.logical_not(left)
        for state, since in (
            ("E", cases.infected),
            ("I", cases.infectious_from),
            ("R", cases.recovered),
        ):
            states[cases.nodes[current & (since <= time)]] = state
        return states

    def incidence(self, dt: float = 1.0) -> Counts:
        """Count the new infections in each interval of time.

        Parameters
        ----------
        dt : float, default 1
            The length of an interval, in the model's unit of time.

        Returns
        -------
        ndarray
            Entry k counts the infections from time `k * dt` up to, but not at, `(k + 1) * dt`. The
            index cases count at time 0, so the entries add up to `final_size`.
        """
        dt = positive("dt", dt)
        count_steps(float(self._history.infected[-1]), dt)
        return np.bincount(step_numbers(self._history.infected, dt))

    def replacement_numbers(self, times: ArrayLike | None = None) -> Floats:
        """Find how many more people those infectious at each time went on to infect, on average.

        This is the realized replacement number. Its expectation is `theory.replacement_number`.

        Parameters
        ----------
        times : array_like, optional
            The times to look at. By default, those in `t`.

        Returns
        -------
        ndarray
            A value for each time. It is NaN if nobody was infectious then, or if the run was
            stopped before they had all recovered.
        """
        cases, parents = self._history, self.tree.parents
        times = self.t if times is None else real_array("times", times)
        onsets, secondary = cases.infectious_from, parents >= 0
        # An infection lies ahead from when its infector turns infectious until it happens.
        ahead = self._between(onsets[parents[secondary]], cases.infected[secondary], times)
        infectious = self._between(onsets, cases.recovered, times)
        known = (infectious > 0) & (_count_up_to(onsets[cases.unfinished], times) == 0)
        return np.where(known, ahead / np.maximum(infectious, 1), np.nan)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the number of people in each compartment over time.

        Returns
        -------
        DataFrame
            A row for each time in `t`, with the columns t, S, I and R, and E if the model has a
            latent period.
        """
        import pandas as pd

        return pd.DataFrame(
            {name: getattr(self, name) for name in "t" + compartments_of(self.model)}
        )

    def line_list(self) -> pd.DataFrame:
        """Tabulate the cases in order of infection.

        Returns
        -------
        DataFrame
            A row for each case, with the columns node, infection_time, recovery_time, infector,
            generation, generation_interval and offspring. Nodes and infectors are labels, and an
            index case has no infector or interval. A model with a latent period adds onset_time,
            when the case turned infectious. One with reinfection adds waning_time, when it was
            susceptible again. A time that the run did not reach is `inf`.
        """
        import pandas as pd

        cases, parents = self._history, self.tree.parents
        infectors = pd.Series(self._labels.at(cases.infectors.clip(min=0)))
        infectors = infectors.astype("Int64" if infectors.dtype == np.int64 else object)
        columns = {
            "node": self._labels.at(cases.nodes),
            "infection_time": cases.infected,
            "onset_time": cases.onsets,
            "recovery_time": cases.recovered,
            "waning_time": cases.waned,
            "infector": infectors.mask(cases.infectors < 0),
            "generation": cases.generations.astype(np.int64),
            "generation_interval": np.where(
                parents < 0, np.nan, cases.infected - cases.infected[parents]
            ),
            "offspring": self.tree.offspring,
        }
        return pd.DataFrame({name: column for name, column in columns.items() if len(column)})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the number in each compartment over time, with a line where each `Change` acted.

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

        return outbreaks.compartments(self.to_frame(), self.change_times, ax)

    def animate(self, graph: GraphLike, frames: int = 60, ax: Axes | None = None) -> FuncAnimation:
        """Animate the spread of the outbreak over its network.

        Parameters
        ----------
        graph : GraphLike
            The network that the outbreak ran on. It must have positions.
        frames : int, default 60
            The number of pictures, from 2 to 10,000, at even intervals from time 0 to the last
            event.
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        FuncAnimation
            A matplotlib animation. Its `save("outbreak.gif", "pillow")` writes it to a file.

        Raises
        ------
        ValueError
            If the outbreak ran on another graph, or the graph has no positions.
        """
        from epinetcore.plots import networks

        graph = as_graph(graph)
        if graph.fingerprint != self.provenance.graph_fingerprint:
            raise ValueError(f"the outbreak ran on another graph than {graph!r}")
        times = np.linspace(0, self.t[-1], whole("frames", frames, 2, 10_000))
        positions, edges = graph._drawing()
        return networks.outbreak(
            positions, edges, self.states, times, compartments_of(self.model), ax
        )

    def _between(self, starts: Floats, ends: Floats, times: Floats | None = None) -> Counts:
        times = self.t if times is None else times
        return _count_up_to(starts, times) - _count_up_to(ends, times)

    def _per_node(self, per_case: NDArray[Any], otherwise: float) -> NDArray[Any]:
        nodes, values = self._history.nodes, np.full(self.n_nodes, otherwise)
        first = np.unique(nodes, return_index=True)[1] if len(self._history.waned) else slice(None)
        values[nodes[first]] = per_case[first]
        return frozen(values)

    @property
    def _is_small(self) -> bool:
        return self.final_size < 10**6 and self.duration < 10**6

    def __repr__(self) -> str:
        cases = self._history
        n_open = int(np.isinf(cases.recovered).sum())
        size = f"final size {self.final_size:,} ({self.final_size / self.n_nodes:.1%})"
        if len(cases.waned):
            size = f"{self.final_size:,} infections of {len(np.unique(cases.nodes)):,} nodes"
        planned = self.provenance.settings.get("interventions", ())
        n_changes = sum(one["kind"] == "Change" for one in planned)
        acted = [f"at t = {time:.4g}" for time in self.change_times]
        changes = ", ".join(acted + ["never"] * (n_changes - len(acted)))
        return (
            f"Outbreak of {self.model} on {self.n_nodes:,} nodes "
            f"(seed {self.seed}, run {self.provenance.settings['run']})\n"
            f"  {size}, generations 0 to {len(self.generation_sizes) - 1}\n"
            f"  last event at t = {self.duration:.4g}"
            + f", with {n_open:,} still {'infected' if len(cases.onsets) else 'infectious'}"
            * bool(n_open)
            + f"\n  changes acted {changes}" * bool(changes)
        )
