"""Models from names and parameters, as commands and sweeps give them."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any

from epinetcore._base import _core
from epinetcore.graph import Graph
from epinetcore.models._continuous import SEIR, SI, SIR, SIRS, SIS
from epinetcore.models._discrete import DiscreteSIR, MaxBound, ReedFrost
from epinetcore.models._disease import Disease
from epinetcore.models._model import Model, as_model

MODELS: dict[str, type[Model]] = {
    "sir": SIR,
    "si": SI,
    "seir": SEIR,
    "sis": SIS,
    "sirs": SIRS,
    "reed-frost": ReedFrost,
    "discrete-sir": DiscreteSIR,
    "max-bound": MaxBound,
}


_NAMES = {kind: name for name, kind in MODELS.items()}


@cache
def parameters_of(kind: type[Model]) -> list[str]:
    """What `build_model` takes."""
    return ["tau", "r0", "r0_method"] if kind is Disease else _core.model_parameters(_NAMES[kind])


def rivals_of(name: str) -> set[str]:
    """The parameters that set the same thing as this one, itself included."""
    return set(_core.rival_parameters(name))


def settle_model(
    name: str | None, given: dict[str, Any], as_flags: bool = False
) -> tuple[type[Model], dict[str, Any]]:
    """The model that the parameters describe, and those with its defaults added."""
    settled, defaults = _core.settle_model(name or "", list(given), as_flags)
    return MODELS[settled], defaults | given


def build_model(kind: type[Model], given: dict[str, Any], graph: Graph) -> Model:
    """The graph is for r0, which may stand in for tau."""
    if kind is Disease:
        return _build_disease(dict(given), graph)
    make: Any = kind
    values = settle_model(_NAMES[kind], given)[1]
    if "r0_method" in values:
        values["method"] = values.pop("r0_method")
    return as_model(make.from_r0(graph=graph, **values) if "r0" in values else make(**values))


def _build_disease(given: dict[str, Any], graph: Graph) -> Disease:
    """From a `disease`, and any parameters or parts of its states that replace its own."""
    disease: Disease = given.pop("disease")
    for name in [name for name in given if "." in name]:
        disease = disease._with(name, given.pop(name))
    if {"tau", "r0"} <= set(given) or ("r0_method" in given and "r0" not in given):
        raise ValueError("give tau, or r0 with any r0_method, not both")
    if "r0" in given:
        disease = disease.from_r0(given.pop("r0"), graph, method=given.pop("r0_method", "degrees"))
    return replace(disease, **given) if given else disease
