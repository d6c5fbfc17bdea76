"""Timing rivals in turns, so that a machine's changing speed falls on all of them alike."""

import gc
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from epinetcore import _core

Contender = Callable[[int], Any]
"""Does the work once, with the round's number as its seed, and returns what it made."""

ISAS = _core.supported_isas()[::-1]


@dataclass
class Record:
    """One entry per round."""

    costs: list[float] = field(default_factory=list)
    outputs: list[Any] = field(default_factory=list)

    @property
    def cost(self) -> float:
        return float(np.median(self.costs))

    def speed_up_over(self, other: "Record") -> float:
        return float(np.median(np.divide(other.costs, self.costs)))


def race(
    contenders: Mapping[str, Contender],
    rounds: int,
    units: Callable[[Any], float] = lambda _: 1,
    keep: Callable[[Any], Any] = lambda output: output,
) -> dict[str, Record]:
    """A cost is the seconds taken per unit of the output. `keep` reduces one that is large."""
    records = {name: Record() for name in contenders}
    for turn in range(rounds):
        for name in list(contenders)[:: -1 if turn % 2 else 1]:
            gc.collect()
            started = time.perf_counter()
            output = contenders[name](turn)
            records[name].costs.append((time.perf_counter() - started) / units(output))
            records[name].outputs.append(keep(output))
            del output  # so that the next turn does not pay for freeing it
    return records


def data() -> Path:
    if not (folder := os.environ.get("EPINETCORE_TEST_DATA")):
        raise SystemExit("set EPINETCORE_TEST_DATA to the folder of the public data sets")
    return Path(folder)


def on_each_isa(work: Contender) -> dict[str, Contender]:
    def on(isa: str) -> Contender:
        return mock.patch.dict(os.environ, EPINET_ISA=isa)(work)

    return {isa: on(isa) for isa in ISAS}


def require_same_epidemics(ours: Record, theirs: Record, n_nodes: int, peer: str) -> None:
    """Mean final sizes within four standard errors: of all outbreaks, and of the large ones."""
    first, second = (np.concatenate(record.outputs) for record in (ours, theirs))
    for least in (0, n_nodes / 10):
        a, b = first[first > least], second[second > least]
        error = np.sqrt(np.var(a if len(a) > len(b) else b, ddof=1) * (1 / len(a) + 1 / len(b)))
        if not abs(a.mean() - b.mean()) <= 4 * error:
            raise SystemExit(
                f"{peer} did other work: mean final size {b.mean():.1f} against {a.mean():.1f}, "
                f"with a standard error of {error:.1f}"
            )


def duration(seconds: float) -> str:
    for unit, size in [("s", 1), ("ms", 1e-3), ("µs", 1e-6)]:
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.{1 if ratio >= 3 else 2}f}×"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def verdict(ours: Record, theirs: Record, target: float) -> str:
    ratio = ours.speed_up_over(theirs)
    return f"{duration(ours.cost)}, {times(ratio)}{'' if ratio >= target else ' (short)'}"


def require(same_work: bool, what: str) -> None:
    if not same_work:
        raise SystemExit(f"the two sides did different work: {what}")
