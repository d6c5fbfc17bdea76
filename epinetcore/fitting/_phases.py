"""The phases of a rise: exponential growth, and the lower rates to which it gave way."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._bends import LEAST_PHASE, Bend, best_bend, fit_arc, fit_line
from epinetcore.fitting._correlation import allowing_for_correlation
from epinetcore.fitting._growth_forms import Form
from epinetcore.fitting._noise import Noise
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._rising_phase import rising_phase
from epinetcore.fitting._window import LEAST_COUNTS, late_counts

_MOST_BENDS = 3
# To split off a first phase, which might else be the start of testing.
_LEAST_CASES, _LEAST_DAYS = 100, 10
_QUADRATIC = 0.55  # with a margin for chance; lattices of up to three dimensions stay below it
_CUBIC = 2 / 3  # the shape a; a steeper polynomial is hard to tell from an exponential that slows
_NEARLY_EXPONENTIAL = 0.85
_SKIP_FACTOR, _SKIP_REACH = 20, 8
_SOME_EVIDENCE, _STRONG_EVIDENCE = 3, 6.5  # differences in AICc, between independent counts


@dataclass(frozen=True)
class Phases:
    span: Observed
    """The counts that were searched, which leave out any that look incompletely reported."""
    bends: list[Bend]
    """In order of time."""
    finding: str
    """As in `Slowdown`."""
    is_cut_short: bool
    """Whether the span lost counts as incompletely reported."""

    @classmethod
    def of(cls, everything: Observed, span: Observed, likelihood: str) -> Phases:
        n_complete = len(everything) - late_counts(everything)
        n_complete -= everything.index.get_loc(span.index[0])
        is_cut_short = n_complete < len(span)
        otherwise = "late-reports" if is_cut_short else "no-slowing"
        if span.known[: max(n_complete, 0)].sum() < LEAST_COUNTS:
            return cls(span, [], otherwise, is_cut_short)
        span = span.part(0, n_complete - 1)

        rise = rising_phase(span, keep_start=True, keep_end=False, least=LEAST_COUNTS)
        counts = _without_skipped_reports(span.counts)
        in_rise = best_bend(noise := Noise(likelihood, counts[: len(rise)]))
        bend = in_rise if len(rise) == len(span) else best_bend(Noise(likelihood, counts))
        bend = bend if bend and bend.is_clear else in_rise
        has_peaked = bool(bend and bend.is_clear) and len(span) - len(rise) >= len(rise) // 3
        if _is_polynomial(noise, in_rise, has_peaked):
            return cls(span, [], "never-exponential", is_cut_short)
        bends: list[Bend] = []
        while bend and bend.is_clear:  # what came before a bend may itself have one
            bends = [bend, *bends[-_MOST_BENDS + 1 :]]
            bend = best_bend(Noise(likelihood, counts[: bend.place + 1]))
            first = counts[: bend.place + 1 if bend else 0]
            if np.nansum(first) < _LEAST_CASES or len(first) * span.step < _LEAST_DAYS:
                break
        return cls(span, bends, "slowed" if bends else otherwise, is_cut_short)

    def within(self, counts: Observed) -> list[Observed]:
        """These counts, which start where the span does, cut at the bends.

        A last piece that is too short to have a rate is left out.
        """
        cuts = [0, *(bend.place + 1 for bend in self.bends), len(counts)]
        pieces = [counts.part(first, end - 1) for first, end in pairwise(cuts)]
        return [piece for piece in pieces if piece.known.sum() >= LEAST_PHASE]


def _without_skipped_reports(counts: Floats) -> Floats:
    """A count far below others on both sides would pass for noise large enough to hide a bend."""
    import pandas as pd

    series = pd.Series(counts)
    before, after = (one.rolling(_SKIP_REACH, 1).max() for one in (series, series[::-1]))
    around = np.minimum(before.to_numpy(), after.to_numpy()[::-1])
    return np.where(_SKIP_FACTOR * (counts + 2) < around, np.nan, counts)


def _is_polynomial(rise: Noise, bend: Bend | None, has_peaked: bool) -> bool:
    """Whether the rise slows smoothly from its start, which a bend would only imitate."""
    if len(rise.values) < LEAST_COUNTS:
        return False
    form = Form("incidence", len(rise.counts))
    free = form.fit(rise)
    a = free.profile.best[0]
    polynomial = free if a <= _CUBIC else form.fit(rise, _CUBIC)
    widening = allowing_for_correlation(free, drift=False).profile.widening([1, 0, 0])
    margin = _STRONG_EVIDENCE * widening
    # A wave that starts exponentially, and slows by degrees to a peak, mimics a steep polynomial.
    best = min(free.aicc, polynomial.aicc)
    if has_peaked and a > _QUADRATIC and fit_arc(rise).aicc - best < margin:
        return False
    if not bend or not bend.is_clear:
        return bool(fit_line(rise).aicc - polynomial.aicc > _SOME_EVIDENCE * widening)
    is_steep_polynomial = a < _NEARLY_EXPONENTIAL and free.aicc + margin < bend.fit.aicc
    return bool(polynomial.aicc - margin < bend.fit.aicc or is_steep_polynomial)
