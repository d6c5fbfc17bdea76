"""The same epidemics with and without interventions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from epinetcore._base.arguments import one_of, seed_or_fresh, whole
from epinetcore._base.types import Counts
from epinetcore.fitting._likelihood_profile import checked_level
from epinetcore.graph._timed import NetworkLike, as_network
from epinetcore.interventions import InterventionsLike
from epinetcore.models import Model, as_model
from epinetcore.provenance import Result
from epinetcore.results import Ensemble
from epinetcore.results._record import cut_short_lines
from epinetcore.results._states import has_testing, states_entered
from epinetcore.simulation import ensemble
from epinetcore.studies._size_statistics import ratio_of_means, ratio_of_sums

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
    state : str or None
        The state whose entries are counted in place of the cases, if there is one.
    """

    baseline: Ensemble
    intervention: Ensemble
    state: str | None = None
    _later_fields: ClassVar = {"state": 2}

    def of(self, state: str | None) -> CasesAverted:
        """Count the entries to a state instead, such as deaths, in the same runs.

        Parameters
        ----------
        state : str or None
            One of the model's states, or None for the cases.

        Returns
        -------
        CasesAverted
            The same comparison, whose numbers, intervals and figure are of that state.
        """
        return replace(self, state=_checked_state(state, self.model))

    def per_cost(self, level: float = 0.95) -> pd.DataFrame:
        """Set what was averted against what the interventions cost beyond the baseline.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level, between 0 and 1.

        Returns
        -------
        DataFrame
            A row for each of doses, tests, isolation_days and quarantine_days that was spent. The
            columns are the mean cost at baseline and with the intervention, and averted, the number
            averted for each extra unit, with its lower and upper ends. Each row credits the whole
            effect to that one cost. The last three are NaN unless the cost clearly rose.
        """
        import pandas as pd

        before, after = (one.costs.drop(columns="positives") for one in self._ensembles)
        rows = {}
        for name in after.columns[(before + after).any()]:
            rows[name] = [before[name].mean(), after[name].mean(), np.nan, np.nan, np.nan]
            if np.isfinite(rows[name][:2]).all():
                extra = (after[name] - before[name]).to_numpy(float)
                rows[name][2:] = ratio_of_means(self.averted, extra, checked_level(level))
        columns = ["baseline", "intervention", "averted", "lower", "upper"]
        return pd.DataFrame.from_dict(rows, "index", float, columns).rename_axis("cost")

    @property
    def _ensembles(self) -> tuple[Ensemble, Ensemble]:
        return self.baseline, self.intervention

    @property
    def _counted(self) -> list[Counts]:
        """In each run at baseline, and with the interventions."""
        if self.state is None:
            return [one.final_sizes for one in self._ensembles]
        return [one.totals[self.state].to_numpy() for one in self._ensembles]

    @property
    def _noun(self) -> str:
        return "cases" if self.state is None else f"entries to {self.state}"

    @property
    def averted(self) -> Counts:
        """The number of cases averted in each pair of runs. By chance it can be negative."""
        return np.subtract(*self._counted)

    @property
    def mean(self) -> float:
        """The mean number of cases averted per outbreak."""
        return float(self.averted.mean())

    @property
    def share(self) -> float:
        """The cases averted, as a share of all the cases at baseline."""
        total = self._counted[0].sum()
        return float(self.averted.sum() / total) if total else np.nan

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
        return self._interval(self._counted[0], level)

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the final sizes of the paired runs.

        Returns
        -------
        DataFrame
            One row for each pair, with the columns run, baseline, intervention and averted.
        """
        import pandas as pd

        sizes = dict(zip(["baseline", "intervention"], self._counted, strict=True))
        return pd.DataFrame(
            {"run": np.arange(self.baseline.runs), **sizes, "averted": self.averted}
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the outbreaks with and without the interventions.

        The figure shows the number infectious, or in `state`, over time if `times` was given to
        `cases_averted`, and otherwise the totals.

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

        if (times := self.baseline.times) is None:
            return self._plot_totals(ax)
        state = self.state
        before, after = (
            e.infectious if state is None else e.counts[state] for e in self._ensembles
        )
        return outbreaks.paired_curves(times, before, after, self._who, ax)

    def _plot_totals(self, ax: Axes | None) -> Axes:
        from epinetcore.plots import outbreaks

        before, after = self._counted
        return outbreaks.paired_sizes(before, after, self._noun, ax)

    @property
    def _who(self) -> str:
        return "infectious" if self.state is None else f"in {self.state}"

    def _interval(self, per: Any, level: float) -> tuple[float, float]:
        found = ratio_of_sums(self.averted.astype(float), per.astype(float), checked_level(level))
        return float(found.lower), float(found.upper)

    def _cost_lines(self) -> str:
        if not any(has_testing(one.provenance) for one in self._ensembles):
            return ""
        lines = []
        for name, (before, after, *averted) in self.per_cost().iterrows():
            lines += [
                f"mean {name.replace('_', ' ')}: {before:,.1f} at baseline, "
                f"{after:,.1f} with the interventions"
            ]
            if np.isfinite(averted).all():
                lines += [
                    "  averted for each 100 more: {:.3g} (95%: {:.3g} to {:.3g})".format(
                        *100 * np.array(averted)
                    )
                ]
        return "".join(f"\n  {line}" for line in lines)

    def __repr__(self) -> str:
        before, after = self._counted
        (low, high), (least, most) = self.interval(), self.share_interval()
        return (
            f"{self._noun[0].upper()}{self._noun[1:]} averted in {len(before):,} paired runs of "
            f"{self.model._brief} on {self.baseline.n_nodes:,} nodes (seed {self.seed})\n"
            f"  mean {self._noun}: {before.mean():,.1f} at baseline, "
            f"{after.mean():,.1f} with the interventions\n"
            f"  averted: {self.mean:,.1f} (95%: {low:,.1f} to {high:,.1f})"
            + f", or {self.share:.1%} ({least:.1%} to {most:.1%})" * bool(before.any())
            + self._cost_lines()
            + cut_short_lines(self.baseline.cut_short | self.intervention.cut_short)
        )


def _checked_state(state: str | None, model: Model) -> str | None:
    return None if state is None else one_of("state", state, states_entered(as_model(model)))


def cases_averted(
    graph: NetworkLike,
    model: Model,
    interventions: InterventionsLike,
    runs: int = 1000,
    *,
    baseline: InterventionsLike | None = None,
    seed: int | None = None,
    state: str | None = None,
    **settings: Any,
) -> CasesAverted:
    """Estimate how many cases interventions avert.

    Each outbreak is simulated with and without them. These are paired runs with common random
    numbers, so the two are the same until an intervention acts, and their difference owes less to
    chance than that of independent runs.

    Parameters
    ----------
    graph : NetworkLike
        The contact network.
    model : Model
        The disease.
    interventions : InterventionsLike
        A `Vaccination`, `Isolation`, `Testing`, `Tracing` or `Change`, or a list of them.
    runs : int, default 1000
        The number of pairs of runs, at least 2.
    baseline : InterventionsLike, optional
        The interventions to compare with. By default, none.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the result.
    state : str, optional
        A state whose entries to count in place of the cases, such as "D" for deaths.
    **settings
        Other keywords of `ensemble`, such as `n_initial`, `t_max` and `times`. `max_cases` is
        refused, since it would cut off the cases to be counted.

    Returns
    -------
    CasesAverted
        Both ensembles, and the number and share of cases averted, with intervals and costs.

    Examples
    --------
    >>> import epinetcore as enc
    >>> network = enc.graphs.erdos_renyi(1000, 8, seed=1)
    >>> model = enc.SIR.from_r0(2, network)
    >>> effect = enc.cases_averted(network, model, enc.Vaccination(0.3), runs=500, seed=1)
    >>> round(effect.share, 1)
    0.7
    """
    graph, runs = as_network(graph), whole("runs", runs, 2)
    state = _checked_state(state, model)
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
    return CasesAverted(replace(after.provenance, settings=compared), before, after, state)
