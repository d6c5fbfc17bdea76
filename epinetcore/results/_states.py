"""What both kinds of result say about their states and their costs."""

from __future__ import annotations

from typing import Any

import numpy as np

from epinetcore.interventions import Testing
from epinetcore.models import Disease, Model
from epinetcore.provenance import Provenance

_COSTS = ["doses", "tests", "positives", "isolation_days", "quarantine_days"]


def states_counted(model: Model, has_immune: bool) -> list[str]:
    """The immune are in the last, which is R in the built-in models."""
    return [*model._states, *["immune"] * (has_immune and isinstance(model, Disease))]


def states_entered(model: Model) -> list[str]:
    """Those that a case can be in."""
    skips_r = not isinstance(model, Disease) and model._engine.has_no_immunity
    return list(model._states[1 : -1 if skips_r else None])


def can_have_immune(settings: dict[str, Any]) -> bool:
    planned = settings.get("interventions") or ()
    is_immunising = (one["kind"] == "Vaccination" and not one["leaky"] for one in planned)
    return "immune" in settings or any(is_immunising)


def has_testing(provenance: Provenance) -> bool:
    return any(isinstance(one, Testing) for one in provenance.settings.get("interventions") or ())


def count_in(state: str, counts: dict[str, Any], model: Model) -> Any:
    if state in counts:
        return counts[state]
    if isinstance(model, Disease):
        raise AttributeError(
            f"this disease has no state {state}; counts has {', '.join(counts)}, and infectious "
            "adds up those that transmit"
        )
    return np.zeros_like(counts["S"])


def costs_or_zeros(costs: dict[str, Any], provenance: Provenance, runs: int) -> dict[str, Any]:
    planned = provenance.settings.get("interventions") or ()
    if not costs and any(one["kind"] != "Change" for one in planned):
        raise AttributeError("this result was saved without its costs; run it again")
    return costs or {name: np.zeros(runs, float if "days" in name else int) for name in _COSTS}


def further_lines(
    provenance: Provenance, totals: dict[str, Any], costs: dict[str, Any], form: str
) -> str:
    """For a summary: the means over runs of the entries to a disease's states, and of the costs."""

    def listed(columns: dict[str, Any], pattern: str) -> str:
        means = {name: form.format(np.mean(values)) for name, values in columns.items()}
        return ", ".join(pattern.format(name, mean) for name, mean in means.items())

    spent = {name.replace("_", " "): values for name, values in costs.items() if np.any(values)}
    lines = [f"entries by state: {listed(totals, '{} {}')}"] * isinstance(provenance.model, Disease)
    lines += [f"costs: {listed(spent, '{1} {0}') or 'none'}"] * has_testing(provenance)
    return "".join(f"\n  {line}" for line in lines)
