"""What results say when a record of timed contacts ends before its outbreaks do."""

import textwrap

import numpy as np
from numpy.typing import ArrayLike


def cut_short_in_words(cut_short: ArrayLike | None) -> str:
    """A sentence, or nothing if no run was cut short."""
    flags = np.ravel(False if cut_short is None else cut_short)
    if not flags.any():
        return ""
    share = f"{np.count_nonzero(flags):,} of the {len(flags):,} runs"
    return (
        f"The end of the record cut {'this outbreak' if len(flags) == 1 else share} short, while "
        "cases could still infect others, so only infections within the record are counted. With "
        "repeat, the contacts go on in a loop."
    )


def cut_short_lines(cut_short: ArrayLike | None) -> str:
    """The same, to end a printed summary."""
    return "".join(f"\n  {line}" for line in textwrap.wrap(cut_short_in_words(cut_short), 86))
