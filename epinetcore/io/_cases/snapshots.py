"""Tables that give each date's total so far at every report, rather than its new cases."""

import numpy as np

from epinetcore._base.text import shown
from epinetcore._base.types import Flags, Floats
from epinetcore.io._cases.records import Records
from epinetcore.io._cases.totals import claimed_totals
from epinetcore.io._files import words

_ADVICE = "set cumulative to say which"
_ENOUGH_RISES = 8


def are_snapshots(records: Records, counts: Floats, starts: Flags, alerts: list[str]) -> bool:
    """`counts` are in runs, one for each date and series, in the order of their reports."""
    name, claim = shown("+".join(records.names)), claimed_totals(records)
    if starts.all() or counts.max() <= 0:
        return bool(claim)
    # New cases dwindle as the delay grows, and totals level off near their highest.
    firsts = np.flatnonzero(starts)
    lasts = np.append(firsts[1:], len(counts)) - 1
    peaks, is_long = np.maximum.reduceat(counts, firsts), lasts > firsts
    size = max(1, peaks[is_long].sum())
    lost = (peaks - counts[lasts]).sum() / size
    changes = np.diff(counts, prepend=0) * ~starts
    n_rises, levels_off = (changes > 0).sum(), np.abs(changes[lasts]).sum() <= 0.1 * size
    are_totals = lost <= 0.05 and n_rises >= _ENOUGH_RISES and levels_off

    if claim is not None:
        if claim and lost > 0.25:
            raise ValueError(f"{name} sounds like totals, but falls as new cases do; {_ADVICE}")
        if not claim and are_totals:
            raise ValueError(f"{name} sounds like new cases, but rises as totals do; {_ADVICE}")
        return claim
    if lost > 0.25 or counts.max() <= 1 or counts.min() < 0:
        return False
    # This is what epinowcast calls its totals.
    is_named = any(words.says(one, words.TOTAL | {"confirm"}) for one in records.names)
    if are_totals or (is_named and lost <= 0.05 and n_rises >= 3):
        return True
    if np.count_nonzero(changes) >= _ENOUGH_RISES or is_named or len(counts) > 2 * len(firsts) + 20:
        raise ValueError(
            f"{name} could hold each report's new cases or each date's total so far; {_ADVICE}"
        )
    alerts.append("the counts were read as each report's new cases; set cumulative if they are not")
    return False
