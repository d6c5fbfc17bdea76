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
    """

    def __init__(
        self, features: Floats, targets: Floats, folds: Counts, steps: int, seed: int
    ) -> None:
        self._means = _CrossFit(features, targets, folds, steps, stream(seed, "means"))
        errors = self._means.unseen - targets
        self._usual_errors = errors.std(axis=0)
        log_errors = np.log(np.abs(errors) / self._usual_errors + 0.02)
        self._errors = _CrossFit(features, log_errors, folds, steps // 4, stream(seed, "errors"))
        self.summaries = self._joined(self._means.unseen, self._errors.unseen)

    def summarise(self, features: Floats) -> Floats:
        return self._joined(self._means.predict(features), self._errors.predict(features))

    @staticmethod
    def error_ratios(gaps: Floats) -> Floats:
        """How much larger the errors are where the summaries are larger by `gaps`."""
        log_ratios = gaps[:, gaps.shape[1] // 2 :] / _WEIGHT_OF_ERRORS
        return np.asarray(np.exp(log_ratios.clip(-1, 1)))

    def _joined(self, means: Floats, log_errors: Floats) -> Floats:
        return np.hstack([means / self._usual_errors, _WEIGHT_OF_ERRORS * log_errors])


class _CrossFit:
    """A network for each fold, which never sees it. Else the posterior would be too narrow."""

    def __init__(
        self,
        features: Floats,
        targets: Floats,
        folds: Counts,
        steps: int,
        random: np.random.RandomState,
    ) -> None:
        self.unseen = np.empty_like(targets)
        self._networks = []
        with progress_bar(N_FOLDS, "regressions") as progress:
            for fold in range(N_FOLDS):
                rows = folds != fold
                self._networks.append(_trained(features[rows], targets[rows], steps, random))
                self.unseen[~rows] = _predicted(self._networks[-1], features[~rows])
                progress(fold + 1)

    def predict(self, features: Floats) -> Floats:
        return np.asarray(np.mean([_predicted(one, features) for one in self._networks], axis=0))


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
