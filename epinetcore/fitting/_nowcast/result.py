"""The nowcast as users see it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from epinetcore._base.types import DataFrame, Floats, TimeLike
from epinetcore._storage.saveable import Saveable
from epinetcore.fitting._nowcast.draws import outstanding
from epinetcore.fitting._nowcast.reports import DatedReports
from epinetcore.fitting._nowcast.triangle import Triangle

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class Nowcast(Saveable):
    reporting_delay: Floats
    cautions: list[str]
    _reports: DatedReports
    _latest: Floats

    @property
    def _draws(self) -> Floats:
        totals = self._reports.totals().astype(np.float64)
        draws = np.tile(totals, (len(self._latest), 1))
        draws[:, -self._latest.shape[1] :] = self._latest
        return draws

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        draws = self._draws
        lower, upper = np.quantile(draws, [0.025, 0.975], axis=0, method="inverted_cdf")
        columns = {"reported": self._reports.totals(), "mean": draws.mean(axis=0)}
        return pd.DataFrame(columns | {"lower": lower, "upper": upper}, self._reports.index())


def nowcast(reports: DataFrame, as_of: TimeLike | None = None) -> Nowcast:
    known = DatedReports.of(reports, as_of)
    triangle = Triangle.of(known, known.counts.clip(min=0).astype(np.float64), None)
    late = outstanding(triangle, np.random.default_rng(1))
    latest = known.totals()[-len(late.mean) :] + late.draws[:, ::-1]
    return Nowcast(np.diff(late.by_delay / late.by_delay[-1], prepend=0), [], known, latest)
