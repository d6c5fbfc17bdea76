"""Growth studies of several graphs, side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from epinetcore._base.arguments import seed_or_fresh
from epinetcore._base.text import shown
from epinetcore._base.types import ExecutorLike
from epinetcore._storage.saveable import Saveable
from epinetcore.graph import GraphLike, as_graph
from epinetcore.models import Model, as_model
from epinetcore.studies._growth.early_phase import DEFAULT_MODEL
from epinetcore.studies._growth.study import GrowthStudy, growth_study

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class GrowthComparison(Saveable):
    """Growth studies of several networks, side by side.

    `compare_growth` returns one. You can also make one from studies that you already have.

    Parameters
    ----------
    studies : dict of str to GrowthStudy
        The studies, by the name under which tables and figures show each network.
    """

    studies: dict[str, GrowthStudy]

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the studies.

        Returns
        -------
        DataFrame
            One row for each network, with its verdict, the numbers of epidemics fitted and left
            out, the medians of the estimates, the quartiles of `a` and the finding of its profile.
            A configuration twin has its network's name in parentheses.
        """
        import pandas as pd

        rows = [
            {"graph": name}
            | study._findings()
            | {"finding": study.profile and study.profile.finding}
            for name, study in self._with_twins().items()
        ]
        return pd.DataFrame(rows)

    def plot(self, ax: Axes | None = None, kind: str = "box") -> Axes:
        """Draw the studies side by side.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure.
        kind : {"box", "cloud", "curves"}, default "box"
            What to draw: box plots of the shape `a`, the fitted rate `r` against `a`, or the cases
            by generation.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        from epinetcore.plots import growth

        return growth.draw(self._with_twins(), kind, ax)

    def _with_twins(self) -> dict[str, GrowthStudy]:
        named: dict[str, GrowthStudy] = {}
        for name, study in self.studies.items():
            named |= {name: study} | ({f"({name})": study.twin} if study.twin else {})
        return named

    def __repr__(self) -> str:
        columns = ["graph", "fitted", "median_a", "median_r", "verdict", "finding"]
        shown = self.to_frame()[columns].fillna({"finding": ""})
        table = shown.to_string(index=False, float_format="{:z.3f}".format)
        return f"Growth on {len(self.studies)} graphs, with twins in parentheses\n{table}"


def compare_growth(
    graphs: Mapping[str, GraphLike],
    model: Model | Mapping[str, Model] = DEFAULT_MODEL,
    runs: int = 10_000,
    max_fraction: float = 0.01,
    *,
    seed: int | None = None,
    twin: bool = True,
    executor: ExecutorLike | None = None,
    threads: int | None = None,
) -> GrowthComparison:
    """Compare the shape of early growth on several networks.

    This runs a `growth_study` on each network, all with the same seed.

    Parameters
    ----------
    graphs : dict of str to GraphLike
        The contact networks, by name.
    model : Model or dict of str to Model, default MaxBound(3)
        One model without reinfection for all the networks, or one for each name.
    runs : int, default 10000
        The number of epidemics on each network, and on each twin.
    max_fraction : float, default 0.01
        The share of the nodes at which an epidemic is stopped, above 0 and at most 1. The
        generation that reaches it is completed.
    seed : int, optional
        The random seed. By default a fresh one is drawn, and recorded in the result.
    twin : bool, default True
        Whether to fit curves on each network's configuration twin too.
    executor : ExecutorLike, optional
        A Dask `Client` or a `concurrent.futures` executor to do the work. By default it is done by
        threads on this machine.
    threads : int, optional
        The number of threads. By default, one for each core, or one for each task on an executor.
        It does not change the result.

    Returns
    -------
    GrowthComparison
        The studies by name, with a table and figures that compare them.
    """
    if not isinstance(graphs, Mapping) or not graphs:
        raise TypeError(f"graphs must be a dict of graphs by name, got {shown(graphs)}")
    models = model if isinstance(model, Mapping) else dict.fromkeys(graphs, model)
    if missing := [name for name in graphs if name not in models]:
        raise ValueError(f"model has no entry for the graph {shown(missing[0])}")
    checked = {name: (as_graph(graph), as_model(models[name])) for name, graph in graphs.items()}
    shared: dict[str, Any] = {"seed": seed_or_fresh(seed), "twin": twin, "threads": threads}
    shared["executor"] = executor
    return GrowthComparison(
        {name: growth_study(*pair, runs, max_fraction, **shared) for name, pair in checked.items()}
    )
