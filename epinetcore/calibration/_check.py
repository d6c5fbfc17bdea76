"""Whether a fit can be trusted."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from epinetcore._base.types import Floats
from epinetcore._storage.saveable import Saveable
from epinetcore.calibration._data import CaseData
from epinetcore.calibration._estimator import CHECKED_LEVEL, Estimator, Posterior
from epinetcore.calibration._features import Features
from epinetcore.calibration._library import Library
from epinetcore.calibration._prior import Prior, shortest_interval
from epinetcore.calibration._regression import nearest
from epinetcore.calibration._words import listed, misfit_in_words, scatter_in_words, value_in_words

if TYPE_CHECKING:
    import pandas as pd

_UNINFORMED = 0.8  # of the prior's spread
_UNUSUAL = 0.025
_EDGE = 0.05  # of the prior, at each end
_TIED, _WIDE = 0.85, 0.45  # a correlation, between posteriors with this much of the priors' spread
_SHARES = {"rewire", "reporting", "coverage", "share", "sensitivity", "efficacy", "p", "recovery"}


@dataclass(frozen=True, repr=False, eq=False)
class CalibrationCheck(Saveable):
    """Whether the intervals of a `Calibration` hold, and whether its model describes the counts.

    Attributes
    ----------
    coverage : dict of str to float
        For each parameter, the share of held-out simulations whose 90% interval held its true
        value. They were simulated from the priors and counted like your data, and took no part in
        the fit.
    coverage_nearby : dict of str to float
        The same for the quarter of them that are most like your counts.
    n_held_out : int
        The number of held-out simulations.
    spread : dict of str to float
        The spread of each posterior as a share of the prior's. Near 1, the counts taught nothing.
    uninformed : list of str
        The parameters whose spread is above 0.8, so that their intervals mostly repeat the priors.
    at_edge : list of str
        The parameters whose posterior presses on an end of a prior that could be wider.
    resemblance : float
        The share of held-out simulations that are at least as unusual as your counts. It is a
        p-value for the model with its priors.
    resembles : bool
        False if your counts are more unusual than all of them. The estimates then mean little.
    cautions : list of str
        A sentence on each reason to doubt the fit. It is empty if there is none.
    """

    coverage: dict[str, float]
    coverage_nearby: dict[str, float]
    n_held_out: int
    spread: dict[str, float]
    uninformed: list[str]
    at_edge: list[str]
    resemblance: float
    resembles: bool
    cautions: list[str]
    _first_format = 2

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the checks on each parameter.

        Returns
        -------
        DataFrame
            A row for each fitted parameter, with the columns coverage, coverage_nearby, spread,
            informed and at_edge.
        """
        import pandas as pd

        table = pd.DataFrame(
            {name: getattr(self, name) for name in ("coverage", "coverage_nearby", "spread")}
        )
        return table.assign(
            informed=~table.index.isin(self.uninformed), at_edge=table.index.isin(self.at_edge)
        ).rename_axis("parameter")

    @property
    def _is_typical(self) -> bool:
        """If not, the first of the cautions says so."""
        return self.resemblance > _UNUSUAL

    @property
    def _coverage_in_words(self) -> str:
        low, high = (f"{extreme(self.coverage.values()):.0%}" for extreme in (min, max))
        shares = low if low == high else f"{low[:-1]} to {high}"
        return (
            f"In {self.n_held_out:,} simulated outbreaks that were held out of the fit, the 90% "
            f"intervals held the true value {shares} of the time."
        )

    @property
    def _assurances(self) -> list[str]:
        likeness = (
            f"The counts look like the model's own: {self.resemblance:.0%} of those outbreaks are "
            "more unusual."
        )
        return [self._coverage_in_words, *[likeness] * self._is_typical]

    def __repr__(self) -> str:
        paragraphs = self._assurances
        paragraphs += [f"Caution: {caution}" for caution in self.cautions]
        table = self.to_frame().rename_axis(None).to_string(float_format="{:.2f}".format)
        return "\n".join([*(textwrap.fill(text, 100) for text in paragraphs), table])


def check(library: Library, data: CaseData, posterior: Posterior) -> CalibrationCheck:
    estimator, names = Estimator.of(library, data), list(library.priors)
    summaries, are_covered, strangeness = estimator.held_out
    nearby = nearest(((summaries - posterior.summary) ** 2).sum(axis=1), len(summaries) // 4)
    coverage, coverage_nearby, spread = (
        dict(zip(names, values.tolist(), strict=True))
        for values in (
            are_covered.mean(axis=0),
            are_covered[nearby].mean(axis=0),
            posterior.ranks.std(axis=0) * 12**0.5,
        )
    )
    uninformed = [name for name in names if spread[name] > _UNINFORMED]
    edges = {
        name: edge
        for (name, prior), ranks in zip(library.priors.items(), posterior.ranks.T, strict=True)
        if (edge := _edge_pressed(name, prior, ranks, data))
    }
    resemblance = float(np.mean(strangeness >= posterior.strangeness))
    own = Features.of(data.counts[None], data)
    alike = estimator.features.take(posterior.rows[: estimator.n_draws])

    cautions = []
    if resemblance <= _UNUSUAL:
        cautions.append(misfit_in_words(data, own, alike, resemblance))
    cautions += scatter_in_words(data, own, alike, library.of_reports.given)
    cautions += edges.values()
    cautions += _undercoverage(coverage, len(summaries), "")
    cautions += _undercoverage(coverage_nearby, len(nearby), " most like these counts")
    if uninformed:
        result = "its interval mostly repeats its prior"
        if len(uninformed) > 1:
            result = "their intervals mostly repeat their priors"
        cautions.append(f"The counts say little about {listed(uninformed)}, so {result}.")
    cautions += _ties(names, posterior.ranks)
    return CalibrationCheck(
        coverage,
        coverage_nearby,
        len(summaries),
        spread,
        uninformed,
        list(edges),
        resemblance,
        resemblance > 0,
        cautions,
    )


def _edge_pressed(name: str, prior: Prior, ranks: Floats, data: CaseData) -> str:
    low, high = shortest_interval(ranks, CHECKED_LEVEL)
    is_share = bool(_SHARES & {name.partition(".")[0], name.rpartition(".")[2]})
    least, most = prior.ends
    # A flat posterior reaches both ends, and then only a clear rise toward one counts.
    crowded = _EDGE * (2.5 if ranks.std() * 12**0.5 > _UNINFORMED else 1.3)
    ends = [
        ("lower", least, ranks, low, least in (0, 1 if prior.is_whole else 0) and name != "start"),
        ("upper", most, 1 - ranks, 1 - high, is_share and most == 1),
    ]
    for side, end, distances, gap, is_natural in ends:
        if not is_natural and np.mean(distances < _EDGE) > crowded and gap < 0.1 * (high - low):
            return (
                f"The posterior of {name} presses on the {side} end of its prior, "
                f"{value_in_words(name, end, data)}, so the true value may lie beyond it. Widen "
                "the prior, unless you are sure of it."
            )
    return ""


def _undercoverage(coverage: dict[str, float], count: int, which: str) -> Iterator[str]:
    least = CHECKED_LEVEL - 3 * np.sqrt(CHECKED_LEVEL * (1 - CHECKED_LEVEL) / count)
    if short := [f"{name} in {share:.0%}" for name, share in coverage.items() if share < least]:
        yield (
            f"The intervals are too narrow: of the held-out simulations{which}, the 90% intervals "
            f"held {listed(short)}. Use more simulations, or narrower priors."
        )


def _ties(names: list[str], ranks: Floats) -> Iterator[str]:
    for first, second in itertools.combinations(range(len(names)), 2):
        pair = ranks[:, [first, second]]
        is_wide = pair.std(axis=0).min() * 12**0.5 > _WIDE
        if is_wide and abs(tie := np.asarray(np.corrcoef(pair.T))[0, 1]) > _TIED:
            yield (
                f"The counts cannot separate {names[first]} from {names[second]}: a higher value "
                f"of one fits as well with a {'higher' if tie > 0 else 'lower'} value of the "
                "other, so both lean on their priors."
            )
