"""From the fits of a growth study to a verdict in words."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np

from epinetcore._arguments import Floats
from epinetcore.fitting._growth_curves import MIN_GENERATIONS

if TYPE_CHECKING:
    from epinetcore.studies._growth import GrowthStudy

Verdict: TypeAlias = Literal["exponential", "sub-exponential", "undetermined"]

EXPONENTIAL_A = 0.9  # a polynomial would need degree 10 or more to reach it
_LEAST_RATE = 0.15  # on roads, Spricer and Trapman saw a near 1 with r of 0.1 or less
_LEAST_FITS = 20
_LEAST_SHARE = 0.01
_LEAST_LIMIT = 50
_CLEAR_OF_TWIN = 0.15


class Judgement(NamedTuple):
    verdict: Verdict
    explanation: str


def judge(study: GrowthStudy) -> Judgement:
    if doubt := _too_little_data(study) or _too_close_to_call(study):
        return Judgement("undetermined", f"The shape of early growth is undetermined: {doubt}")
    a = float(np.median(study.a))
    twin = _twin_a(study)
    beside = "" if twin is None else f", against {twin:.2f} on its configuration twin"
    if a >= EXPONENTIAL_A:
        return Judgement(
            "exponential",
            f"Early growth is exponential (median a = {a:.2f}{beside}), "
            "so R0 is meaningful on this network.",
        )
    return Judgement(
        "sub-exponential",
        f"Early growth is slower than exponential (median a = {a:z.2f}{beside}): cases per "
        f"generation grow {_shape_in_words(a)}. The reproduction number falls from the start, "
        "so R0 is not meaningful on this network.",
    )


def _shape_in_words(a: float) -> str:
    degree = 1 / (1 - a)
    if degree < 0.75:
        return "less than linearly"
    return "about linearly" if degree < 1.35 else f"like a polynomial of degree {degree:.1f}"


def _too_little_data(study: GrowthStudy) -> str | None:
    reached = study.runs - study.left_out["died_out"]
    needed = max(_LEAST_FITS, _LEAST_SHARE * study.runs)
    if study.limit < _LEAST_LIMIT:
        return (
            f"a limit of {study.limit} cases leaves too few generations to show a shape. "
            f"Raise max_fraction until it is at least {_LEAST_LIMIT} cases, or use a larger graph."
        )
    if reached < needed:
        remedy = "more runs" if reached > study.runs / 10 else "a more transmissible model"
        return (
            f"too few epidemics reach the limit of {study.limit:,} cases "
            f"({reached:,} of {study.runs:,}). Try {remedy}."
        )
    if study.left_out["too_few_generations"] > reached / 2:
        return (
            f"most epidemics reach the limit in too few generations (under {MIN_GENERATIONS}). "
            "Try a less transmissible model or a larger max_fraction."
        )
    if study.left_out["no_growth"] > reached / 2:
        return (
            "in most epidemics the generations do not grow at all, so r is too small to give one."
        )
    if len(study.a) < _LEAST_FITS:
        return f"too few epidemics could be fitted ({len(study.a)}). Try more runs."
    return None


def _too_close_to_call(study: GrowthStudy) -> str | None:
    a, r = float(np.median(study.a)), float(np.median(study.r))
    low, high = _median_interval(study.a)
    if high >= EXPONENTIAL_A and r < _LEAST_RATE:
        return (
            f"the growth rate (median r = {r:.2g}) is too small to tell exponential from "
            "polynomial growth. Try a more transmissible model."
        )
    if low < EXPONENTIAL_A <= high:
        return (
            f"the median a lies between {low:.2f} and {high:.2f}, on both sides of the "
            f"{EXPONENTIAL_A} that counts as exponential. Try more runs."
        )
    twin = _twin_a(study)
    if a < EXPONENTIAL_A and twin is not None and twin < min(EXPONENTIAL_A, a + _CLEAR_OF_TWIN):
        return (
            f"the median a is {a:z.2f}, but even the configuration twin gives {twin:z.2f}, so the "
            "slow growth need not come from the network's structure. The model may be close to "
            "its threshold, or the limit too large a share of the graph."
        )
    return None


def _twin_a(study: GrowthStudy) -> float | None:
    if study.twin is None or _too_little_data(study.twin):
        return None
    return float(np.median(study.twin.a))


def _median_interval(values: Floats) -> tuple[float, float]:
    """95%, from order statistics."""
    half_width = 1.96 * 0.5 / len(values) ** 0.5
    low, high = np.quantile(values, [0.5 - half_width, 0.5 + half_width])
    return float(low), float(high)
