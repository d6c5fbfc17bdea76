"""The cases of one outbreak as tables."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from epinetcore._base.types import Floats
from epinetcore.graph._labels import Labels
from epinetcore.models import Model
from epinetcore.provenance import Provenance
from epinetcore.results._run_counts import Stays
from epinetcore.results._states import has_testing, states_entered
from epinetcore.tree import History, TransmissionTree

if TYPE_CHECKING:
    import pandas as pd


def stays_by_state(model: Model, history: History) -> dict[str, Stays]:
    """A disease's are listed. In a built-in model, cases pass through the states in a row."""
    states = states_entered(model)
    if history.stays:
        listed = Stays(*(history.stays[name] for name in ("case", "start", "end")))
        return {s: listed.where(history.stays["state"] == k) for k, s in enumerate(states, 1)}
    cases = np.arange(len(history.nodes))
    waned = history.waned if len(history.waned) else np.full(len(cases), np.inf)
    times = [t for t in (history.infected, history.onsets, history.recovered, waned) if len(t)]
    return {
        state: Stays(cases, starts, ends).where(np.isfinite(starts))
        for state, starts, ends in zip(states, times, times[1:], strict=False)
    }


def _in_order(model: Model, history: History) -> dict[str, NDArray[Any]]:
    if history.stays:
        return history.stays
    by_state = list(stays_by_state(model, history).values())
    cases, starts, ends = map(np.concatenate, zip(*by_state, strict=True))
    states = np.repeat(np.arange(len(by_state)) + 1, [len(one.cases) for one in by_state])
    order = np.argsort(cases, kind="stable")
    return {
        "case": cases[order],
        "state": states[order],
        "start": starts[order],
        "end": ends[order],
    }


def stay_table(model: Model, labels: Labels, history: History) -> pd.DataFrame:
    import pandas as pd

    stays = _in_order(model, history)
    return pd.DataFrame(
        {
            "case": stays["case"].astype(np.int64),
            "node": labels.at(history.nodes[stays["case"]]),
            "state": np.array(model._states, dtype=object)[stays["state"]],
            "start": stays["start"],
            "end": stays["end"],
        }
    )


def _labels_or_missing(labels: Labels, nodes: NDArray[Any]) -> pd.Series:
    import pandas as pd

    found = pd.Series(labels.at(nodes.clip(min=0)))
    return found.astype("Int64" if found.dtype == np.int64 else object).mask(nodes < 0)


def confinement_table(labels: Labels, history: History) -> pd.DataFrame:
    import pandas as pd

    nodes, sources = (
        history.confinements.get(n, history.nodes[:0]) for n in ("node", "traced_from")
    )
    columns = {"node": labels.at(nodes), "kind": np.where(sources < 0, "isolation", "quarantine")}
    columns |= {name: history.confinements.get(name, np.empty(0)) for name in ("start", "end")}
    return pd.DataFrame(columns | {"traced_from": _labels_or_missing(labels, sources)})


def _courses(model: Model, history: History, stays: dict[str, Stays]) -> dict[str, Any]:
    n_cases = len(history.nodes)
    names = np.array(model._states, dtype=object)[history.stays["state"]].tolist()
    ends = np.cumsum(np.bincount(history.stays["case"])).tolist()
    courses = [names[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    for case in np.flatnonzero(np.isfinite(history.waned)):
        courses[case].append("S")
    columns: dict[str, Any] = {
        "course": [" > ".join(course) for course in courses],
        "outcome": [course[-1] for course in courses],
    }
    for state, one in stays.items():
        columns[f"entered_{state}"] = _earliest(one.cases, one.starts, n_cases)
    return columns


def _earliest(cases: NDArray[Any], times: Floats, n_cases: int) -> Floats:
    earliest = np.full(n_cases, np.inf)
    np.minimum.at(earliest, cases, times)
    return earliest


def _positive_times(history: History) -> Floats:
    """Each result counts for its node's latest infection."""
    n_cases, found = len(history.nodes), history.confinements
    if not found:
        return np.full(n_cases, np.inf)
    nodes, times = (found[name][found["traced_from"] < 0] for name in ("node", "start"))
    by_node = np.sort(history.nodes.astype(np.int64) * n_cases + np.arange(n_cases))
    so_far = np.searchsorted(history.infected, times, side="right")
    latest = np.searchsorted(by_node, nodes.astype(np.int64) * n_cases + so_far) - 1
    return _earliest(by_node[latest] % n_cases, times, n_cases)


def line_list(
    provenance: Provenance,
    labels: Labels,
    tree: TransmissionTree,
    stays: dict[str, Stays],
    grouping: dict[str, Any],
) -> pd.DataFrame:
    import pandas as pd

    cases, parents = tree._history, tree.parents
    columns = {
        "node": labels.at(cases.nodes),
        "infection_time": cases.infected,
        "onset_time": cases.onsets,
        "recovery_time": cases.recovered,
        "waning_time": cases.waned,
        "infector": _labels_or_missing(labels, cases.infectors),
        "generation": cases.generations.astype(np.int64),
        "generation_interval": np.where(
            parents < 0, np.nan, cases.infected - cases.infected[parents]
        ),
        "offspring": tree.offspring,
    }
    if grouping:
        columns["group"] = np.array(grouping["names"], object)[grouping["of_node"][cases.nodes]]
    if has_testing(provenance):
        columns["positive_time"] = _positive_times(cases)
    if cases.stays:
        columns |= _courses(provenance.model, cases, stays)
    return pd.DataFrame({name: column for name, column in columns.items() if len(column)})
