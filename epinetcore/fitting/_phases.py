"""The phases of a rise: exponential growth, and the lower rates to which it gave way."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epinetcore.fitting._bends import LEAST_PHASE, Bend, best_bend, fit_arc, fit_line
from epinetcore.fitting._correlation import allowing_for_correlation
from epinetcore.fitting._growth_forms import Form
from epinetcore.fitting._noise import Noise
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._rising_phase import rising_phase
from epinetcore.fitting._window import LEAST_COUNTS, late_counts

_MOST_BENDS = 3
_LEAST_CASES = 100  # to split off a first phase, which might else be the start of testing
_QUADRATIC = 0.55  # with a margin for chance; lattices of up to three dimensions stay below it
_CUBIC = 2 / 3  # the shape a; a steeper polynomial is hard to tell from an exponential that slows
_NEARLY_EXPONENTIAL = 0.85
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
        in_rise = best_bend(Noise(likelihood, rise.counts))
        if _is_polynomial(Noise(likelihood, rise.counts), in_rise):
            return cls(span, [], "never-exponential", is_cut_short)
        bend = in_rise if len(rise) == len(span) else best_bend(Noise(likelihood, span.counts))
        bend = bend if bend and bend.is_clear else in_rise
        bends: list[Bend] = []
        while bend and bend.is_clear:  # what came before a bend may itself have one
            bends = [bend, *bends[-_MOST_BENDS + 1 :]]
            bend = best_bend(Noise(likelihood, span.counts[: bend.place + 1]))
            if bend and np.nansum(span.counts[: bend.place + 1]) < _LEAST_CASES:
                break
        return cls(span, bends, "slowed" if bends else otherwise, is_cut_short)

    def within(self, counts: Observed) -> list[Observed]:
        """These counts, which start where the span does, cut at the bends.

        A last piece that is too short to have a rate is left out.
        """
        cuts = [0, *(bend.place + 1 for bend in self.bends), len(counts)]
        pieces = [counts.part(first, end - 1) for first, end in pairwise(cuts)]
        return [piece for piece in pieces if piece.known.sum() >= LEAST_PHASE]


def _is_polynomial(rise: Noise, bend: Bend | None) -> bool:
    """Whether the rise slows smoothly from its start, which a bend would only imitate."""
    if len(rise.values) < LEAST_COUNTS:
        return False
    form = Form("incidence", len(rise.counts))
    free = form.fit(rise)
    a = free.profile.best[0]
    polynomial = free if a <= _CUBIC else form.fit(rise, _CUBIC)
    widening = allowing_for_correlation(free, drift=False).profile.widening([1, 0, 0])
    # A wave that starts exponentially and then slows by degrees looks like a steep polynomial.
    best = min(free.aicc, polynomial.aicc)
    if a > _QUADRATIC and fit_arc(rise).aicc - best < _SOME_EVIDENCE * widening:
        return False
    if not bend or not bend.is_clear:
        return bool(fit_line(rise).aicc - polynomial.aicc > _SOME_EVIDENCE * widening)
    margin = _STRONG_EVIDENCE * widening
    is_steep_polynomial = a < _NEARLY_EXPONENTIAL and free.aicc + margin < bend.fit.aicc
    return bool(polynomial.aicc - margin < bend.fit.aicc or is_steep_polynomial)
