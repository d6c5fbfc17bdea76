"""The daily series that R_t is estimated from, with the gaps and weeks of the counts filled in."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epinetcore._base.types import Flags, Floats
from epinetcore.fitting._renewal.inputs import Incidence
from epinetcore.fitting._renewal.sums import infectiousness, ratio, window_sums
from epinetcore.fitting._renewal.unseen import Completed, bias_from_earlier_cases
from epinetcore.fitting._renewal.weekly import daily_shares


@dataclass(frozen=True)
class Renewal:
    """The serial interval, the window, and the gamma prior of R_t."""

    chances: Floats
    window: int
    prior_shape: float
    prior_rate: float

    def caused_by(self, cases: Floats, shares: Floats) -> Floats:
        """The reports in each window that `cases` would lead to if R were 1."""
        return window_sums(shares * infectiousness(cases, self.chances), self.window)

    def mean(self, caused: Floats, causing: Floats) -> Floats:
        return (self.prior_shape + caused) / (self.prior_rate + causing)


@dataclass(frozen=True)
class Days:
    """A day's reported cases have the mean R_t × share × the infectiousness of earlier cases."""

    renewal: Renewal
    reported: Floats
    shares: Floats
    local: Completed
    imported: Completed

    @classmethod
    def of(
        cls, incidence: Incidence, renewal: Renewal, in_time: Floats, pattern: Floats | int = 1
    ) -> Days:
        """`in_time` is the share of each day's cases that is reported, `pattern` its weekday's."""
        step, counts = incidence.step, incidence.local.counts
        shape = np.full((len(counts), step), 1 / step)
        imported, _ = _by_day(incidence.imported, in_time, shape)
        local, shares = _by_day(counts, in_time * pattern, shape)
        # How much of a week is reported depends on how its cases are spread, and the reverse.
        for _ in range(0 if step == 1 else 1 if in_time.min() == 1 else 3):
            totals = local.counts.reshape(-1, step).sum(axis=1)
            prior = renewal.prior_shape, renewal.prior_rate
            shape = daily_shares(totals, imported.counts, renewal.chances, *prior)
            local, shares = _by_day(counts, in_time, shape)
        seen = shape * shares.reshape(shape.shape)
        split = np.where(seen.any(axis=1, keepdims=True), seen, shape)
        reported = np.nan_to_num(counts)[:, None] * ratio(split, split.sum(axis=1, keepdims=True))
        return cls(renewal, reported.ravel(), shares, local, imported)

    @property
    def cases(self) -> Floats:
        return self.local.counts + self.imported.counts

    @property
    def caused(self) -> Floats:
        return window_sums(self.reported, self.renewal.window)

    @cached_property
    def exposure(self) -> Floats:
        """The reports that each day would have if R were 1."""
        return self.shares * infectiousness(self.cases, self.renewal.chances)

    @property
    def causing(self) -> Floats:
        return window_sums(self.exposure, self.renewal.window)

    @property
    def mean(self) -> Floats:
        return self.renewal.mean(self.caused, self.causing)

    def bias_from_earlier_cases(self, first: int) -> tuple[Floats, Flags]:
        """`first` is the first day with a count."""
        counts = self.local.counts[first:], self.imported.counts[first:]
        bias, is_early = bias_from_earlier_cases(*counts, self.renewal.chances, self.renewal.window)
        return np.pad(bias, (first, 0)), np.pad(is_early, (first, 0))

    def variance_from_filling(self, dispersion: Floats) -> Floats:
        """The relative variance of each window's estimate, from the cases that were filled in."""
        renewal = self.renewal
        scatter = (self.local.scatter + self.imported.scatter) * dispersion
        error = renewal.caused_by(self.local.error + self.imported.error, self.shares)
        # No case has more than this share of its infectiousness within one window.
        reach = window_sums(renewal.chances, renewal.window).max()
        chance = reach * renewal.caused_by(scatter, self.shares**2)
        return np.asarray((error**2 + chance) / (renewal.prior_rate + self.causing) ** 2)

    def variance_over(self, draws: Floats) -> Floats:
        """The relative variance of each window's estimate, over rows of possible counts."""
        step = len(self.reported) // draws.shape[1]
        changes = np.repeat(ratio(draws, draws.mean(axis=0), 1), step, axis=1) - 1
        window = self.renewal.window
        first = max(int(changes.any(axis=0).argmax()) - window, 0)
        more = (changes * self.local.counts)[:, first:]
        caused, causing, shares = self.caused[first:], self.causing[first:], self.shares[first:]
        means = [
            self.renewal.mean(
                caused + window_sums(one * shares, window),
                causing + self.renewal.caused_by(one, shares),
            )
            for one in more
        ]
        return np.append(np.zeros(first), np.var(means, axis=0) / self.mean[first:] ** 2)


def _by_day(counts: Floats, shares: Floats, shape: Floats) -> tuple[Completed, Floats]:
    """The completed cases of each day, and the share of them that is expected in the counts."""
    step, is_known = shape.shape[1], ~np.isnan(counts)
    shares = shares * np.repeat(is_known, step)
    of_count = 1 - (shape * (1 - shares.reshape(shape.shape))).sum(axis=1)
    # Whatever came before the first known count is treated like the time before any series.
    first = int(is_known.argmax())
    known = Completed.of(np.nan_to_num(counts[first:]), of_count[first:].clip(min=0), step)
    parts = (np.append(np.zeros(first), one)[:, None] * shape for one in vars(known).values())
    return Completed(*(one.ravel() for one in parts)), shares
