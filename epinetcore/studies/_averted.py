"""The same epidemics with and without interventions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from epinetcore._base.arguments import seed_or_fresh, whole
from epinetcore._base.types import Counts
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.graph import as_graph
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
    """Run k of the two ensembles is one epidemic until the interventions act."""

    baseline: Ensemble
    intervention: Ensemble

    @property
    def averted(self) -> Counts:
        """Per run. Luck can make it negative once the two have parted."""
        return self.baseline.final_sizes - self.intervention.final_sizes

    @property
    def mean(self) -> float:
        return float(self.averted.mean())

    @property
    def share(self) -> float:
        """Of all the baseline's cases."""
        return float(self.averted.sum() / self.baseline.final_sizes.sum())

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Of the mean: Student's, from the differences within pairs."""
        return self._interval(np.ones(self.baseline.runs), level)

    def share_interval(self, level: float = 0.95) -> tuple[float, float]:
        return self._interval(self.baseline.final_sizes, level)

    def to_frame(self) -> pd.DataFrame:
        """One row per pair of runs."""
        import pandas as pd

        sizes = {name: getattr(self, name).final_sizes for name in ("baseline", "intervention")}
        return pd.DataFrame(
            {"run": np.arange(self.baseline.runs), **sizes, "averted": self.averted}
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """The mean number infectious in both if `times` was given, otherwise the final sizes."""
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
    graph: Any,
    model: Model,
    interventions: Any,
    runs: int = 1000,
    *,
    baseline: Any = None,
    seed: int | None = None,
    **settings: Any,
) -> CasesAverted:
    """How many cases the interventions avert, from pairs of runs that share their luck.

    `baseline` holds the interventions to compare with, by default none. `settings` are the other
    keywords of `ensemble`, such as `n_initial`, `t_max` and `times`.
    """
    graph, runs = as_graph(graph), whole("runs", runs, 2)
    if settings.get("max_cases") is not None:
        raise ValueError("max_cases would cut off the cases to be counted; use t_max")
    after = ensemble(
        graph, model, runs, seed=seed_or_fresh(seed), interventions=interventions, **settings
    )
    shared = settings | after.provenance.settings | {"interventions": baseline}
    before = ensemble(graph, model, seed=after.seed, **shared)
    compared = after.provenance.settings | {
        "baseline": before.provenance.settings.get("interventions")
    }
    return CasesAverted(replace(after.provenance, settings=compared), before, after)
