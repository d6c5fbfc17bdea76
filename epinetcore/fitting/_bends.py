"""Where a straight line through the logarithm of the counts bends downwards."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from epinetcore._base.types import Floats
from epinetcore.fitting._bend_search import BendSearch
from epinetcore.fitting._correlation import allowing_for_correlation
from epinetcore.fitting._likelihood_profile import minimise
from epinetcore.fitting._noise import CurveFit, Noise, fit_curve

LEAST_PHASE = 4
_COST_OF_A_DROP = 10  # in deviance; it is high, since a drop can be tried at every time


@dataclass(frozen=True)
class Bend:
    place: int
    """The last position of the earlier phase."""
    earliest: int
    latest: int
    fit: CurveFit
    """The parameters are the log at the start, the rates before and after, and any drop."""
    is_clear: bool


def fit_line(noise: Noise, bend: int | None = None, drops: bool = False) -> CurveFit:
    return _fit_logs(_design(len(noise.counts), bend, drops), noise)


def fit_arc(noise: Noise) -> CurveFit:
    """Growth whose rate changes by as much in each step."""
    return _fit_logs(np.vander(np.linspace(0, 1, len(noise.counts)), 3), noise)


def _fit_logs(design: Floats, noise: Noise) -> CurveFit:
    return fit_curve(lambda p: np.exp(design @ p), _rough_fit(design, noise)[0], noise)


def best_bend(noise: Noise) -> Bend | None:
    """None if there are too few counts to try one.

    Counts by date of infection drop at once when transmission does, so the line may also step down.
    """
    known, n = np.flatnonzero(noise.known), len(noise.counts)
    if len(known) <= 2 * LEAST_PHASE:
        return None

    def search(fit: Callable[[Floats], tuple[Floats, float]], cost: float) -> _Search:
        drops: dict[int, bool] = {}
        straight = fit(_design(n, None))[1]

        def loss(bend: int) -> float:
            (line, plain), (stepped, dropping) = (fit(_design(n, bend, d)) for d in (False, True))
            plain = plain if line[1] > line[2] else straight  # a bend upwards does not count
            drops[bend] = stepped[1] > stepped[2] and stepped[3] < 0 and dropping + cost < plain
            return dropping + cost if drops[bend] else plain

        return BendSearch(loss, int(known[LEAST_PHASE - 1]), int(known[-LEAST_PHASE - 1])), drops

    # All bends are compared at one dispersion, that around a first guess.
    guess = search(lambda design: _rough_fit(design, noise), 0)[0].best()
    around = fit_line(noise, guess, drops=True)
    scale = around.profile.scale

    def exact_fit(design: Floats) -> tuple[Floats, float]:
        start = _rough_fit(design, noise)[0]
        return minimise(lambda p: around.noise.residuals(np.exp(design @ p)), start)

    found, drops = search(exact_fit, _COST_OF_A_DROP * scale)
    place = found.best()
    fit = fit_line(noise, place, drops[place])
    _, before, after, *_ = fit.profile.best
    critical = fit.profile.critical_rise(0.95)

    # Moving the bend changes the curve as a drop does, so correlation blurs both alike.
    blur = allowing_for_correlation(fit_line(noise, place, True)).profile.widening([0, 0, 0, 1])
    earliest, latest = found.outermost_within(critical * scale * blur)
    change = np.array([0, 1, -1, -1 / n])[: len(fit.profile.best)]
    widening = allowing_for_correlation(fit, drift=False).profile.widening(change)
    gain = exact_fit(_design(n, None))[1] - exact_fit(_design(n, place, drops[place]))[1]
    # Twice the critical rise, since the best of many bends is being tested.
    is_clear = before > max(after, 0) and gain > 2 * critical * scale * widening
    return Bend(place, earliest, latest, fit, bool(is_clear))


_Search = tuple[BendSearch, dict[int, bool]]


def _design(n: int, bend: int | None, drops: bool = False) -> Floats:
    t = np.arange(n, dtype=np.float64)
    if bend is None:
        return np.column_stack([np.ones(n), t])
    columns = [np.ones(n), np.minimum(t, bend), np.maximum(t - bend, 0), t > bend]
    return np.column_stack(columns[: 3 + drops])


def _rough_fit(design: Floats, noise: Noise) -> tuple[Floats, float]:
    """Least squares on the logs, in which small counts weigh less."""
    above_zero = noise.values + (0.5 if noise.likelihood != "log" or not noise.values.all() else 0)
    weights = (1 / above_zero + 0.05) ** -0.5
    rows, logs = design[noise.known] * weights[:, None], np.log(above_zero) * weights
    best = np.linalg.lstsq(rows, logs)[0]
    return np.asarray(best, np.float64), float(((rows @ best - logs) ** 2).sum())
