"""The counts that a growth fit uses: those given, or else the complete part of the rise."""

from typing import Any

import numpy as np

from epinetcore._base.text import time_text
from epinetcore.fitting._late_reports import incomplete_tail, is_end_of_a_wave
from epinetcore.fitting._observed import Observed
from epinetcore.fitting._rising_phase import rising_phase
from epinetcore.fitting._series import NothingToFitError, counts_with_gaps

LEAST_COUNTS = 5
_CHOICES = {  # by whether the start and the end were given; saved files hold these words
    (False, False): "the rising phase",
    (True, False): "the rising phase from the given start",
    (False, True): "from the start of the rise to the given end",
    (True, True): "as given",
}


def has_given_end(choice: str) -> bool:
    return choice in (_CHOICES[False, True], _CHOICES[True, True])


def late_counts(everything: Observed) -> int:
    """How many of the last counts to set aside as incompletely reported."""
    n_late = incomplete_tail(everything)
    return 0 if not n_late or is_end_of_a_wave(everything, n_late) else n_late


def rise_and_after(everything: Observed, window: Observed, choice: str) -> Observed:
    """The window and, unless its end was given, half as long again, to take in the peak."""
    first, last = everything.index.get_indexer(window.index[[0, -1]])
    if not has_given_end(choice):
        last += len(window) // 2
    return everything.part(first, first + np.flatnonzero(everything.known[first : last + 1])[-1])


def windowed(counts: Any, start: Any, end: Any) -> tuple[Observed, Observed, str]:
    """All the counts, those in the window, and how the window was chosen."""
    everything = Observed.of("counts", counts, LEAST_COUNTS)
    dayfirst = getattr(counts, "attrs", {}).get("dayfirst")
    given = everything.between(*(everything.in_iso_form(one, dayfirst) for one in (start, end)))
    counts_with_gaps("the window", given.counts, LEAST_COUNTS)
    if end is None:
        complete = given.part(0, max(len(given) - late_counts(everything), 0) - 1)
        # With too few left, the late ones stay in, and the fit cautions against them.
        given = complete if (complete.counts > 0).sum() >= LEAST_COUNTS else given
    window = rising_phase(given, start is not None, end is not None, LEAST_COUNTS)
    if window.known.sum() < LEAST_COUNTS:
        if window.index[-1] <= given.index[given.counts > 0][:2][-1]:
            raise NothingToFitError(
                "the counts are falling from the start, so there is no rise to fit"
            )
        subject = "the rising phase" if end is None else "the window"
        raise NothingToFitError(
            f"{subject}, {time_text(window.index[0])} to {time_text(window.index[-1])}, is too "
            f"short: a fit needs {LEAST_COUNTS} counts; choose a window with start and end"
        )
    return everything, window, _CHOICES[start is not None, end is not None]
