"""The two regressions: a global one that summarises counts, and a local one that adjusts draws."""

from __future__ import annotations

import warnings
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np

from epinetcore._base.progress import progress_bar
from epinetcore._base.types import Counts, Floats
from epinetcore.calibration._streams import stream

N_FOLDS = 5
_LAYERS = 64, 64, 64
_BATCH = 128
_SCHEDULE = (
    (6e-3, 0.55),
    (2e-3, 0.27),
    (4e-4, 0.18),
)  # learning rates, and shares of the steps
_WEIGHT_OF_ERRORS = 3  # so that errors which differ by 40% are as far apart as one usual error
_PENALTIES = np.array([0.1, 1, 10, 100, 1000, 10_000])


@cache
def _thread_pools() -> Any:
    import sklearn.linear_model  # noqa: F401 (loads the libraries that are to be limited)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def on_one_thread() -> AbstractContextManager[Any]:
    """Linear algebra on several threads would round differently, and is no faster at this size."""
    limit: AbstractContextManager[Any] = _thread_pools().limit(limits=1, user_api="blas")
    return limit


class Summariser:
    """Small neural networks, which learn the targets' means given the features, and their errors.

    Counts with the same estimate may hold much information or none, so both make up the summary.
    Each network for the means leaves out one fold, so that no simulation is summarised by one that
    has seen it. That would make the posterior too narrow.
    """

    def __init__(
        self, features: Floats, targets: Floats, folds: Counts, steps: int, seed: int
    ) -> None:
        means = np.empty_like(targets)
        self._for_means = []
        with progress_bar(N_FOLDS, "regressions") as progress:
            for fold in range(N_FOLDS):
                rows, random = folds != fold, stream(seed, f"regression {fold}")
                self._for_means.append(_trained(features[rows], targets[rows], steps, random))
                means[~rows] = _predicted(self._for_means[-1], features[~rows])
                progress(fold + 1)
        self._usual_errors = (means - targets).std(axis=0)
        log_errors = np.log(np.abs(means - targets) / self._usual_errors + 0.02)
        self._for_errors = _trained(features, log_errors, steps // 3, stream(seed, "errors"))
        self.summaries = self._joined(means, features)

    def summarise(self, features: Floats) -> Floats:
        means = np.mean([_predicted(one, features) for one in self._for_means], axis=0)
        return self._joined(means, features)

    def _joined(self, means: Floats, features: Floats) -> Floats:
        log_errors = _predicted(self._for_errors, features)
        return np.hstack([means / self._usual_errors, _WEIGHT_OF_ERRORS * log_errors])


def _trained(features: Floats, targets: Floats, steps: int, random: np.random.RandomState) -> Any:
    """On a fixed schedule, since stopping early would let rounding errors change the result."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    network = MLPRegressor(
        hidden_layer_sizes=_LAYERS,
        alpha=0.01,
        batch_size=_BATCH,
        max_iter=1,
        shuffle=False,
        warm_start=True,
        random_state=random,
    )
    targets = targets[:, 0] if targets.shape[1] == 1 else targets
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.filterwarnings("error", "Training interrupted")
        for rate, share in _SCHEDULE:
            rows = random.randint(len(features), size=_BATCH * round(share * steps))
            try:
                network.set_params(learning_rate_init=rate).fit(features[rows], targets[rows])
            except UserWarning:  # scikit-learn would swallow Ctrl-C, and go on half trained
                raise KeyboardInterrupt from None
    return network


def _predicted(network: Any, features: Floats) -> Floats:
    return np.asarray(network.predict(features).reshape(len(features), -1))


def local_fit(offsets: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """The targets' mean where the offsets are 0, and each row's error when it is left out."""
    from sklearn.linear_model import RidgeCV

    ridge = RidgeCV(_PENALTIES, store_cv_results=True, alpha_per_target=True).fit(offsets, targets)
    chosen = np.searchsorted(_PENALTIES, np.atleast_1d(ridge.alpha_))
    squares = ridge.cv_results_.reshape(*targets.shape, -1)[:, np.arange(len(chosen)), chosen]
    signs = np.sign(targets - ridge.predict(offsets).reshape(targets.shape))
    return np.atleast_1d(ridge.intercept_), signs * np.sqrt(squares)


def nearest(distances: Floats, count: int) -> Counts:
    """In order. Ties are broken by position, and not by rounding errors."""
    distances = distances.round(7)
    count = min(count, len(distances))
    within = np.flatnonzero(distances <= np.partition(distances, count - 1)[count - 1])
    return within[np.argsort(distances[within], kind="stable")[:count]]
