"""Whether the timing of contacts matters: real order against shuffled and aggregated contacts."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np

from epinetcore._base import _core
from epinetcore._base.arguments import one_of, seed_or_fresh, thread_count, whole
from epinetcore._base.text import shown
from epinetcore._base.types import Counts, Flags, Floats
from epinetcore.graph import Contacts, Graph
from epinetcore.graph._timed import RepeatLike, StartLike, TimedGraph, in_a_loop
from epinetcore.models import Model
from epinetcore.provenance import Provenance, Result
from epinetcore.results._record import cut_short_in_words
from epinetcore.simulation._scenario import prepare
from epinetcore.simulation._settings import Settings
from epinetcore.studies._profile.default_disease import spreading_disease
from epinetcore.studies._profile.sample import (
    N_BATCHES,
    GenerationSample,
    is_small,
    require_generations,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Finding: TypeAlias = Literal["smaller", "larger", "same", "unclear"]

_LABELS = {"real": "real order", "shuffled": "times shuffled", "aggregated": "aggregated"}
_IN_SHORT: dict[Finding, str] = {
    "smaller": "timing makes outbreaks smaller",
    "larger": "timing makes outbreaks larger",
    "same": "timing hardly changes the size of outbreaks",
    "unclear": "these runs cannot tell whether timing matters",
}
_NOTABLE = 0.1  # a relative difference in the mean size
_LARGE_SHARE = 0.1  # of the people
# These decide what a seed gives, so they never change. Work is in cases on a sparse graph.
_WORK = 1e7
_RUNS_PER_BATCH = 20, 2000


class _Ratio(NamedTuple):
    value: float
    lower: float
    upper: float


@dataclass(frozen=True, repr=False, eq=False)
class TimingStudy(Result):
    """Outbreaks on timed contacts, beside those on the same contacts with their timing removed.

    Each dict has three entries. "real" is for the contacts as they were recorded. In "shuffled"
    their times are dealt out at random, which keeps the rhythm of day and night but not who met
    when. In "aggregated" each pair's time in contact is spread evenly, as on a static network.

    Attributes
    ----------
    final_sizes : dict of ndarray
        The number of cases in each run.
    R : dict of ndarray
        The number of people that a case infects, by generation, as in `ReproductionProfile`.
    error : dict of ndarray
        The standard error of each of those.
    """

    final_sizes: dict[str, Counts]
    R: dict[str, Floats]
    error: dict[str, Floats]
    _n_nodes: int
    _cut_short: Flags
    _remarks: list[str]
    _first_format: ClassVar = 2

    @property
    def runs(self) -> int:
        """The number of outbreaks on each version of the contacts."""
        return len(self.final_sizes["real"])

    @property
    def size_ratio(self) -> float:
        """The mean outbreak size on the real order, over that on the aggregated network."""
        return self._ratio("real", "aggregated").value

    @property
    def finding(self) -> Finding:
        """Whether the real order makes outbreaks "smaller", "larger" or the "same", or "unclear".

        A difference counts if it is at least 10% of the mean size, and beyond the runs' noise.
        """
        ratio = self._ratio("real", "aggregated")
        if abs(ratio.value - 1) >= _NOTABLE and not ratio.lower <= 1 <= ratio.upper:
            return "smaller" if ratio.value < 1 else "larger"
        return "same" if max(1 - ratio.lower, ratio.upper - 1) < 1.5 * _NOTABLE else "unclear"

    @property
    def explanation(self) -> str:
        """The finding in plain words, with the figures behind it and any reason for doubt."""
        return " ".join([self._headline, *self._cautions])

    def to_frame(self, kind: str = "sizes") -> pd.DataFrame:
        """Tabulate the three versions of the contacts.

        Parameters
        ----------
        kind : {"sizes", "generations"}, default "sizes"
            With "sizes" there is a row for each version, with its mean_size, the standard error of
            that, and the share_large of outbreaks that reach more than a tenth of the people. With
            "generations" there is a row for each version and generation, with R and its error.

        Returns
        -------
        DataFrame
        """
        import pandas as pd

        if one_of("kind", kind, ["sizes", "generations"]) == "generations":
            tables = {k: pd.DataFrame({"R": R, "error": self.error[k]}) for k, R in self.R.items()}
            return pd.concat(tables, names=["contacts", "generation"]).reset_index()
        large = max(_LARGE_SHARE * self._n_nodes, 1)
        rows = [
            (name, *self._mean_size(name), (sizes > large).mean())
            for name, sizes in self.final_sizes.items()
        ]
        return pd.DataFrame(rows, columns=["contacts", "mean_size", "error", "share_large"])

    def plot(self, ax: Axes | None = None, kind: str = "generations") -> Axes:
        """Draw the three versions of the contacts together.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.
        kind : {"generations", "sizes"}, default "generations"
            R by generation with 95% intervals, or the chance that an outbreak reaches each size.

        Returns
        -------
        Axes
        """
        from epinetcore.plots import outbreaks, profiles

        if one_of("kind", kind, ["generations", "sizes"]) == "sizes":
            return outbreaks.size_tails({_LABELS[k]: v for k, v in self.final_sizes.items()}, ax)
        noisy = np.append(~(self.error["real"] <= np.maximum(0.15 * self.R["real"], 0.1)), True)
        spent = np.append(self.R["real"][1:] < 0.8, True)
        end = max(min(int(noisy.argmax()), int(spent.argmax()) + 3), 3)
        curves = {_LABELS[k]: (R[:end], self.error[k][:end]) for k, R in self.R.items()}
        return profiles.by_generation(curves, ax)

    def _mean_size(self, name: str) -> tuple[float, float]:
        """With its error, from batches, since each of those may have a shuffle of its own."""
        means = self.final_sizes[name].reshape(N_BATCHES, -1).mean(axis=1)
        return float(means.mean()), float(means.std(ddof=1) / N_BATCHES**0.5)

    def _ratio(self, name: str, other: str) -> _Ratio:
        (top, top_error), (bottom, bottom_error) = self._mean_size(name), self._mean_size(other)
        margin = np.exp(2.04 * np.hypot(top_error / top, bottom_error / bottom))  # t, 31 d.f.
        return _Ratio(top / bottom, top / bottom / margin, top / bottom * margin)

    @property
    def _headline(self) -> str:
        real, shuffled, aggregated = (self._mean_size(name)[0] for name in _LABELS)
        ratio = self._ratio("real", "aggregated")
        opening = {
            "smaller": "Timing matters here: the aggregated network overstates outbreaks.",
            "larger": "Timing matters here: the aggregated network understates outbreaks.",
            "same": "Timing hardly matters to the size of outbreaks of this disease, so the "
            "aggregated network will do for that.",
            "unclear": "These runs are too few to tell whether timing matters; ask for more.",
        }[self.finding]
        figures = (
            f"On the contacts in their real order an outbreak has {real:,.1f} cases on average, "
            f"against {aggregated:,.1f} if each pair's time in contact is spread evenly, a ratio "
            f"of {ratio.value:.2f} (95%: {ratio.lower:.2f} to {ratio.upper:.2f})."
        )
        if all(len(R) > 1 for R in self.R.values()):
            figures += (
                f" A case of generation 1 infects {self.R['real'][1]:.2f} others, against "
                f"{self.R['aggregated'][1]:.2f}."
            )
        if self.finding not in ("smaller", "larger"):
            return f"{opening} {figures}"
        by_order = np.log(real / shuffled) / np.log(real / aggregated)
        order, rhythm = "who meets when", "the rhythm of activity that everyone shares"
        cause = f"both from {order} and from {rhythm}"
        if not 0.3 < by_order < 0.7:
            cause = f"mostly from {order}, not from {rhythm}"
            cause = cause if by_order > 0.5 else f"mostly from {rhythm}, not from {order}"
        return (
            f"{opening} {figures} With the times shuffled there are {shuffled:,.1f} cases, so the "
            f"difference comes {cause}."
        )

    @property
    def _cautions(self) -> list[str]:
        scope = (
            "The answer is for this disease: timing matters most to one that is over within a few "
            "contacts, and that is near its epidemic threshold."
        )
        return [*self._remarks, *filter(None, [cut_short_in_words(self._cut_short)]), scope]

    def _table(self) -> pd.DataFrame:
        """As text."""
        import pandas as pd

        table = self.to_frame().set_index("contacts")
        rows = {
            "mean cases": {k: "{:,.1f} ± {:,.1f}".format(*self._mean_size(k)) for k in _LABELS},
            "reach over a tenth": table.share_large.map("{:.1%}".format).to_dict(),
        }
        for k in range(min(4, *map(len, self.R.values()))):
            rows[f"R in generation {k}"] = {
                name: f"{R[k]:.2f} ± {self.error[name][k]:.2f}" for name, R in self.R.items()
            }
        return pd.DataFrame(rows).T.rename(columns=_LABELS)

    def __repr__(self) -> str:
        method = (
            f"Each column is from {self.runs:,} outbreaks of {self.model._brief} (seed "
            f"{self.seed}), with standard errors."
        )
        return "\n\n".join(
            [
                f'Finding: {_IN_SHORT[self.finding]} ("{self.finding}")',
                textwrap.fill(self.explanation, 88),
                textwrap.indent(self._table().to_string(), "  "),
                textwrap.fill(method, 88),
            ]
        )


def timing_study(
    contacts: Contacts,
    model: Model | None = None,
    runs: int | None = None,
    *,
    start: StartLike | None = None,
    repeat: RepeatLike | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> TimingStudy:
    """Find out whether the timing of contacts matters to outbreaks.

    The same disease is simulated on the contacts in their real order, with their times shuffled,
    and on the aggregated network. Every pair has the same time in contact in all three, so any
    difference in the size of outbreaks, or in R by generation, is due to timing.

    Parameters
    ----------
    contacts : Contacts
        The timed contacts.
    model : Model, optional
        Any model in continuous time without reinfection, with rates in the contacts' unit of time.
        By default it is an SIR disease that can spread, with an infectious period of a quarter of
        the record. The explanation says which.
    runs : int, optional
        The number of outbreaks on each version, rounded up to a multiple of 32. By default there
        are as many as take about a second.
    start : StartLike, optional
        The time at which outbreaks start. By default each starts at a random time.
    repeat : RepeatLike, optional
        Whether the record starts again when it ends, or after what period. By default it does.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the result.
    threads : int, optional
        The number of threads. By default, one for each core. It does not change the result.

    Returns
    -------
    TimingStudy
        The sizes and R by generation on each version, the finding and its explanation.

    Examples
    --------
    Infection cannot pass along a chain of people who meet in the wrong order.

    >>> import epinetcore as enc
    >>> import pandas as pd
    >>> chain = pd.DataFrame({"t": range(20, 0, -1), "i": range(20), "j": range(1, 21)})
    >>> contacts = enc.Contacts.from_frame(chain, duration=1, directed=True)
    >>> enc.timing_study(contacts, enc.SIR(tau=20, gamma=0.2), runs=640, seed=1).finding
    'smaller'
    """
    if not isinstance(contacts, Contacts):
        raise TypeError(f"contacts must be timed contacts, got {shown(contacts)}")
    if not np.isfinite(contacts.span):
        raise ValueError("contacts that last for ever cannot be shuffled; cut the record first")
    real = in_a_loop(contacts, start, repeat)
    assert isinstance(real, TimedGraph)
    runs = None if runs is None else whole("runs", runs, 2 * N_BATCHES)
    seed, threads = seed_or_fresh(seed), thread_count(threads)
    require_generations(real, model)
    remarks = []
    if model is None:
        model, choice = spreading_disease(real, threads)
        remarks.append(choice)

    # One shuffle of a short list has a timing of its own, by chance.
    seeds = [_core.derive_seed(seed, k) for k in range(N_BATCHES if is_small(real) else 1)]
    versions: dict[str, list[Graph]] = {
        "real": [real],
        "shuffled": [real.playing(contacts.shuffle("times", seed=one)) for one in seeds],
        "aggregated": [real.spread_evenly()],
    }
    samples = {k: GenerationSample(graphs, model, seed, threads) for k, graphs in versions.items()}
    cost = max(sample.work_per_run for sample in samples.values())
    affordable = int(np.clip(_WORK / cost / N_BATCHES, *_RUNS_PER_BATCH))
    per_batch = affordable if runs is None else -(-runs // N_BATCHES)
    for sample in samples.values():
        sample.extend_to(per_batch * N_BATCHES)
    found = {
        k: _outbreaks(graphs, model, per_batch, seed, threads) for k, graphs in versions.items()
    }
    return TimingStudy(
        Provenance(_core.version, seed, model, real.fingerprint, {"runs": runs} | real.playback),
        {name: sizes for name, (sizes, _) in found.items()},
        {name: sample.totals().R for name, sample in samples.items()},
        {name: sample.errors() for name, sample in samples.items()},
        contacts.n_nodes,
        found["real"][1],
        remarks,
    )


def _outbreaks(
    graphs: list[Graph], model: Model, per_batch: int, seed: int, threads: int
) -> tuple[Counts, Flags]:
    """The final sizes, batch after batch, and which runs were cut short."""
    count = per_batch * N_BATCHES // len(graphs)
    parts = []
    for index, graph in enumerate(graphs):
        scenario, runs = (
            prepare(graph, model, seed, Settings()),
            _core.Runs(count, index * count, threads),
        )
        found = _core.ensemble(scenario.core, runs, [], False, None, _core.Groups())
        parts.append((found["final_sizes"], found["record"]["cut_short"]))
    sizes, cut_short = map(np.concatenate, zip(*parts, strict=True))
    return sizes, cut_short
