"""The same epidemics with and without interventions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import seed_or_fresh, whole
from epinetcore._base.types import Counts
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.graph import GraphLike, as_graph
from epinetcore.interventions import InterventionsLike
from epinetcore.models import Model
from epinetcore.provenance import Result
from epinetcore.results import Ensemble
from epinetcore.simulation import ensemble
from epinetcore.studies._size_statistics import ratio_of_sums

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class CasesAverted(Result):
    """The effect of interventions, from paired runs with common random numbers.

    Run k of the two ensembles is the same epidemic until the interventions act.

    Attributes
    ----------
    baseline : Ensemble
        The outbreaks without the interventions, or with those given as `baseline`.
    intervention : Ensemble
        The outbreaks with the interventions.
    """

    baseline: Ensemble
    intervention: Ensemble

    @property
    def averted(self) -> Counts:
        """The number of cases averted in each pair of runs. By chance it can be negative."""
        return self.baseline.final_sizes - self.intervention.final_sizes

    @property
    def mean(self) -> float:
        """The mean number of cases averted per outbreak."""
        return float(self.averted.mean())

    @property
    def share(self) -> float:
        """The cases averted, as a share of all the cases at baseline."""
        return float(self.averted.sum() / self.baseline.final_sizes.sum())

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Give a confidence interval for the mean number of cases averted.

        It is Student's t interval for the differences within pairs. It reflects the number of runs,
        and no uncertainty about the disease or the network.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level, between 0 and 1.

        Returns
        -------
        tuple of float
            The lower and the upper end, in cases per outbreak.
        """
        return self._interval(np.ones(self.baseline.runs), level)

    def share_interval(self, level: float = 0.95) -> tuple[float, float]:
        """Give a confidence interval for the share of cases averted.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level, between 0 and 1.

        Returns
        -------
        tuple of float
            The lower and the upper end, as shares of the cases at baseline.
        """
        return self._interval(self.baseline.final_sizes, level)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the final sizes of the paired runs.

        Returns
        -------
        DataFrame
            One row for each pair, with the columns run, baseline, intervention and averted.
        """
        import pandas as pd

        sizes = {name: getattr(self, name).final_sizes for name in ("baseline", "intervention")}
        return pd.DataFrame(
            {"run": np.arange(self.baseline.runs), **sizes, "averted": self.averted}
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the outbreaks with and without the interventions.

        The figure shows the number infectious over time if `times` was given to `cases_averted`,
        and otherwise the final sizes.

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

        before, after = self.baseline, self.intervention
        if before.times is None:
            return outbreaks.paired_sizes(before.final_sizes, after.final_sizes, ax)
        return outbreaks.paired_curves(before.times, before.I, after.I, ax)

    def _interval(self, per: Any, level: float) -> tuple[float, float]:
        found = ratio_of_sums(self.averted.astype(float), per.astype(float), checked_level(level))
        return float(found.lower), float(found.upper)

    def __repr__(self) -> str:
        before, after = self.baseline, self.intervention
        (low, high), (least, most) = self.interval(), self.share_interval()
        return (
            f"Cases averted in {before.runs:,} paired runs of {self.model} on {before.n_nodes:,} "
            f"nodes (seed {self.seed})\n"
            f"  mean cases: {before.final_sizes.mean():,.1f} at baseline, "
            f"{after.final_sizes.mean():,.1f} with the interventions\n"
            f"  averted: {self.mean:,.1f} (95%: {low:,.1f} to {high:,.1f}), "
            f"or {self.share:.1%} ({least:.1%} to {most:.1%})"
        )


def cases_averted(
    graph: GraphLike,
    model: Model,
    interventions: InterventionsLike,
    runs: int = 1000,
    *,
    baseline: InterventionsLike | None = None,
    seed: int | None = None,
    **settings: Any,
) -> CasesAverted:
    """Estimate how many cases interventions avert.

    Each outbreak is simulated with and without them. These are paired runs with common random
    numbers, so the two are the same until an intervention acts, and their difference owes less to
    chance than that of independent runs.

    Parameters
    ----------
    graph : GraphLike
        The contact network.
    model : Model
        The disease.
    interventions : InterventionsLike
        A `Vaccination`, an `Isolation` or a `Change`, or a list of them.
    runs : int, default 1000
        The number of pairs of runs, at least 2.
    baseline : InterventionsLike, optional
        The interventions to compare with. By default, none.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the result.
    **settings
        Other keywords of `ensemble`, such as `n_initial`, `t_max` and `times`. `max_cases` is
        refused, since it would cut off the cases to be counted.

    Returns
    -------
    CasesAverted
        Both ensembles, and the number and share of cases averted, with intervals.

    Examples
    --------
    >>> import epinetcore as enc
    >>> network = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> model = enc.SIR.from_r0(2, network)
    >>> effect = enc.cases_averted(network, model, enc.Vaccination(0.3), runs=500, seed=1)
    >>> round(effect.share, 1)
    0.7
    """
    graph, runs = as_graph(graph), whole("runs", runs, 2)
    if settings.get("max_cases") is not None:
        raise ValueError("max_cases would cut off the cases to be counted; use t_max")
    after = ensemble(
        graph, model, runs, seed=seed_or_fresh(seed), interventions=interventions, **settings
    )
    shared: dict[str, Any] = settings | after.provenance.settings | {"interventions": baseline}
    before = ensemble(graph, model, seed=after.seed, **shared)
    compared = after.provenance.settings | {
        "baseline": before.provenance.settings.get("interventions")
    }
    return CasesAverted(replace(after.provenance, settings=compared), before, after)
