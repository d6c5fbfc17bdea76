"""From the fits of a growth study to a verdict in words."""

from __future__ import annotations

from typing import Literal, NamedTuple, Protocol, TypeAlias

import numpy as np

from epinetcore._base.text import counted
from epinetcore._base.types import Floats
from epinetcore.fitting._growth_curves import MIN_GENERATIONS
from epinetcore.models import Model
from epinetcore.studies._profile.profile import ReproductionProfile

Verdict: TypeAlias = Literal["exponential", "sub-exponential", "undetermined"]

EXPONENTIAL_A = 0.9  # a polynomial would need degree 10 or more to reach it
_LEAST_RATE = 0.15  # on roads, Spricer and Trapman saw a near 1 with r of 0.1 or less
_LEAST_FITS = 20
_LEAST_SHARE = 0.01
_LEAST_LIMIT = 50
_CLEAR_OF_TWIN = 0.15

_TAKEN_FOR_SLOWING = (
    "R by generation shows exponential growth all the same. The fits follow each epidemic up to a "
    "share of the network, and cannot tell lasting slow growth from "
)
_SURVIVORS = (
    "R by generation shows that outbreaks die out all the same. It counts every outbreak, while "
    "the fits keep only the few that reach the limit."
)
_WHY_THEY_DIFFER = {
    ("sub-exponential", "slower"): _TAKEN_FOR_SLOWING + "one early drop in R, which is what "
    "happens here.",
    ("sub-exponential", "holds"): _TAKEN_FOR_SLOWING + "the using up of the best-connected people, "
    "or from the fast start, by chance, of the outbreaks that survive.",
    ("sub-exponential", "faster"): _TAKEN_FOR_SLOWING + "the using up of a well-connected core.",
    ("sub-exponential", "dies-out"): _SURVIVORS,
    ("exponential", "dies-out"): _SURVIVORS,
    ("exponential", "slower"): "The fits judge only the shape of growth. R by generation agrees "
    "that it is exponential, but shows that its rate is lower than R0 says.",
    ("exponential", "faster"): "The fits judge only the shape of growth. R by generation shows "
    "that its rate is higher than R0 says.",
    ("exponential", "fades"): "R by generation shows that growth fades all the same. Up to the "
    "limit, a slow decline in R gives a curve that the fits cannot tell from an exponential.",
}


class Fits(Protocol):
    """What the verdict reads of a growth study."""

    @property
    def runs(self) -> int: ...
    @property
    def limit(self) -> int: ...
    @property
    def left_out(self) -> dict[str, int]: ...
    @property
    def a(self) -> Floats: ...
    @property
    def r(self) -> Floats: ...
    @property
    def twin(self) -> Fits | None: ...


class Judgement(NamedTuple):
    verdict: Verdict
    explanation: str


def judge(study: Fits) -> Judgement:
    if doubt := too_little_data(study) or _too_close_to_call(study):
        return Judgement(
            "undetermined", f"Fitting growth curves leaves their shape undetermined: {doubt}"
        )
    a = float(np.median(study.a))
    twin = _twin_a(study)
    beside = "" if twin is None else f", against {twin:.2f} on its configuration twin"
    if a >= EXPONENTIAL_A:
        return Judgement(
            "exponential",
            "The fitted curves are exponential, so by that method R0 is meaningful on this "
            f"network. Their shape has a median a = {a:.2f}{beside}, where 1 is exponential and 0 "
            "linear.",
        )
    return Judgement(
        "sub-exponential",
        "The fitted curves are slower than exponential: cases per generation grow "
        f"{_shape_in_words(a)}. By that method, R0 is not meaningful on this network. Their shape "
        f"has a median a = {a:z.2f}{beside}, where 1 is exponential and 0 linear.",
    )


def reconcile(verdict: Verdict, model: Model, profile: ReproductionProfile) -> list[str]:
    """Sentences on why the verdict and the profile's finding differ, where they seem to."""
    if verdict == "undetermined":
        return ["The finding from R by generation does not depend on these fits."]
    reason = _WHY_THEY_DIFFER.get((verdict, profile.finding))
    if reason is None:
        return []
    other_disease = (
        f"The two also follow different diseases: the fits {model._brief}, and the profile "
        f"{type(profile.model).__name__}. Name a model to use one for both."
    )
    return [reason, *[other_disease] * (model != profile.model)]


def _shape_in_words(a: float) -> str:
    degree = 1 / (1 - a)
    if degree < 0.75:
        return "less than linearly"
    return "about linearly" if degree < 1.35 else f"like a polynomial of degree {degree:.1f}"


def too_little_data(study: Fits) -> str | None:
    reached = study.runs - study.left_out["died_out"]
    needed = max(_LEAST_FITS, _LEAST_SHARE * study.runs)
    if study.limit < _LEAST_LIMIT:
        return (
            f"a limit of {counted(study.limit, 'case')} leaves too few generations to show a "
            "shape. That method needs a network large enough for max_fraction of its nodes to be "
            f"{_LEAST_LIMIT} or more."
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
            "in most epidemics the generations do not grow at all, so the growth rate is too small "
            "to show a shape."
        )
    if len(study.a) < _LEAST_FITS:
        return f"too few epidemics could be fitted ({len(study.a)}). Try more runs."
    return None


def _too_close_to_call(study: Fits) -> str | None:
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


def _twin_a(study: Fits) -> float | None:
    if study.twin is None or too_little_data(study.twin):
        return None
    return float(np.median(study.twin.a))


def _median_interval(values: Floats) -> tuple[float, float]:
    """95%, from order statistics."""
    half_width = 1.96 * 0.5 / len(values) ** 0.5
    low, high = np.quantile(values, [0.5 - half_width, 0.5 + half_width])
    return float(low), float(high)
