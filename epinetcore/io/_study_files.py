"""The TOML file that describes a sweep."""

import re
from collections.abc import Iterable, Iterator
from inspect import signature
from pathlib import Path
from typing import Any

from epinetcore._base import _core
from epinetcore._base.arguments import one_of
from epinetcore.io._disease_files import disease_from, read_disease
from epinetcore.io._files.opening import reading
from epinetcore.io._files.toml import parsed_toml
from epinetcore.io._graphs.contacts import read_contacts
from epinetcore.io._graphs.reading import read_graph
from epinetcore.models import Disease

FORMAT = 1
_KEYS = ["format", "graph", "read", "model", "runs", "graphs", "seed", "initial_infected", "immune"]
_KEYS += ["disease", "contacts", "start", "repeat"]
_TIMES = "_period", "_time", "delay", "duration", "isolation", "quarantine"
_RANGE = r"[-\d.e]+:[-\d.e]+:[-\d.e]+"


def read_study(path: Path, settings: Iterable[str]) -> dict[str, Any]:
    """The arguments of `sweep`, with the graph as text and its "reader" and options to "read".

    `settings` names the single values that all cells may share, such as t_max.
    """
    with reading(path) as source:
        study = parsed_toml(source.text())
        version = study.pop("format", FORMAT)
        if version != FORMAT:
            raise ValueError(f"format {version} needs a newer epinetcore; this one reads {FORMAT}")
        for key in study:
            one_of("outside [grid], a key", key, [*_KEYS, *settings, "grid"])
        study.setdefault("read", {})
        if "disease" in study:
            study["model"] = _disease_of(study, path)
        reader: Any = read_graph
        if "contacts" in study:
            if "graph" in study:
                raise ValueError("give graph or contacts, not both")
            study["graph"], reader = study.pop("contacts"), read_contacts
        for key, kind, what in [
            ("graph", str, 'a spec or a file, such as graph = "torus:side=100,dim=2"'),
            ("model", str | Disease, 'a name, such as model = "sir", unless there is a disease'),
            ("read", dict, "a table, such as [read] and then weight = true"),
            ("grid", dict, "a table, such as [grid] and then r0 = [1.5, 2]"),
        ]:
            if not isinstance(study.get(key), kind):
                raise ValueError(f"{key} must be {what}")
        for option in study["read"]:
            one_of("under [read], a key", option, list(signature(reader).parameters)[1:])
        grid = dict(_flattened(study["grid"]))
        if misplaced := [key for key in grid if key in _KEYS]:
            raise ValueError(f"{misplaced[0]} must come before the line [grid]")
        grid = {name: _expanded(name, value) for name, value in grid.items()}
        return study | {"grid": grid, "reader": reader}


def _disease_of(study: dict[str, Any], path: Path) -> Disease:
    given, grid = study.pop("disease"), study.get("grid")
    if "model" in study or not isinstance(given, str | dict):
        raise ValueError('disease must be a file such as "flu.toml", or a table, in place of model')
    tau = 1 if isinstance(grid, dict) and {"tau", "r0"} & set(grid) else None
    if isinstance(given, str):
        return read_disease(path.parent / Path(given).expanduser(), tau=tau)
    return disease_from(given | ({} if tau is None else {"tau": tau}))


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict) and "mean" in value:
            yield prefix + key, value
        elif isinstance(value, dict) and key.endswith(_TIMES) and _has_times(value):
            yield prefix + key, f"table({','.join(f'{t}={p}' for t, p in _flattened(value))})"
        elif isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _has_times(table: dict[str, Any]) -> bool:
    return all(key[:1].isdigit() for key in table)


def _expanded(name: str, value: Any) -> Any:
    if not (isinstance(value, str) and re.search(_RANGE, value) and "=" not in value):
        return value
    numbers = _core.parse_numbers(name, value)
    return [int(n) for n in numbers] if all(n.is_integer() for n in numbers) else numbers
