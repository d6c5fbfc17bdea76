"""The shape of early growth on a graph, by the method of Spricer and Trapman (2017)."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import flag, thread_count
from epinetcore._base.text import counted
from epinetcore._base.types import Counts, ExecutorLike, Floats, PathLike
from epinetcore.fitting._growth_curves import (
    MIN_GENERATIONS,
    Polynomial,
    fit_packed,
    polynomial_form,
)
from epinetcore.graph import GraphLike, as_graph
from epinetcore.models import Model
from epinetcore.provenance import Result
from epinetcore.studies._growth.early_phase import (
    DEFAULT_MODEL,
    EarlyPhase,
    early_scenario,
    run_early_phases,
)
from epinetcore.studies._growth.verdict import Judgement, Verdict, judge, reconcile, too_little_data
from epinetcore.studies._profile.profile import ReproductionProfile, configuration_twin, profile_of
from epinetcore.studies._running import study_seed

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class GrowthStudy(Result):
    """The shape of early growth on a network, from curves fitted to many simulated epidemics.

    The cases per generation, f, are fitted to the generalized growth model `f' = r f^a`. The arrays
    have one entry for each epidemic that was fitted.

    Attributes
    ----------
    runs : int
        The number of simulated epidemics, fitted or not.
    limit : int
        The number of cases at which each epidemic was stopped, at the end of that generation.
    left_out : dict of str to int
        The numbers of epidemics that were not fitted, by reason: "died_out", "too_few_generations"
        and "no_growth".
    run : ndarray
        The number of each fitted epidemic among all the runs, from 0.
    a : ndarray
        The shape of growth: 1 is exponential, 0 is linear, and 1 - 1/d is a polynomial of degree d.
    r : ndarray
        The rate of growth, per generation.
    b : ndarray
        The value of the fitted curve at generation 0, in cases.
    adjusted_r2 : ndarray
        How closely the curve follows the logarithms of the counts, where 1 is a perfect fit.
    n_generations : ndarray
        The number of generations, not counting generation 0.
    twin : GrowthStudy or None
        The same study on the configuration twin, in which the same people have the same numbers of
        contacts, but with random partners. It is None on a twin, and with `twin=False`.
    profile : ReproductionProfile or None
        R by generation, which gives a finding on a network of any size. It is None on a twin, and
        with `profile=False`.
    """

    runs: int
    limit: int
    left_out: dict[str, int]
    run: Counts
    a: Floats
    r: Floats
    b: Floats
    adjusted_r2: Floats
    n_generations: Counts
    _sizes: Counts
    twin: GrowthStudy | None = None
    profile: ReproductionProfile | None = None

    @property
    def verdict(self) -> Verdict:
        """One of "exponential", "sub-exponential" and "undetermined"."""
        return self._judgement.verdict

    @property
    def explanation(self) -> str:
        """The verdict in plain words, with what it means for R0 and any conflict with `profile`."""
        return " ".join([self._judgement.explanation, *self._reconciliation])

    @property
    def _reconciliation(self) -> list[str]:
        return [] if self.profile is None else reconcile(self.verdict, self.model, self.profile)

    @property
    def _has_enough_fits(self) -> bool:
        return too_little_data(self) is None

    @cached_property
    def generation_sizes(self) -> list[Counts]:
        """The numbers of cases in generations 0, 1, 2 and so on, for each fitted epidemic."""
        return np.split(self._sizes, np.cumsum(self.n_generations + 1))[:-1]

    def polynomial(self) -> Polynomial:
        """Rewrite the fitted curves as `alpha * (i + beta) ** gamma`, for generation i.

        Returns
        -------
        Polynomial
            A named tuple of the arrays `alpha`, `beta` and `gamma`, with an entry for each
            epidemic. They are NaN where `a` is 1 or more, since such a curve is no polynomial.
        """
        return polynomial_form(self.a, self.r, self.b)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the fits.

        Returns
        -------
        DataFrame
            One row for each fitted epidemic, with the columns run, n_generations, a, r, b and
            adjusted_r2.
        """
        import pandas as pd

        names = ["run", "n_generations", "a", "r", "b", "adjusted_r2"]
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def plot(self, ax: Axes | None = None, kind: str = "curves") -> Axes:
        """Draw the fitted epidemics, beside those on the configuration twin.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.
        kind : {"curves", "cloud", "box"}, default "curves"
            What to draw: the cases by generation, the fitted rate `r` against the shape `a`, or box
            plots of `a`.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import growth

        return growth.draw(self._with_twin(), kind, ax)

    def _with_twin(self) -> dict[str, GrowthStudy]:
        return {"network": self} | ({"configuration twin": self.twin} if self.twin else {})

    def _findings(self) -> dict[str, Any]:
        def quantile(values: Floats | Counts, share: float) -> float:
            return float(np.quantile(values, share)) if len(values) else np.nan

        names = ["a", "r", "b", "adjusted_r2", "n_generations"]
        return {
            "verdict": self.verdict,
            "fitted": len(self.a),
            **self.left_out,
            **{f"median_{name}": quantile(getattr(self, name), 0.5) for name in names},
            "lower_quartile_a": quantile(self.a, 0.25),
            "upper_quartile_a": quantile(self.a, 0.75),
        }

    @cached_property
    def _judgement(self) -> Judgement:
        return judge(self)

    def __repr__(self) -> str:
        studies = self._with_twin()
        columns = [study._summary_column() for study in studies.values()]
        rows = [["", *studies], *([name, *(c[name] for c in columns)] for name in columns[0])]
        table = ["  " + "".join(f"{cell:<25}" for cell in row).rstrip() for row in rows]
        heading = (
            f"Fitted growth curves (Spricer and Trapman 2017), from {self.runs:,} epidemics of "
            f"{self.model._brief}, each up to {counted(self.limit, 'case')} (seed {self.seed})"
        )
        parts = [textwrap.fill(heading, 88), "\n".join(table)] * self._has_enough_fits
        parts = [str(self.profile)] * (self.profile is not None) + parts
        return "\n\n".join([*parts, textwrap.fill(self.explanation, 88)])

    def _summary_column(self) -> dict[str, str]:
        found = self._findings()
        column = {name.replace("_", " "): f"{found[name]:,}" for name in ["fitted", *self.left_out]}
        estimates = {
            "median a": "{median_a:z.2f}",
            "quartiles of a": "{lower_quartile_a:z.2f} to {upper_quartile_a:z.2f}",
            "median r": "{median_r:.3g}",
            "median adjusted R²": "{median_adjusted_r2:.3f}",
            "median generations": "{median_n_generations:.0f}",
        }
        for name, form in estimates.items():
            column[name] = form.format(**found) if len(self.a) else "-"
        return column | {"verdict": self.verdict}


def growth_study(
    graph: GraphLike,
    model: Model = DEFAULT_MODEL,
    runs: int = 10_000,
    max_fraction: float = 0.01,
    *,
    seed: int | None = None,
    twin: bool = True,
    profile: bool = True,
    folder: PathLike | None = None,
    executor: ExecutorLike | None = None,
    threads: int | None = None,
) -> GrowthStudy:
    """Find out whether early growth on a network is exponential, by fitting growth curves.

    This is the method of Spricer and Trapman (2017). Each epidemic starts from a random node that
    has a neighbour, and is followed through the generation in which its cases reach `max_fraction`
    of the nodes. Those that take four generations or more to get there are fitted to the
    generalized growth model. A verdict needs a limit of at least 50 cases, which is 5,000 nodes by
    default.

    In models whose generations overlap in time, a case's generation is the length of the shortest
    chain of transmitting contacts that leads to it.

    Parameters
    ----------
    graph : GraphLike
        The contact network.
    model : Model, default MaxBound(3)
        Any model without reinfection.
    runs : int, default 10000
        The number of epidemics on the network, and on the twin.
    max_fraction : float, default 0.01
        The share of the nodes at which an epidemic is stopped, above 0 and at most 1. The
        generation that reaches it is completed.
    seed : int, optional
        The random seed. By default it is that of the study in `folder`, or else a fresh one, which
        is recorded in the result.
    twin : bool, default True
        Whether to fit curves on the configuration twin too, in which the same people have the same
        numbers of contacts, but with random partners.
    profile : bool, default True
        Whether to include the `reproduction_profile`, which gives a finding on small networks too.
        It uses `model` if you name one, and otherwise picks a disease that can spread.
    folder : PathLike, optional
        A folder in which to keep each piece of the work as it finishes, so that the same call
        resumes after an interruption. By default nothing is written.
    executor : ExecutorLike, optional
        A Dask `Client` or a `concurrent.futures` executor to do the work. By default it is done by
        threads on this machine.
    threads : int, optional
        The number of threads. By default, one for each core, or one for each task on an executor.
        It does not change the result.

    Returns
    -------
    GrowthStudy
        The fitted shapes and rates, the verdict and its explanation.

    Examples
    --------
    >>> import epinetcore as enc
    >>> lattice = enc.graphs.torus(200, 2)
    >>> study = enc.growth_study(lattice, runs=300, seed=1, profile=False)
    >>> study.verdict, study.twin.verdict
    ('sub-exponential', 'exponential')
    """
    graph, seed = as_graph(graph), study_seed(folder, seed)
    early_scenario(graph, model, seed, max_fraction)  # mistakes show before the twin is built
    has_profile = flag("profile", profile)
    twins = [configuration_twin(graph, model, seed)] if flag("twin", twin) else []
    phases = run_early_phases(
        [graph, *twins], model, runs, max_fraction, seed, threads, folder, executor
    )
    study, *of_twins = map(_fitted, phases)
    study = replace(study, twin=next(iter(of_twins), None))
    if not has_profile:
        return study
    named = None if model is DEFAULT_MODEL else model
    is_same_twin = twins and (named is not None or not graph._core.is_weighted)
    found = profile_of(
        graph, named, None, seed, thread_count(threads), twins[0] if is_same_twin else None
    )
    return replace(study, profile=found)


def _fitted(early: EarlyPhase) -> GrowthStudy:
    sizes, starts, lengths, reached = early.sizes, early.starts, early.lengths, early.reached
    long_enough = np.flatnonzero(reached & (lengths > MIN_GENERATIONS))
    fits = fit_packed(sizes, starts[long_enough], lengths[long_enough])
    grew = np.isfinite(fits.a)
    run = long_enough[grew]
    return GrowthStudy(
        early.provenance,
        runs=len(lengths),
        limit=early.limit,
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
        _sizes=sizes[np.repeat(np.isin(np.arange(len(lengths)), run), lengths)],
    )
