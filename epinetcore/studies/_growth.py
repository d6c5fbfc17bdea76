"""The shape of early growth on a graph, by the method of Spricer and Trapman (2017)."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore import _core
from epinetcore._arguments import Counts, Floats, flag, real, shown
from epinetcore._progress import progress_bar
from epinetcore._scenario import plan_runs, prepare
from epinetcore.fitting._growth_curves import MIN_GENERATIONS, fit_packed
from epinetcore.graph import Graph, as_graph
from epinetcore.graphs import configuration
from epinetcore.models import MaxBound, Model
from epinetcore.provenance import Result
from epinetcore.studies._growth_verdict import Judgement, Verdict, judge

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_DEFAULT_MODEL = MaxBound(3)


@dataclass(frozen=True, repr=False, eq=False)
class GrowthStudy(Result):
    """Fits of f' = r f^a to the generation sizes of many epidemics.

    Arrays have one entry per fitted epidemic.
    """

    runs: int
    limit: int
    """The number of cases at which each epidemic was stopped."""
    left_out: dict[str, int]
    """The runs not fitted, by reason: died_out, too_few_generations or no_growth."""
    run: Counts
    a: Floats
    """1 is exponential growth, 0 linear, and 1 - 1/d a polynomial of degree d."""
    r: Floats
    b: Floats
    adjusted_r2: Floats
    n_generations: Counts
    """Not counting generation 0."""
    _sizes: Counts
    twin: GrowthStudy | None = None
    """The same study on a configuration model with the same degrees."""

    @property
    def verdict(self) -> Verdict:
        """One of "exponential", "sub-exponential" and "undetermined"."""
        return self._judgement.verdict

    @property
    def explanation(self) -> str:
        """The verdict in plain words, with what it means for R0."""
        return self._judgement.explanation

    @cached_property
    def generation_sizes(self) -> list[Counts]:
        """I_0, I_1, ... of each fitted epidemic."""
        return np.split(self._sizes, np.cumsum(self.n_generations + 1))[:-1]

    def to_frame(self) -> pd.DataFrame:
        """One row per fitted epidemic."""
        import pandas as pd

        names = ["run", "n_generations", "a", "r", "b", "adjusted_r2"]
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def plot(self, ax: Axes | None = None, kind: str = "curves") -> Axes:
        """Draws the growth "curves", the (r, a) "cloud" or "box" plots of a, beside the twin's."""
        from epinetcore.plots import growth

        return growth.draw(self._with_twin(), kind, ax)

    def _with_twin(self) -> dict[str, GrowthStudy]:
        return {"network": self} | ({"configuration twin": self.twin} if self.twin else {})

    @cached_property
    def _judgement(self) -> Judgement:
        return judge(self)

    def __repr__(self) -> str:
        studies = self._with_twin()
        columns = [study._summary_column() for study in studies.values()]
        rows = [["", *studies], *([name, *(c[name] for c in columns)] for name in columns[0])]
        table = ["  " + "".join(f"{cell:<25}" for cell in row).rstrip() for row in rows]
        return "\n".join(
            [
                f"Growth study: {self.runs:,} epidemics of {self.model}, "
                f"each up to {self.limit:,} cases (seed {self.seed})",
                *table,
                "",
                textwrap.fill(self.explanation, 88),
            ]
        )

    def _summary_column(self) -> dict[str, str]:
        def median(values: Floats | Counts, form: str) -> str:
            return format(np.median(values), form) if len(values) else "-"

        quartiles = np.quantile(self.a, [0.25, 0.75]) if len(self.a) else ()
        return {
            "fitted": f"{len(self.a):,}",
            **{f"{why.replace('_', ' ')}": f"{n:,}" for why, n in self.left_out.items()},
            "median a": median(self.a, "z.2f"),
            "quartiles of a": " to ".join(f"{q:z.2f}" for q in quartiles) or "-",
            "median r": median(self.r, ".3g"),
            "median adjusted R²": median(self.adjusted_r2, ".3f"),
            "median generations": median(self.n_generations, ".0f"),
            "verdict": self.verdict,
        }


def growth_study(
    graph: Any,
    model: Model = _DEFAULT_MODEL,
    runs: int = 10_000,
    max_fraction: float = 0.01,
    *,
    seed: int | None = None,
    twin: bool = True,
    threads: int | None = None,
) -> GrowthStudy:
    """Is early growth on this graph exponential?

    Starts `runs` epidemics, each from a random node that has a neighbour, and follows each through
    the generation in which its cases reach `max_fraction` of the nodes. Those that get there in
    four generations or more are fitted to the generalized growth model. With `twin`, the same is
    done on a configuration model with the graph's degrees.

    In models whose generations overlap in time, a case's generation is the length of the shortest
    chain of transmitting contacts that leads to it.
    """
    graph = as_graph(graph)
    plan = plan_runs(runs, threads)
    twin = flag("twin", twin)
    if not 0 < real("max_fraction", max_fraction) <= 1:
        raise ValueError(f"max_fraction must be above 0 and at most 1, got {shown(max_fraction)}")
    if graph.n_edges == 0:
        raise ValueError("the graph is empty: it has no edges for an epidemic to grow along")

    study = _study(graph, model, seed, plan, float(max_fraction))
    if not twin:
        return study
    shuffled = configuration(graph.degrees, study.seed)
    return replace(study, twin=_study(shuffled, model, study.seed, plan, float(max_fraction)))


def _study(
    graph: Graph, model: Model, seed: int | None, plan: _core.Runs, max_fraction: float
) -> GrowthStudy:
    limit = max(1, math.ceil(round(max_fraction * graph.n_nodes, 6)))
    scenario = prepare(graph, model, seed, max_cases=limit, skip_isolated=True)
    with progress_bar(plan.count, "epidemics") as progress:
        sizes, lengths = _core.generation_sizes(scenario.core, plan, progress)

    starts = np.cumsum(lengths) - lengths
    reached = np.add.reduceat(sizes, starts) >= limit
    long_enough = np.flatnonzero(reached & (lengths > MIN_GENERATIONS))
    fits = fit_packed(sizes, starts[long_enough], lengths[long_enough])
    grew = np.isfinite(fits.a) & (fits.r > 0) & np.isfinite(fits.r)
    run = long_enough[grew]
    return GrowthStudy(
        scenario.provenance(runs=plan.count, max_fraction=max_fraction),
        runs=plan.count,
        limit=limit,
        left_out={
            "died_out": int((~reached).sum()),
            "too_few_generations": int(reached.sum()) - len(long_enough),
            "no_growth": int((~grew).sum()),
        },
        run=run,
        a=fits.a[grew],
        r=fits.r[grew],
        b=fits.b[grew],
        adjusted_r2=fits.adjusted_r2[grew],
        n_generations=lengths[run] - 1,
        _sizes=sizes[np.repeat(np.isin(np.arange(plan.count), run), lengths)],
    )
