"""The finding, in words. An estimate that the counts do not support is left out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

_WIDEST = 4  # the ratio of an interval's ends
MISFIT = (
    "The curve of a single SIR epidemic does not describe these counts, so it gives no estimate of "
    "R0 or of the population. A plateau, a second wave, a long tail, a change in control or "
    "testing, or chance in a slow epidemic can each be the cause."
)


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    @property
    def is_determined(self) -> bool:
        return bool(np.isfinite(self.value)) and is_determined(self.low, self.high)

    def __str__(self) -> str:
        if self.is_determined:
            return f"{_number(self.value)} ({_number(self.low)} to {_number(self.high)})"
        if np.isinf(self.high):
            return f"anything above {_number(self.low)}"
        return f"anything from {_number(self.low)} to {_number(self.high)}"


def is_determined(low: float, high: float) -> bool:
    return high < _WIDEST * low


def _number(value: float) -> str:
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def finding(estimates: dict[str, Estimate], unit: str) -> str:
    r0, n, rate = estimates["r0"], estimates["n"], estimates["growth_rate"]
    if r0.is_determined and n.is_determined:
        sentences = [f"R0 is {r0}, in an effective population of {n}."]
    elif r0.is_determined:
        sentences = [f"R0 is {r0}. The effective population is not determined: it could be {n}."]
    elif n.is_determined:
        sentences = [
            f"These counts do not determine R0, which could be {r0}.",
            f"The effective population is {n}.",
        ]
    else:
        sentences = [
            "These counts do not determine R0 or the effective population.",
            f"R0 could be {r0}, and the population {n}.",
        ]
    verb = "is" if rate.is_determined else "could be"
    sentences.append(f"The early growth rate {verb} {rate} per {unit}.")
    if all(estimates[name].is_determined for name in ("r0", "a", "b")):
        sentences.append(f"The rate a is {estimates['a']}, and b is {estimates['b']}.")
    sentences.append(
        "These are 95% intervals. They hold if there is no latent period, and if only a shortage "
        "of susceptibles slows the epidemic."
    )
    return " ".join(sentences)
