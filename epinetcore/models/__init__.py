"""Epidemic models: small frozen values that are checked when they are made."""

from epinetcore.models._by_name import MODELS, build_model, parameters_of, rivals_of, settle_model
from epinetcore.models._continuous import R0_METHODS, SEIR, SI, SIR, SIRS, SIS, r0_method_setting
from epinetcore.models._discrete import DiscreteSIR, MaxBound, ReedFrost
from epinetcore.models._model import (
    DISTRIBUTIONS_BY_RATE,
    Model,
    as_model,
    compartments_of,
    refuse_reinfection,
)

__all__ = [
    "DISTRIBUTIONS_BY_RATE",
    "MODELS",
    "R0_METHODS",
    "SEIR",
    "SI",
    "SIR",
    "SIRS",
    "SIS",
    "DiscreteSIR",
    "MaxBound",
    "Model",
    "ReedFrost",
    "as_model",
    "build_model",
    "compartments_of",
    "parameters_of",
    "r0_method_setting",
    "refuse_reinfection",
    "rivals_of",
    "settle_model",
]
