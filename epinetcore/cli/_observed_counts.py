"""The counts that a calibration's study file names."""

from dataclasses import fields
from inspect import signature
from pathlib import Path
from typing import Any

from epinetcore._base.arguments import flag, one_of
from epinetcore._base.text import shown
from epinetcore.calibration._data import FINAL_SIZE, NEW_CASES, Measure, plain_measure
from epinetcore.cli._case_options import CaseSource
from epinetcore.cli._study_files import beside
from epinetcore.io._cases.own_times import read_at_own_times

_OPTIONS = [one.name for one in fields(CaseSource) if one.name != "path"]
_OF_OWN_TIMES = [*list(signature(read_at_own_times).parameters)[3:], "count"]


def load_counts(study: dict[str, Any], path: Path) -> str:
    """Replaces the name of a file by its counts, and gives an account of how it was read."""
    given, options = study.get("cases"), study.pop("read_cases", {})
    if isinstance(given, list) and not options:
        return f"{len(given):,} counts, listed in {path}"
    if not isinstance(given, str) or not isinstance(options, dict):
        raise TypeError(
            'cases must be a file, such as cases = "counts.csv", with any options for it under '
            "[read_cases]; or else a list of counts"
        )
    for option in options:
        one_of("under [read_cases], a key", option, [*_OPTIONS, "uneven"])
    observed = study.get("observed", NEW_CASES)
    names = list(observed) if isinstance(observed, dict) else None
    if names is not None and "count" in options:
        raise ValueError("[observed] names the columns, so leave count out of [read_cases]")
    texts = [*map(plain_measure, observed.values() if names is not None else [observed])]
    are_new = all(Measure.of(text).is_new for text in texts) and FINAL_SIZE not in texts
    file = beside(path, given)
    if flag("uneven", options.pop("uneven", False)) or not are_new:
        study["cases"], account = _at_own_times(file, names, FINAL_SIZE not in texts, options)
    else:
        study["cases"], account = _at_even_steps(file, names, options)
    return account


def _at_even_steps(file: Path, names: list[str] | None, options: dict[str, Any]) -> tuple[Any, str]:
    import pandas as pd

    if not isinstance(where := options.get("where", {}), dict):
        raise TypeError(f'where must be a table such as {{state = "Ohio"}}, got {shown(where)}')
    conditions = [f"{name}={value}" for name in where for value in _as_tuple(where[name])]
    stated: Any = dict.fromkeys(_OPTIONS) | {"corrections": "backfill"} | options
    counts = [_as_tuple(options.get("count", []))] if names is None else [(n,) for n in names]
    sources = [CaseSource(file, **stated | {"count": c, "where": conditions}) for c in counts]
    columns = [source.load() for source in sources]
    account = "\n".join(map(CaseSource.describe, sources, columns))
    if names is None:
        return columns[0], account
    return pd.concat(columns, axis=1, keys=names, sort=True), account


def _at_own_times(
    file: Path, names: list[str] | None, has_times: bool, options: dict[str, Any]
) -> tuple[Any, str]:
    for option in options:
        one_of("for counts that are taken as they stand, a key", option, _OF_OWN_TIMES)
    names = [options.pop("count")] if "count" in options else names
    table = read_at_own_times(file, names, has_times, **options)
    return table, "\n  ".join([f"{len(table):,} rows", f"from {file}", *table.attrs["notes"]])


def _as_tuple(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, list) else (value,)
