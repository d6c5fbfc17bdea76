"""The TOML file that describes a sweep or a calibration."""

import re
from collections.abc import Collection, Iterator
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
_KEYS = ["format", "graph", "read", "model", "graphs", "seed", "initial_infected", "immune"]
_KEYS += ["disease", "contacts", "start", "repeat"]
_TIMES = "_period", "_time", "delay", "duration", "isolation", "quarantine"
_RANGE = r"[-\d.e]+:[-\d.e]+:[-\d.e]+"
_EXAMPLES = {"grid": "r0 = [1.5, 2]", "parameters": 'r0 = "uniform(1,4)"'}


def read_study(
    path: Path, table: str, own_keys: Collection[str], also_parameters: Collection[str]
) -> dict[str, Any]:
    """The study's arguments, with the graph as text and its "reader" and options to "read".

    `table` is the one that holds the parameters, and `own_keys` are this kind of study's. The
    keys in `also_parameters` may stand either above that table or in it.
    """
    with reading(path) as source:
        study = parsed_toml(source.text())
        version = study.pop("format", FORMAT)
        if version != FORMAT:
            raise ValueError(f"format {version} needs a newer epinetcore; this one reads {FORMAT}")
        for key in study:
            one_of(f"outside [{table}], a key", key, [*_KEYS, *own_keys, *also_parameters, table])
        study.setdefault("read", {})
        if "disease" in study:
            study["model"] = _disease_of(study, study.get(table), path)
        reader: Any = read_graph
        if "contacts" in study:
            if "graph" in study:
                raise ValueError("give graph or contacts, not both")
            study["graph"], reader = study.pop("contacts"), read_contacts
        for key, kind, what in [
            ("graph", str, 'a spec or a file, such as graph = "torus:side=100,dim=2"'),
            ("model", str | Disease, 'a name, such as model = "sir", unless there is a disease'),
            ("read", dict, "a table, such as [read] and then weight = true"),
            (table, dict, f"a table, such as [{table}] and then {_EXAMPLES[table]}"),
        ]:
            if not isinstance(study.get(key), kind):
                raise ValueError(f"{key} must be {what}")
        for option in study["read"]:
            one_of("under [read], a key", option, list(signature(reader).parameters)[1:])
        values = dict(_flattened(study[table]))
        if misplaced := [key for key in values if key in {*_KEYS, *own_keys} - {*also_parameters}]:
            raise ValueError(f"{misplaced[0]} must come before the line [{table}]")
        if table == "grid":
            values = {name: _expanded(name, value) for name, value in values.items()}
        return study | {table: values, "reader": reader}


def _disease_of(study: dict[str, Any], varied: Any, path: Path) -> Disease:
    given = study.pop("disease")
    if "model" in study or not isinstance(given, str | dict):
        raise ValueError('disease must be a file such as "flu.toml", or a table, in place of model')
    tau = 1 if isinstance(varied, dict) and {"tau", "r0"} & set(varied) else None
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
