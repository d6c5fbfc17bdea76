"""Outbreaks on timed contacts, by thinning contacts that go on all the time."""

import math

import numpy as np
import pandas as pd

import epinetcore as enc
from reference.response import Run


class TimedRun(Run):
    """`records` lists (start, end, u, v, weight), without overlaps, on the run's own clock."""

    def __init__(self, n, records, *arguments, **keywords):
        self.records = records
        pairs = {(min(u, v), max(u, v)) for _, _, u, v, _ in records}
        self.most = max(weight for *_, weight in records)
        ties = [(u, v, None, self.most) for u, v in sorted(pairs)]
        super().__init__(n, ties, *arguments, **keywords)

    def meet(self, u, v, layer):
        for start, end, a, b, weight in self.records:
            is_on = {a, b} == {u, v} and start <= self.now < end
            if is_on and self.rng.random() < weight / self.most:
                super().meet(u, v, layer)

    def trace(self, u):
        result = self.now - self.tracing["delay"](self.rng)  # which must be fixed
        since = result - self.tracing.get("lookback", math.inf)
        everyone = self.ties[u]
        met = {
            a + b - u
            for start, end, a, b, _ in self.records
            if u in (a, b) and start < result and end > since
        }
        self.ties[u] = [tie for tie in everyone if tie[0] in met]
        super().trace(u)
        self.ties[u] = everyone


def played(records, start, period=None, passes=range(-2, 6)):
    shifts = [0] if period is None else [k * period for k in passes]
    return [(a + s - start, b + s - start, *rest) for s in shifts for a, b, *rest in records]


def random_records(n, n_pairs, span, seed):
    """Each pair meets one to four times."""
    rng, records = np.random.default_rng(seed), []
    pairs = np.transpose(np.triu_indices(n, 1))
    for u, v in rng.permutation(pairs)[:n_pairs].tolist():
        times = np.sort(rng.uniform(0, span, 2 * rng.integers(1, 5))).round(3).reshape(-1, 2)
        records += [
            (a, b, u, v, float(rng.choice([0.5, 1, 2]))) for a, b in times.tolist() if a < b
        ]
    return records


def contacts_of(records, **options):
    frame = pd.DataFrame(records, columns=["start", "end", "i", "j", "weight"][: len(records[0])])
    return enc.Contacts.from_frame(frame, weight=len(records[0]) > 4, **options)
