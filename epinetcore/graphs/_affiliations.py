"""People's households and workplaces, from labels to numbers."""

from collections.abc import Iterable
from typing import Any

from epinetcore._base.text import shown
from epinetcore._base.types import Counts
from epinetcore.graph._labels import Labels, label_array


def affiliation_codes(household: Any, workplace: Any) -> tuple[Labels, Counts, Counts]:
    """The people, and the numbers of their households and workplaces, with -1 for none."""
    import pandas as pd

    columns = []
    for name, values in [("household", household), ("workplace", workplace)]:
        if isinstance(values, str | pd.DataFrame) or not isinstance(values, Iterable):
            raise TypeError(f"{name} must be a sequence, a dict or a Series, got {shown(values)}")
        column = pd.Series(values)
        if column.index.has_duplicates:
            person = column.index[column.index.duplicated()][0]
            raise ValueError(f"{name} lists {shown(person)} twice; a person can have only one")
        columns.append(column)
    homes, jobs = columns
    keyed = [isinstance(values, pd.Series | dict) for values in (household, workplace)]
    if not all(keyed) and (len(homes) != len(jobs) or not homes.index.equals(jobs.index)):
        raise ValueError(
            "household and workplace must be sequences of one length, or both be keyed by person; "
            f"got {len(homes)} and {len(jobs)} entries"
        )
    people = homes.index.union(jobs.index, sort=False)
    codes = [_group_numbers(column).reindex(people, fill_value=-1).to_numpy() for column in columns]
    return Labels(len(people), label_array(people.to_numpy())), codes[0], codes[1]


def _group_numbers(column: Any) -> Any:
    numbers, _ = column.factorize()
    numbers[column.isin([""]).to_numpy()] = -1
    return type(column)(numbers, index=column.index)
