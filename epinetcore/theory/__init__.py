"""Formulas and differential equations; no simulation."""

from epinetcore.theory._branching import (
    attack_rate,
    critical_transmissibility,
    index_r0,
    malthusian_rate,
    outbreak_probability,
    r0,
)
from epinetcore.theory._edge_based import edge_based
from epinetcore.theory._finite_branching import FiniteBranching, branching_incidence
from epinetcore.theory._message_passing import message_passing
from epinetcore.theory._non_backtracking import non_backtracking_r0, non_backtracking_threshold
from epinetcore.theory._pairwise import pairwise
from epinetcore.theory._replacement import generation_bounds, replacement_number
from epinetcore.theory._timed_threshold import timed_threshold
from epinetcore.theory._transmission import transmissibility
from epinetcore.theory._uniform_mixing import UniformSIR

__all__ = [
    "FiniteBranching",
    "UniformSIR",
    "attack_rate",
    "branching_incidence",
    "critical_transmissibility",
    "edge_based",
    "generation_bounds",
    "index_r0",
    "malthusian_rate",
    "message_passing",
    "non_backtracking_r0",
    "non_backtracking_threshold",
    "outbreak_probability",
    "pairwise",
    "r0",
    "replacement_number",
    "timed_threshold",
    "transmissibility",
]
