"""Measures against an outbreak: vaccination, isolation, testing, tracing and changes over time.

Pass one or a list of them as `interventions=`. A list may hold one `Isolation`, one `Tracing` and
any number of the others. With one seed, a run is the same with and without them until they act.
"""

from epinetcore.interventions._change import Change
from epinetcore.interventions._intervention import Intervention
from epinetcore.interventions._lists import (
    KINDS,
    InterventionsLike,
    as_interventions,
    as_records,
    described_by,
    from_records,
    on_graph,
)
from epinetcore.interventions._response import Isolation, Testing, Tracing
from epinetcore.interventions._vaccination import STRATEGIES, Vaccination

__all__ = [
    "KINDS",
    "STRATEGIES",
    "Change",
    "Intervention",
    "InterventionsLike",
    "Isolation",
    "Testing",
    "Tracing",
    "Vaccination",
    "as_interventions",
    "as_records",
    "described_by",
    "from_records",
    "on_graph",
]
