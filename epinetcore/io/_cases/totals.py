"""Whether counts are running totals or new cases. The header and the values must agree."""

import itertools
from typing import NamedTuple

import numpy as np

from epinetcore._base.text import shown
from epinetcore.io._cases.records import Records, Selection
from epinetcore.io._files import words
from epinetcore.io._files.words import says, words_of

_ADVICE = "set cumulative to say which"


class _Movement(NamedTuple):
    n_changes: int
    n_falls: int
    is_rough: bool
    """Daily counts in fast growth never fall either, but then neither do their differences."""

    @property
    def falls_often(self) -> bool:
        return self.n_falls > 0.15 * self.n_changes

    @property
    def proves_totals(self) -> bool:
        return self.n_changes >= 25 and self.is_rough and self.n_falls <= 0.03 * self.n_changes


def are_totals(records: Records, alerts: list[str]) -> bool:
    claim = claimed_totals(records)
    name = shown("+".join(records.names))
    if records.series is None:
        if claim:
            raise ValueError(
                "the totals are of several series that no column tells apart; choose one with where"
            )
        return False

    own = _movement(records.counted)
    if claim:
        if own.n_falls >= 2 and own.n_falls > 0.3 * own.n_changes:
            raise ValueError(
                f"{name} sounds like running totals, but falls as new cases do; {_ADVICE}"
            )
        return True
    if claim is not None:
        if own.proves_totals and not own.n_falls and own.n_changes >= 40:
            raise ValueError(
                f"{name} sounds like new cases, but never falls, like running totals; {_ADVICE}"
            )
        return False
    if own.proves_totals or (own.falls_often and own.n_falls >= 3):
        return own.proves_totals
    everything = np.ones_like(records.chosen)
    seen = own if records.chosen.all() else _movement(records.selection(everything))
    return _by_values(seen, any(says(one, words.TOTAL) for one in records.names), alerts)


def _by_values(seen: _Movement, is_called_total: bool, alerts: list[str]) -> bool:
    if seen.falls_often or seen.n_changes == 0:
        return False
    if seen.proves_totals:
        return True
    how_often = "hardly ever" if seen.n_falls else "never"
    is_short, are_totals = seen.n_changes < 8, is_called_total and seen.n_changes >= 3
    if is_short:
        reading, other = ("totals", "new cases") if are_totals else ("new cases", "totals")
        alerts.append(
            f"the counts {how_often} fall, and were read as {reading}; "
            f"set cumulative if they are {other}"
        )
    if is_short or are_totals:
        return are_totals
    raise ValueError(
        f"the counts {how_often} fall, so they may be running totals or new cases in a growing "
        f"outbreak; {_ADVICE}"
    )


def claimed_totals(records: Records) -> bool | None:
    """Whether the headers of the counts say that they are totals, if they say anything."""
    claims = {_claim(name) for name in records.names} - {None}
    if len(claims) > 1:
        name = shown("+".join(records.names))
        raise ValueError(f"{name} adds running totals to new cases; choose one kind with count")
    return claims.pop() if claims else None


def _claim(name: str) -> bool | None:
    pairs = list(itertools.pairwise(["", *words_of(name), "cases"]))
    for before, word in pairs:
        if word in words.CUMULATIVE:
            return before not in words.NEGATIONS
    # "New" says nothing in New York.
    is_new = any(word in words.NEW and after in words.KNOWN for word, after in pairs)
    return False if is_new or says(name, words.PER_STEP) else None


def _movement(selection: Selection) -> _Movement:
    changes = []
    for counts in selection.parts:
        series = np.asarray(selection.series)
        if (blank := np.isnan(counts)).any():
            counts, series = counts[~blank], series[~blank]
        changes.append(np.diff(counts)[series[1:] == series[:-1]])
    steps = changes[0] if len(changes) == 1 else np.concatenate([[], *changes])
    is_rough = len(steps) > 1 and np.count_nonzero(np.diff(steps) < -1) >= (len(steps) - 1) / 4
    return _Movement(int(np.count_nonzero(steps)), int(np.count_nonzero(steps < 0)), bool(is_rough))
