"""The reporting triangle: what was known of each recent date, at each recent time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from epinetcore._base.types import Counts, Floats
from epinetcore.fitting._nowcast.reports import DatedReports

MOST_DELAY = 120
"""In steps, like everything here. It bounds the work."""
BLOCK = 42
"""The dates whose counts are smoothed together."""
_HISTORY = 180
_FIRST_CASES = 5


@dataclass(frozen=True)
class Triangle:
    """Time runs backwards from today: a date has an age, and a report has a lag."""

    known: Floats
    """By age and lag, the cases of that date that had been reported by that time."""
    n_lags: int
    """The times whose reports show delays. The very first may hold a backlog, and does not."""
    oldest: int
    """The age of the first date."""
    longest: int
    """The longest delay that is allowed for."""
    step: int

    @classmethod
    def of(cls, reports: DatedReports, counts: Floats, max_delay: int | None) -> Triangle:
        ages, lags = reports.steps_ago(reports.dates), reports.steps_ago(reports.reported_on)
        n_lags = min(int(lags.max()), _HISTORY)
        delays = (ages - lags)[(lags < n_lags) & (counts > 0)]
        most = MOST_DELAY if max_delay is None else max_delay
        longest = int(delays[delays <= most].max(initial=0))
        oldest = int(ages.max())
        if 3 * longest > 2 * oldest:  # there may be longer delays than the table can show yet
            longest = min(most, 3 * oldest)
        added = np.zeros((n_lags + BLOCK * (longest // BLOCK + 1), n_lags + 1))
        kept = ages < len(added)
        np.add.at(added, (ages[kept], lags[kept].clip(max=n_lags)), counts[kept])
        known = added[:, ::-1].cumsum(axis=1)[:, ::-1]
        return cls(known, n_lags, oldest, longest, reports.step)

    @property
    def period(self) -> int:
        """The steps in a week."""
        return 7 // self.step

    @property
    def window(self) -> int:
        """How many dates a nowcast looks at."""
        return len(self.known) - self.n_lags

    @property
    def running_for(self) -> int:
        """The steps since reporting got under way, as far back as the triangle goes."""
        so_far = self.known.sum(axis=0)
        return int(np.count_nonzero(so_far >= min(_FIRST_CASES, so_far[0]))) - 1

    def within(self, ages: Counts, delays: Counts) -> Floats:
        """The cases of those dates that were reported within those delays."""
        return np.asarray(self.known[ages, (ages - delays).clip(max=self.n_lags)])

    def by_delay(self) -> tuple[Floats, Floats]:
        """By lag and delay, the cases that came in then, and those of their date until then."""
        lags = np.arange(self.n_lags)[:, None]
        ages = lags + np.arange(self.longest + 1)
        return self.known[ages, lags] - self.known[ages, lags + 1], self.known[ages, lags]
