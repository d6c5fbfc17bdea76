"""One outbreak, as `simulate` returns it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epinetcore._base.arguments import positive, real, whole
from epinetcore._base.arrays import count_steps, frozen, real_array, step_numbers
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.graph._labels import Labels
from epinetcore.graph._timed import NetworkLike, as_network
from epinetcore.provenance import Result
from epinetcore.results._case_tables import confinement_table, line_list, stay_table, stays_by_state
from epinetcore.results._record import cut_short_lines
from epinetcore.results._run_counts import RunCounts, Stays, count_up_to
from epinetcore.results._states import (
    can_have_immune,
    costs_or_zeros,
    count_in,
    further_lines,
    states_counted,
)
from epinetcore.tree import History, TransmissionTree

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Outbreak(Result):
    """One outbreak with its whole history, as `simulate` returns it.

    The `counts` of each state, and `S`, `E`, `I` and `R`, have an entry for each time in `t`.
    Arrays with an entry for each node follow the order of the graph's `labels`. With reinfection
    they describe each node's first infection, and `line_list` has them all. Times are in the unit
    of the model's rates, or in steps for a discrete model.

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
    _grouping: dict[str, Any] = field(default_factory=dict)
    """The names of the groups, and the place among them of each node."""
    _later_fields: ClassVar = {"_grouping": 2}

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

    @property
    def cut_short(self) -> bool:
        """Whether a record of timed contacts ended while cases could still infect others."""
        return bool(self._history.record.get("cut_short"))

    @property
    def start(self) -> float:
        """On timed contacts, the time on their clock from which this outbreak's times count."""
        return float(self._history.record.get("start", 0))

    @cached_property
    def t(self) -> Floats:
        """Time 0 and the time of every event after it; in discrete time, every step."""
        if self.model._is_discrete:
            return frozen(np.arange(count_steps(self.duration, 1), dtype=np.float64))
        cases = self._history
        times = np.concatenate([*(stays.starts for stays in self._stays.values()), cases.waned])
        times = times[np.isfinite(times)]
        doses = cases.immunised.get("time", times[:0])
        return frozen(np.unique(np.append(times, doses[doses <= times.max()])))

    @property
    def counts(self) -> pd.DataFrame:
        """The number of people in each state, with a column for each and a row for each `t`."""
        return self._everyone.counts

    @property
    def entries(self) -> pd.DataFrame:
        """How many times cases have entered each state so far, with a row for each `t`."""
        return self._everyone.entries

    @property
    def totals(self) -> pd.Series:
        """How many times cases entered each state in all, such as the number of deaths."""
        return self._everyone.totals

    @property
    def peaks(self) -> pd.Series:
        """The most people who were in each state at once, such as the beds that were needed."""
        return self._everyone.peaks

    @property
    def peak_times(self) -> pd.Series:
        """The time at which each state first reached its peak."""
        return self._everyone.peak_times

    @cached_property
    def groups(self) -> dict[str, RunCounts]:
        """For each group of `by`, its size, final_size, counts, entries, totals and peaks."""
        if not self._grouping:
            raise AttributeError("counts by group are kept only if simulate is given by=...")
        names, of_node = self._grouping["names"], self._grouping["of_node"]
        return {name: self._counts_among(of_node == place) for place, name in enumerate(names)}

    @property
    def costs(self) -> dict[str, float]:
        """The doses, tests, positives, isolation_days and quarantine_days of the interventions."""
        costs = costs_or_zeros(self._history.costs, self.provenance, 1)
        return {name: values.item() for name, values in costs.items()}

    @property
    def S(self) -> Counts:
        """The number susceptible from each time in `t` until the next."""
        return self._count_in("S")

    @property
    def E(self) -> Counts:
        """The number in E, infected but not yet infectious, from each time in `t` to the next."""
        return self._count_in("E")

    @property
    def I(self) -> Counts:  # noqa: E743
        """The number in I, the infectious, from each time in `t` until the next."""
        return self._count_in("I")

    @property
    def R(self) -> Counts:
        """The number in R, the recovered, from each time in `t` until the next."""
        return self._count_in("R")

    @cached_property
    def infectious(self) -> Counts:
        """The number in any state that transmits, from each time in `t` until the next."""
        counts = np.array([self._count_in(state) for state in self.model._infectious_states])
        return frozen(np.asarray(counts.sum(axis=0)))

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
        """Find each node's state at a given time.

        Parameters
        ----------
        time : float
            A time from 0 until the run was stopped, if it was. Events at exactly this time count as
            having happened.

        Returns
        -------
        ndarray
            The name of each node's state, such as "S", "E", "I" or "R".
        """
        cases = self._history
        if not 0 <= real("time", time) <= cases.stop_time or time == np.inf:
            raise ValueError(f"time must be finite, from 0 to {cases.stop_time:g}, got {time}")
        states = np.full(self.n_nodes, "S", dtype=np.array(self._state_names).dtype)
        nodes, since = self._immune
        states[nodes[since <= time]] = self._state_names[-1]
        for state, stays in self._stays.items():
            states[cases.nodes[stays.cases[(stays.starts <= time) & (time < stays.ends)]]] = state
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
        ends = np.where(np.isfinite(onsets), 0, np.inf)
        for state in self.model._infectious_states:
            np.maximum.at(ends, self._stays[state].cases, self._stays[state].ends)
        infectious = self._between(onsets, ends, times)
        known = (infectious > 0) & (count_up_to(onsets[cases.unfinished], times) == 0)
        return np.where(known, ahead / np.maximum(infectious, 1), np.nan)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the number of people in each state over time.

        Returns
        -------
        DataFrame
            A row for each time in `t`, with the column t and one for each state.
        """
        return self.counts.reset_index()

    def line_list(self) -> pd.DataFrame:
        """Tabulate the cases in order of infection.

        Returns
        -------
        DataFrame
            A row for each case, with the columns node, infection_time, recovery_time, infector,
            generation, generation_interval and offspring. Nodes and infectors are labels, and an
            index case has no infector or interval. A model with a latent period adds onset_time,
            when the case turned infectious. One with reinfection adds waning_time, when it was
            susceptible again. A time that the run did not reach is `inf`. A `Disease` adds the
            course of states, its outcome so far, and when the case first entered each state.
            `Testing` adds positive_time, when its first positive result came, and `by` adds group.
        """
        return line_list(self.provenance, self._labels, self.tree, self._stays, self._grouping)

    def stays(self) -> pd.DataFrame:
        """Tabulate the course of every case.

        Returns
        -------
        DataFrame
            A row for each stay of a case in a state, with the columns case (its row in
            `line_list`), node, state, start and end. An end that the run did not reach is `inf`.
        """
        return stay_table(self.model, self._labels, self._history)

    def confinements(self) -> pd.DataFrame:
        """Tabulate who was isolated after a positive test or quarantined after tracing, and when.

        Returns
        -------
        DataFrame
            A row for each order, by time, with the columns node, kind ("isolation" or
            "quarantine"), start, end and traced_from, the case whose contact the person was. One
            person's rows may overlap.
        """
        return confinement_table(self._labels, self._history)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the number in each state over time, with a line where each `Change` acted.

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

        return outbreaks.states(self.counts, self.model._state_labels, self.change_times, ax)

    def animate(
        self, graph: NetworkLike, frames: int = 60, ax: Axes | None = None
    ) -> FuncAnimation:
        """Animate the spread of the outbreak over its network.

        Parameters
        ----------
        graph : NetworkLike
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

        graph = as_network(graph)
        if graph.fingerprint != self.provenance.graph_fingerprint:
            raise ValueError(f"the outbreak ran on another graph than {graph!r}")
        times = np.linspace(0, self.t[-1], whole("frames", frames, 2, 10_000))
        positions, edges = graph._drawing()
        labels = {state: self.model._state_labels.get(state, state) for state in self._state_names}
        active = self.model._infectious_states
        return networks.outbreak(positions, edges, self.states, times, labels, active, ax)

    @cached_property
    def _state_names(self) -> list[str]:
        return states_counted(self.model, can_have_immune(self.provenance.settings))

    @cached_property
    def _stays(self) -> dict[str, Stays]:
        return stays_by_state(self.model, self._history)

    @property
    def _immune(self) -> tuple[NDArray[Any], Floats]:
        """Who is immune without being a case, and since when."""
        at_start, later = self._history.immune, self._history.immunised
        return (
            np.append(at_start, later.get("node", at_start[:0])),
            np.append(np.zeros(len(at_start)), later.get("time", [])),
        )

    @cached_property
    def _everyone(self) -> RunCounts:
        states = tuple(self._state_names)
        return RunCounts(
            self.n_nodes, self.final_size, self.t, states, self._stays, self._immune[1]
        )

    def _counts_among(self, is_member: Flags) -> RunCounts:
        of_case, (immune, since) = is_member[self._history.nodes], self._immune
        stays = {state: one.where(of_case[one.cases]) for state, one in self._stays.items()}
        sizes = int(is_member.sum()), int(of_case.sum())
        return RunCounts(*sizes, self.t, tuple(self._state_names), stays, since[is_member[immune]])

    def _count_in(self, state: str) -> Counts:
        return np.asarray(count_in(state, self._everyone._by_state, self.model))

    def _between(self, starts: Floats, ends: Floats, times: Floats) -> Counts:
        return count_up_to(starts, times) - count_up_to(ends, times)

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
        totals = {state: [len(stays.cases)] for state, stays in self._stays.items()}
        acted = [f"at t = {time:.4g}" for time in self.change_times]
        changes = ", ".join(acted + ["never"] * (n_changes - len(acted)))
        return (
            f"Outbreak of {self.model._brief} on {self.n_nodes:,} nodes "
            f"(seed {self.seed}, run {self.provenance.settings['run']})\n"
            f"  {size}, generations 0 to {len(self.generation_sizes) - 1}\n"
            f"  last event at t = {self.duration:.4g}"
            + f", with {n_open:,} still {'infected' if len(cases.onsets) else 'infectious'}"
            * bool(n_open)
            + f"\n  changes acted {changes}" * bool(changes)
            + further_lines(self.provenance, totals, self._history.costs, "{:,.0f}")
            + cut_short_lines(self.cut_short)
        )
