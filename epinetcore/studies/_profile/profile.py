"""The reproduction number by generation, on a network and on its configuration twin."""

from __future__ import annotations

import textwrap
from collections import Counter
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import seed_or_fresh, thread_count, whole
from epinetcore._base.types import Floats
from epinetcore.graph import Graph, Origin
from epinetcore.graph._timed import NetworkLike, RepeatLike, StartLike, TimedGraph, in_a_loop
from epinetcore.models import MaxBound, Model
from epinetcore.provenance import Provenance, Result
from epinetcore.studies._profile import words
from epinetcore.studies._profile.default_disease import spreading_disease
from epinetcore.studies._profile.finding import Finding, Reading, read
from epinetcore.studies._profile.sample import (
    N_BATCHES,
    GenerationSample,
    half_samples,
    is_small,
    require_generations,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# These decide what a seed gives, so they never change. Work is in cases on a sparse graph.
_FIRST_WORK = 1e6
_MOST_WORK = 4e7
_LEAST_RUNS = 2 * N_BATCHES
_WORK_FOR_PRECISION = 9e6
_WANTED_ERROR, _TOLERABLE_ERROR = 0.01, 0.02  # relative, in generations 0 to 2, before and after it

_SHOWN_GENERATIONS = (0, 1, 2, 3, 4, 5, 8, 12, 16, 24, 32)


@dataclass(frozen=True, repr=False, eq=False)
class ReproductionProfile(Result):
    """How many people a case infects in each generation, and what that says about R0.

    Attributes
    ----------
    runs : int
        The number of simulated outbreaks.
    R : ndarray
        `R[k]` is the mean size of generation k + 1 over the mean size of generation k, over all
        runs, those that died out included. The first case is generation 0. The array ends where
        too few cases are left to give a value, or where outbreaks reach some thousands of cases.
    error : ndarray
        The standard error of each `R[k]`.
    mean_cases : ndarray
        The mean size of generation k.
    finding : str
        One of "holds", "faster", "slower", "fades" and "dies-out".
    twin : ReproductionProfile or None
        The same on the configuration twin, in which the same people have the same numbers of
        contacts, but with random partners. The twin has no twin of its own.
    """

    runs: int
    R: Floats
    error: Floats
    mean_cases: Floats
    finding: Finding
    _in_short: str
    _headline: str
    _cautions: list[str]
    twin: ReproductionProfile | None = None

    @property
    def explanation(self) -> str:
        """The finding in plain words, with the figures behind it and any reason for doubt."""
        return " ".join([self._headline, *self._cautions])

    def to_frame(self) -> pd.DataFrame:
        """Tabulate R by generation.

        Returns
        -------
        DataFrame
            The columns generation, R, error and mean_cases, and the twin's as twin_R, twin_error
            and twin_mean_cases.
        """
        import pandas as pd

        columns = {
            prefix + name: pd.Series(getattr(one, name))
            for prefix, one in (("", self), ("twin_", self.twin))
            for name in ("R", "error", "mean_cases")
            if one is not None
        }
        return pd.DataFrame(columns).rename_axis("generation").reset_index()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw R by generation for the network and its twin, with 95% intervals.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Axes
        """
        from epinetcore.plots import profiles

        both = {"this network": self, "the same people mixing at random": self.twin}
        curves = {name: one._worth_showing() for name, one in both.items() if one is not None}
        return profiles.by_generation(curves, ax)

    def _worth_showing(self) -> tuple[Floats, Floats]:
        """R and its error, until few cases are left or the values are mostly noise."""
        is_late = np.arange(len(self.R)) > max(4, int(self.mean_cases.argmax()))
        is_spent = is_late & (self.mean_cases < 0.4 * self.mean_cases.max())
        is_noisy = ~(self.error <= np.maximum(0.15 * self.R, 0.1)) & (np.arange(len(self.R)) > 2)
        end = int(np.append(is_spent | is_noisy, True).argmax())
        return self.R[:end], self.error[:end]

    def _table(self) -> list[list[str]]:
        """Chosen generations as text, under a heading."""
        curves = [one._worth_showing() for one in (self, self.twin) if one is not None]
        rows = [["generation", "R on the network", "R on its twin"][: 1 + len(curves)]]
        for k in _SHOWN_GENERATIONS:
            cells = [_with_error(R[k], error[k]) if k < len(R) else "" for R, error in curves]
            rows += [[str(k), *cells]] * any(cells)
        return rows

    def __repr__(self) -> str:
        table = ["  " + "".join(f"{cell:<20}" for cell in row).rstrip() for row in self._table()]
        return "\n".join(
            [
                f'Finding: {self._in_short} ("{self.finding}")',
                "",
                textwrap.fill(self.explanation, 88),
                "",
                *table,
                "",
                textwrap.fill(
                    "R is the mean number of people that a case infects, with its standard error, "
                    f"in {self.runs:,} outbreaks of {self.model._brief} (seed {self.seed}). "
                    "In the twin, "
                    "the same people have as many contacts, but with random partners.",
                    88,
                ),
            ]
        )


def _with_error(value: float, error: float) -> str:
    return f"{value:.2f}" + f" ± {error:.{2 if error >= 0.0095 else 3}f}" * bool(error > 0)


def reproduction_profile(
    graph: NetworkLike,
    model: Model | None = None,
    runs: int | None = None,
    *,
    start: StartLike | None = None,
    repeat: RepeatLike | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> ReproductionProfile:
    """Find out whether R0 describes the early epidemic on a network.

    Many outbreaks are simulated, each from a random node that has a neighbour, and the number of
    people that a case infects is followed from generation to generation. The same is done on the
    network's configuration twin. The twin runs out of susceptibles as the network does, so the
    difference between them is due to structure, and the method works on networks of any size.

    Parameters
    ----------
    graph : NetworkLike
        The contact network, or timed `Contacts`. It may have weights and directions.
    model : Model, optional
        Any model without reinfection. By default it is SIR with R0 = 2, or a more transmissible
        disease if that one does not reliably give large epidemics. The explanation says which.
    runs : int, optional
        The number of outbreaks on the network, and on the twin. By default there are enough to
        settle the finding, within a few seconds of work.
    start : StartLike, optional
        On `Contacts`, the time at which outbreaks start. By default each starts at a random time.
    repeat : RepeatLike, optional
        On `Contacts`, whether the record starts again when it ends, or after what period. By
        default it does, so that its end does not make R fall.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the result.
    threads : int, optional
        The number of threads. By default, one for each core. It does not change the result.

    Returns
    -------
    ReproductionProfile
        R by generation with standard errors, the twin's, the finding and its explanation.

    Examples
    --------
    >>> import epinetcore as enc
    >>> town = enc.graphs.households(20_000, seed=1)
    >>> profile = enc.reproduction_profile(town, enc.SIR.from_r0(2, town), seed=1)
    >>> profile.finding
    'slower'
    >>> profile.R[:5].round(1).tolist(), profile.twin.R[:5].round(1).tolist()
    ([1.8, 1.2, 1.1, 1.1, 1.1], [1.8, 2.0, 2.0, 2.0, 2.0])
    """
    runs = None if runs is None else whole("runs", runs, _LEAST_RUNS)
    graph = in_a_loop(graph, start, repeat)
    return profile_of(graph, model, runs, seed_or_fresh(seed), thread_count(threads))


def configuration_twin(graph: Graph, model: Model, seed: int) -> Graph:
    if isinstance(graph, TimedGraph):
        return graph.twin(seed)
    # Maximum bound takes no notice of weights, so they need not hold the twin back.
    source = graph.unweighted() if isinstance(model, MaxBound) else graph
    core, _, _ = _core.configuration_twin(source._core, seed)
    return graph._rewired(core, Origin("the configuration model", seed))


def profile_of(
    graph: Graph,
    model: Model | None,
    runs: int | None,
    seed: int,
    threads: int,
    twin: Graph | None = None,
) -> ReproductionProfile:
    """`twin` saves building it again."""
    require_generations(graph, model)
    model, *choice = spreading_disease(graph, threads) if model is None else [model]
    twins = [twin or configuration_twin(graph, model, seed)]
    if is_small(graph):
        # One twin of a small graph has a structure of its own, by chance.
        seeds = (_core.derive_seed(seed, index) for index in range(1, N_BATCHES))
        twins += [configuration_twin(graph, model, one) for one in seeds]
    samples = [GenerationSample(graphs, model, seed, threads) for graphs in ([graph], twins)]
    n_nodes = graph._core.n_nodes_with_edges
    reading, rival = _run_until_clear(samples, runs, n_nodes)

    ours, theirs = (sample.totals() for sample in samples)
    settings = {"runs": runs} | (graph.playback if isinstance(graph, TimedGraph) else {})
    provenance = Provenance(_core.version, seed, model, graph.fingerprint, settings)
    twin_finding = read(theirs, theirs, n_nodes).finding
    of_twin = _summarised(
        samples[1],
        replace(provenance, graph_fingerprint=twins[0].fingerprint),
        twin_finding,
        f"If the same people mix at random, {words.IN_SHORT[twin_finding]}.",
    )
    headline = words.headline(reading, ours, theirs, graph, model)
    return replace(
        _summarised(samples[0], provenance, reading.finding, headline),
        _in_short=words.in_short(reading, ours, graph),
        _cautions=[*choice, *words.cautions(reading, rival, ours, graph, model)],
        twin=of_twin,
    )


def _run_until_clear(
    samples: list[GenerationSample], runs: int | None, n_nodes: int
) -> tuple[Reading, Finding | None]:
    """The reading, and the finding that chance could still turn it into."""
    work = _FIRST_WORK
    while True:
        for sample in samples:
            batches = int(work / sample.work_per_run / N_BATCHES)
            sample.extend_to(runs or max(batches * N_BATCHES, _LEAST_RUNS, sample.runs))

        def reading_of(weights: Floats | None) -> Reading:
            return read(samples[0].totals(weights), samples[1].totals(weights), n_nodes)

        reading = reading_of(None)
        others = Counter(reading_of(weights).finding for weights in half_samples())
        del others[reading.finding]
        allowed = _WANTED_ERROR if work < _WORK_FOR_PRECISION else _TOLERABLE_ERROR
        is_precise = all(
            (one.errors()[:3] <= allowed * one.totals().R[:3].clip(min=1)).all() for one in samples
        )
        if runs or work >= _MOST_WORK or (is_precise and not others):
            return reading, others.most_common(1)[0][0] if others.total() > 1 else None
        work = min(3 * work, _MOST_WORK)


def _summarised(
    sample: GenerationSample, provenance: Provenance, finding: Finding, headline: str
) -> ReproductionProfile:
    totals = sample.totals()
    mean_cases = totals.cases[: totals.n_known] / sample.runs
    return ReproductionProfile(
        provenance,
        sample.runs,
        totals.R,
        sample.errors(),
        mean_cases,
        finding,
        words.IN_SHORT[finding],
        headline,
        [],
    )
