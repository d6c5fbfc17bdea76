"""Names for the kinds of value that come from users, and that pass between the floors."""

import datetime
import os
from collections.abc import Hashable, Iterable, Mapping
from concurrent.futures import Executor
from typing import IO, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Counts: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
LabelArray: TypeAlias = NDArray[np.int64 | np.object_]


class ScipyDistribution(Protocol):
    """A distribution from `scipy.stats`, of the frozen or the newer kind."""

    def support(self) -> Any: ...


class DataFrame(Protocol):
    """A `pandas.DataFrame`."""

    def itertuples(self) -> Any: ...


class DaskClient(Protocol):
    """A `distributed.Client`."""

    def scheduler_info(self) -> Any: ...


PathLike: TypeAlias = str | os.PathLike[str]
"""A file name or a `Path`."""

TableLike: TypeAlias = PathLike | IO[str] | IO[bytes] | DataFrame
"""A file name or a `Path`, an open file, or a pandas DataFrame."""

DistributionLike: TypeAlias = (
    float | str | Mapping[float, float] | Mapping[str, float] | ArrayLike | ScipyDistribution
)
"""A distribution of times: a fixed time, text such as `"gamma(mean=5,sd=2)"`, a gamma distribution
as `{"mean": 5, "sd": 2}`, a dict of probabilities by time, a `scipy.stats` distribution, or a
sequence, whose meaning each function states."""

NodesLike: TypeAlias = Hashable | Iterable[Hashable]
"""The label of one node, or the labels of several."""

FactorsLike: TypeAlias = ArrayLike | Mapping[Any, float]
"""A number for each node in the order of the labels, or a dict or Series by label."""

CountsLike: TypeAlias = ArrayLike
"""New cases at even intervals: a sequence, or a Series such as `read_cases` gives."""

TimeLike: TypeAlias = str | int | datetime.date
"""A date, or a position among counts that have no dates."""

MomentLike: TypeAlias = float | str | datetime.date | np.datetime64
"""A time on the clock of a list of contacts, or a date and any time of day if it has dates."""

DurationLike: TypeAlias = float | str | datetime.timedelta | np.timedelta64
"""How long contacts last: a number in the unit of their times, a length such as `"20s"`, `"5min"`
or `"1d"`, or the name of a column."""

ExecutorLike: TypeAlias = Executor | DaskClient
"""A `concurrent.futures` executor or a Dask client."""
