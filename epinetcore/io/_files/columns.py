"""Columns of cells, stored so that a rule is applied once to each distinct cell."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epinetcore._base.types import Counts, Flags, Floats

Codes: TypeAlias = NDArray[np.signedinteger[Any]]

_PLAIN = -1


def number_text(value: float) -> str:
    return str(int(value)) if value.is_integer() else repr(value)


@dataclass(frozen=True)
class Column:
    texts: NDArray[np.object_]
    """Trimmed. Some may occur twice, or in no row."""
    codes: Codes
    """For each row, its place in `texts`, or -1 if its cell is in `plain`."""
    plain: Floats | None = None
    """For each row, its cell as a number that was already parsed and is beyond doubt."""

    @classmethod
    def of(cls, cells: Sequence[str]) -> Column:
        places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
        codes = np.fromiter(map(places.__getitem__, cells), np.int32, len(cells))
        return cls(np.array(list(places), dtype=object), codes)

    @classmethod
    def of_numbers(cls, values: Floats, for_nan: str = "") -> Column:
        codes = np.where(np.isnan(values), np.int8(0), np.int8(_PLAIN))
        return cls(np.array([for_nan], dtype=object), codes, values)

    @classmethod
    def joined(cls, parts: Sequence[Column]) -> Column:
        codes, offset = [], 0
        for part in parts:
            codes.append(np.where(part.codes < 0, _PLAIN, part.codes.astype(np.int32) + offset))
            offset += len(part.texts)
        plain = None
        if any(part.plain is not None for part in parts):
            plain = np.concatenate(
                [np.zeros(len(part.codes)) if part.plain is None else part.plain for part in parts]
            )
        return cls(np.concatenate([part.texts for part in parts]), np.concatenate(codes), plain)

    def cell(self, row: int) -> str:
        if self.plain is not None and self.codes[row] < 0:
            return number_text(float(self.plain[row]))
        return str(self.texts[self.codes[row]])

    def take(self, rows: Any) -> Column:
        return Column(
            self.texts, self.codes[rows], None if self.plain is None else self.plain[rows]
        )

    def used(self) -> Counts:
        """The places in `texts` that some row has."""
        is_used = np.zeros(len(self.texts) + 1, dtype=bool)
        is_used[self.codes] = True
        return np.flatnonzero(is_used[:-1])

    def test(self, rule: Callable[[str], object], for_numbers: bool = False) -> Flags:
        used = self.used()
        results = np.full(len(self.texts) + 1, for_numbers)
        results[used] = np.fromiter(map(rule, self.texts[used]), bool, len(used))
        return results[self.codes]

    def distinct(self) -> tuple[list[str], Codes]:
        """Each cell once, and for each row its place among them."""
        used = self.used()
        cells, codes = self.texts[used].tolist(), self.codes
        if self.plain is not None:
            import pandas as pd

            is_plain = codes < 0
            places, values = pd.factorize(self.plain[is_plain])
            cells += map(number_text, values.tolist())
            used = np.append(used, len(self.texts) + np.arange(len(values)))
            codes = codes.astype(np.int32)
            codes[is_plain] = places + len(self.texts)
        merged = Column.of(cells)
        renumbered = np.zeros(used.max(initial=0) + 1, dtype=np.int32)
        renumbered[used] = merged.codes
        return merged.texts.tolist(), renumbered[codes]


class Cells(NamedTuple):
    """A column by its distinct cells, with the line of each row."""

    texts: list[str]
    codes: Codes
    lines: Counts

    @classmethod
    def of(cls, column: Column, lines: Counts) -> Cells:
        return cls(*column.distinct(), lines)

    def line_of(self, cell: str) -> int:
        return int(self.lines[(self.codes == self.texts.index(cell)).argmax()])
