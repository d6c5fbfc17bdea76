"""The whole number with the least loss, where each loss costs a fit to the whole series."""

from collections.abc import Callable

import numpy as np

_FIRST_TRIALS = 150  # so that a series of up to five months is searched in full
_LATER_TRIALS = 12


class BendSearch:
    """An even grid, refined only where it matters, so the trials hardly grow with the range."""

    def __init__(self, loss: Callable[[int], float], first: int, last: int) -> None:
        self._loss = loss
        self._losses: dict[int, float] = {}
        self._try_between(first, last, _FIRST_TRIALS)

    def best(self) -> int:
        return self._refined(lambda: min(sorted(self._losses), key=self._losses.__getitem__))

    def outermost_within(self, reach: float) -> tuple[int, int]:
        """The first and the last whose loss is at most `reach` above the least."""
        limit = self._losses[self.best()] + reach

        def plausible() -> list[int]:
            return [place for place, loss in self._losses.items() if loss <= limit]

        return self._refined(lambda: min(plausible())), self._refined(lambda: max(plausible()))

    def _refined(self, choose: Callable[[], int]) -> int:
        """Until both neighbours of the choice have been tried."""
        while True:
            tried, chosen = sorted(self._losses), choose()
            at = tried.index(chosen)
            before, after = tried[max(at - 1, 0)], tried[min(at + 1, len(tried) - 1)]
            if chosen - before <= 1 and after - chosen <= 1:
                return chosen
            self._try_between(before, after, _LATER_TRIALS)

    def _try_between(self, first: int, last: int, count: int) -> None:
        for place in np.linspace(first, last, count).round().astype(int).tolist():
            if place not in self._losses:
                self._losses[place] = self._loss(place)
