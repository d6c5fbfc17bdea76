"""Growth studies of several graphs, side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from epinetcore._base.arguments import seed_or_fresh
from epinetcore._base.text import shown
from epinetcore._storage.saveable import Saveable
from epinetcore.graph import as_graph
from epinetcore.models import Model, as_model
from epinetcore.studies._growth.early_phase import DEFAULT_MODEL
from epinetcore.studies._growth.study import GrowthStudy, growth_study

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class GrowthComparison(Saveable):
    """Studies by name. You can also make one from studies that you already have."""

    studies: dict[str, GrowthStudy]

    def to_frame(self) -> pd.DataFrame:
        """One row per graph. A twin has its graph's name in parentheses."""
        import pandas as pd

        rows = [
            {"graph": name}
            | study._findings()
            | {"finding": study.profile and study.profile.finding}
            for name, study in self._with_twins().items()
        ]
        return pd.DataFrame(rows)

    def plot(self, ax: Axes | None = None, kind: str = "box") -> Axes:
        """Draws "box" plots of a, the (r, a) "cloud" or the growth "curves"."""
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
    graphs: Mapping[str, Any],
    model: Model | Mapping[str, Model] = DEFAULT_MODEL,
    runs: int = 10_000,
    max_fraction: float = 0.01,
    *,
    seed: int | None = None,
    twin: bool = True,
    executor: Any = None,
    threads: int | None = None,
) -> GrowthComparison:
    """A `growth_study` of each named graph, with one model for all or one for each name."""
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
