"""People's households and workplaces, from labels to numbers."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from epinetcore._base.text import shown
from epinetcore._base.types import Counts
from epinetcore.graph._attributes import Attribute
from epinetcore.graph._labels import Labels, label_array


class Groups(NamedTuple):
    numbers: Counts
    """For each person, or -1 for none."""
    names: Any
    """For each number."""

    def named(self, numbers: Any) -> Attribute:
        try:
            return Attribute.of("a group", self.names).at(numbers)
        except TypeError:  # such as a street and a number in it
            return Attribute.of("a group", map(str, self.names)).at(numbers)


def affiliation_codes(household: Any, workplace: Any) -> tuple[Labels, Groups, Groups]:
    """The people, their households and their workplaces."""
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
    labels = Labels(len(people), label_array(people.to_numpy()))
    return labels, _groups(homes, people), _groups(jobs, people)


def _groups(column: Any, people: Any) -> Groups:
    numbers, names = column.factorize()
    numbers[column.isin([""]).to_numpy()] = -1
    by_person = type(column)(numbers, index=column.index).reindex(people, fill_value=-1)
    if names.dtype.kind == "f" and (names % 1 == 0).all() and (abs(names) < 2**53).all():
        names = names.astype("int64")  # pandas turns integers with gaps into floats
    return Groups(by_person.to_numpy(), names)
